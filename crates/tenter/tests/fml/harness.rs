use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use tenter_fml::{Fml, Programs};
use tenter_heap::{CollectorKind, HeapStats};
use tenter_source::Diagnostic;
use tenter_vm::{Config, JitStats, Mode, Output, ProcId, RunError, Runtime, Vm};

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub struct Run {
    pub output: String,
    /// With its place and stack trace.
    pub fault: Option<String>,
    pub jit: JitStats,
    pub heap: HeapStats,
}

impl Run {
    pub fn behaviour(&self) -> (&str, Option<&str>) {
        (&self.output, self.fault.as_deref())
    }
}

pub fn config(mode: Mode, stress: bool) -> Config {
    let mut config = Config { max_stack_bytes: 4 << 20, ..Config::default() };
    (config.jit.mode, config.heap.stress, config.heap.max_bytes) = (mode, stress, 256 << 20);
    config
}

pub fn run_with(
    config: Config,
    load: impl FnOnce(&mut Runtime) -> Result<ProcId, Diagnostic>,
) -> Run {
    let captured = Captured::default();
    let mut vm = Vm::new(config, Output::new(captured.clone())).unwrap();
    let fault = match load(&mut vm.runtime).map_err(RunError::Fault).and_then(|main| vm.run(main)) {
        Ok(_) => None,
        Err(RunError::Fault(diagnostic)) => Some(diagnostic.render(&vm.runtime.sources)),
        Err(other) => panic!("{other:?}"),
    };
    Run {
        output: String::from_utf8(captured.0.take()).unwrap(),
        fault,
        jit: vm.jit_stats(),
        heap: vm.runtime.heap.stats(),
    }
}

pub fn run(source: &str, config: Config) -> Run {
    run_with(config, |runtime| {
        let file = runtime.sources.add_text("test.fml", source.to_owned());
        Fml::install(runtime, Programs::One, None).load(runtime, tenter_fml::parse(&file)?)
    })
}

pub fn interpret(source: &str) -> Run {
    run(source, config(Mode::Off, false))
}

/// Checks that native code runs, and does what the interpreter does. Returns the run with the JIT on.
#[track_caller]
pub fn compiled(source: &str) -> Run {
    let expected = interpret(source);
    for collector in [CollectorKind::MarkCompact, CollectorKind::Semispace] {
        let mut config = config(Mode::Eager, false);
        config.heap.collector = collector;
        assert_eq!(run(source, config).behaviour(), expected.behaviour(), "{collector:?}");
    }
    let settings = [(Mode::Eager, true), (Mode::On, true), (Mode::Eager, false), (Mode::On, false)];
    let [.., on] = settings.map(|(mode, stress)| {
        let run = run(source, config(mode, stress));
        assert_eq!(run.behaviour(), expected.behaviour(), "{mode:?}, stress {stress}");
        assert!(run.jit.exits > 0, "no native code ran with {mode:?}");
        run
    });
    on
}

#[track_caller]
pub fn assert_compiled(source: &str, output: &str) -> Run {
    let run = compiled(source);
    assert_eq!(run.behaviour(), (output, None));
    run
}
