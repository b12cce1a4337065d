//! Tables, shaped objects and cursors against a model, under every collector and JIT mode.

mod compile;
mod model;
mod program;

use tenter_heap::CollectorKind;
use tenter_vm::{Config, Mode, Output, Vm};

use model::Datum;
use program::{Action, Key, Program, Target, When};

#[test]
fn random_programs_agree_with_the_model() {
    let count = std::env::var("TENTER_PROGRAMS").map_or(120, |it| it.parse().unwrap());
    let collectors =
        [CollectorKind::Generational, CollectorKind::MarkCompact, CollectorKind::Semispace];
    let mut retirements = 0;
    for seed in 0..count {
        let program = Program::random(&mut fastrand::Rng::with_seed(seed));
        let expected = program.expected();
        let stresses = seed % 4 == 0;
        for (mode, stress) in [(Mode::Off, stresses), (Mode::On, false), (Mode::Eager, stresses)] {
            let mut config = Config { max_stack_bytes: 0, ..Config::default() };
            (config.jit.mode, config.jit.pace) = (mode, tenter_vm::Pace::Off);
            (config.heap.stress, config.heap.collector) = (stress, collectors[seed as usize % 3]);
            let mut vm = Vm::new(config, Output::new(std::io::sink())).unwrap();
            let main = compile::compile(&mut vm.runtime, &program);
            vm.run(main).unwrap();
            let results = &vm.runtime.state::<compile::State>().results;
            if let Some(at) = (0..expected.len()).find(|&at| results[at] != expected[at]) {
                let (turn, line) = (at / 2 / program.lines.len(), at / 2 % program.lines.len());
                let (found, wanted) = (results[at], expected[at]);
                panic!(
                    "seed {seed}, {mode:?}, turn {turn}, line {line}: \
                     {found:?} and not {wanted:?} in {program:#?}"
                );
            }
            assert_eq!(vm.jit_stats().exits > 0, mode != Mode::Off);
            retirements += vm.jit_stats().retired;
        }
    }
    assert!(retirements > 0);
}

#[test]
fn an_object_that_does_not_escape_is_not_allocated() {
    let keys = (0..7).map(|name| Key::Constant(Datum::Text(name)));
    let actions = keys
        .flat_map(|key| [Action::Set { key, is_named: true, is_boxed: false }, Action::Get(key)]);
    let lines = actions.map(|action| (When::Always, Target::Local, action)).collect();
    let program = Program { room: [2; program::OBJECTS + 1], lines };
    let [interpreted, compiled] = [Mode::Off, Mode::Eager].map(|mode| {
        let mut config = Config::default();
        (config.jit.mode, config.jit.pace) = (mode, tenter_vm::Pace::Off);
        let mut vm = Vm::new(config, Output::new(std::io::sink())).unwrap();
        let main = compile::compile(&mut vm.runtime, &program);
        let before = vm.runtime.heap.stats().allocated_bytes;
        vm.run(main).unwrap();
        assert_eq!(vm.runtime.state::<compile::State>().results, program.expected());
        vm.runtime.heap.stats().allocated_bytes - before
    });
    assert!(10 * compiled < interpreted, "{compiled} bytes against {interpreted}");
}
