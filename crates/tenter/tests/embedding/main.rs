//! The embedding interface, as a host uses it.

mod collected;
mod core_code;
mod core_operations;
mod int64;
mod limits;
mod lua;
mod tables_and_objects;
mod values;

use tenter::{Collector, Engine, Language, Mode, Options};

fn engine(language: Language) -> Engine {
    Engine::new(language, Options::default()).unwrap()
}

/// Does the work under each collector and JIT mode, and checks that native code ran where it may.
fn under_each_setting(language: &Language, work: impl Fn(&mut Engine)) {
    for collector in [Collector::Generational, Collector::MarkCompact, Collector::Semispace] {
        for mode in [Mode::Off, Mode::On, Mode::Eager] {
            let options = Options::default().jit(mode).collector(collector).max_heap(2 << 20);
            let mut engine = Engine::new(language.clone(), options).unwrap();
            work(&mut engine);
            assert_eq!(engine.stats().native_runs() > 0, mode != Mode::Off);
        }
    }
}
