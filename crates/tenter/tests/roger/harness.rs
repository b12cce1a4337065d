use std::cell::{Cell, RefCell};
use std::io::{Cursor, Write};
use std::rc::Rc;

use tenter_heap::{HeapStats, Value};
use tenter_roger::Options;
use tenter_source::Diagnostic;
use tenter_vm::{
    Config, Fault, Input, JitStats, Mode, Output, Primitive, PrimitiveEffect, RunError, Runtime, Vm,
};

#[derive(Clone, Default)]
pub struct Captured(Rc<RefCell<Vec<u8>>>);

impl Captured {
    pub fn take(&self) -> String {
        String::from_utf8(self.0.take()).unwrap()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lowering {
    General,
    Best,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Status(u8),
    /// `line:column: message`
    Fault(String),
}

pub struct Run {
    pub output: String,
    pub errors: String,
    pub end: End,
    /// The whole report of a fault, with its stack trace.
    pub report: String,
    /// Which lowering has been used, and why.
    pub verdict: String,
    pub jit: JitStats,
    pub heap: HeapStats,
}

impl Run {
    pub fn behaviour(&self) -> (&str, &End) {
        (&self.output, &self.end)
    }
}

pub fn config(mode: Mode, stress: bool) -> Config {
    let mut config = Config { max_stack_bytes: 4 << 20, ..Config::default() };
    (config.jit.mode, config.heap.stress, config.heap.max_bytes) = (mode, stress, 64 << 20);
    config
}

const FULL_TANK: u32 = 3000;

thread_local!(static FUEL: Cell<u32> = const { Cell::new(0) });

/// `host("fuel")` ends a program that might run for ever.
const BURN: Primitive = Primitive::fixed("fuel", 0, PrimitiveEffect::Reads, |_, _| {
    FUEL.set(FUEL.get().checked_sub(1).ok_or_else(|| Fault::error("out of fuel"))?);
    Ok(Value::NIL)
});

pub fn run_on(input: &[u8], source: &str, lowering: Lowering, config: Config) -> Run {
    let (output, errors) = (Captured::default(), Captured::default());
    let mut vm = Vm::new(config, Output::new(output.clone())).unwrap();
    vm.runtime.output.errors = Box::new(errors.clone());
    vm.runtime.input = Input::new(Cursor::new(input.to_vec()));
    FUEL.set(FULL_TANK);
    let host =
        |runtime: &mut Runtime, name: &str| (name == "fuel").then(|| runtime.add_primitive(BURN));
    let general = lowering == Lowering::General;
    let options = Options { host: Some(&host), general, explain: true, ..Options::default() };
    let file = vm.runtime.sources.add_text("test.rgr", source.to_owned());
    let loaded = tenter_roger::parse(&mut vm.runtime, &file, &[])
        .and_then(|program| tenter_roger::load(&mut vm.runtime, &program, &options));
    let verdict = errors.take().trim_start_matches("// lowering: ").trim_end().to_owned();
    let outcome = loaded.map_err(RunError::Fault).and_then(|main| vm.run(main));
    let sources = &vm.runtime.sources;
    let located = |fault: &Diagnostic| {
        let place = fault.span.map_or(String::new(), |span| sources.locate(span));
        format!("{}: {}", place.trim_start_matches("test.rgr:"), fault.message)
    };
    let (end, report) = match outcome {
        Ok(_) => (End::Status(0), String::new()),
        Err(RunError::Exit(status)) => (End::Status(status), String::new()),
        Err(RunError::Fault(fault)) => (End::Fault(located(&fault)), fault.render(sources)),
        Err(other) => panic!("{other:?}"),
    };
    let (jit, heap) = (vm.jit_stats(), vm.runtime.heap.stats());
    Run { output: output.take(), errors: errors.take(), end, report, verdict, jit, heap }
}

pub fn run(source: &str, lowering: Lowering, config: Config) -> Run {
    run_on(b"", source, lowering, config)
}

pub fn interpret(source: &str) -> Run {
    run(source, Lowering::Best, config(Mode::Off, false))
}

/// Checks that both lowerings agree under each setting. Returns the best one's run with the JIT on.
#[track_caller]
pub fn agreed(source: &str) -> Run {
    let expected = run(source, Lowering::General, config(Mode::Off, false));
    let settings = [
        (Lowering::General, Mode::Eager, true),
        (Lowering::Best, Mode::Off, false),
        (Lowering::Best, Mode::Eager, true),
        (Lowering::Best, Mode::On, false),
    ];
    let [.., on] = settings.map(|(lowering, mode, stress)| {
        let run = run(source, lowering, config(mode, stress));
        assert_eq!(run.behaviour(), expected.behaviour(), "{lowering:?}, {mode:?}:\n{source}");
        run
    });
    on
}

/// A program of one block, from instructions with semicolons between them.
pub fn main_block(instructions: &str) -> String {
    format!("MAIN:\n  {}\n", instructions.replace("; ", "\n  "))
}
