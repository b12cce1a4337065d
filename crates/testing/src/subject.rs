//! What can be generated, and how it runs on the VM and on its model.

use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Write};
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::ValueEnum;
use tenter_fml::{Fml, Programs};
use tenter_heap::Value;
use tenter_kit::{Bundled, Definition, Format, Guest};
use tenter_models::{Console, Outcome, Stop};
use tenter_objects::text::Text;
use tenter_roger::Ending;
use tenter_scheme::{Dialect, Session};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{
    Config, Fault, Input, Limit, Output, Primitive, PrimitiveEffect, ProcId, RunError, Runtime, Vm,
};

use crate::compare::interpreter;
use crate::generators::long::{Hints, Language, changing_program, recursive_program};
use crate::generators::{
    fml, forms, guests, linklet, loading, lua, roger, scheme, slipt, sprig, tiger,
};
use crate::{Choices, outside_heap};

/// A program that runs for longer hangs.
const PATIENCE: Duration = Duration::from_secs(60);
const MAX_MODEL_STEPS: u64 = 3_000_000;
const FULL_TANK: u32 = 3000;
const OUT_OF_FUEL: &str = "out of fuel";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Subject {
    Fml,
    Scheme,
    Slipt,
    Linklet,
    RacketCore,
    Roger,
    /// With prompts and copies of frames
    RogerGraphs,
    Tiger,
    /// The same programs, in the folder of the first release
    TigerFormat1,
    Sprig,
    Lua,
    /// Each primitive of format 2
    Forms,
    /// Programs for the example interpreters
    SlipGuest,
    BytecodeGuest,
    BrainfuckGuest,
    /// Long recursions under a small heap cap
    SchemeRecursions,
    FmlRecursions,
    TigerRecursions,
    /// Hot functions, constants and objects that keep changing, under a small heap cap
    SchemeChanges,
    HintedChanges,
    FmlChanges,
    /// Code that is loaded at run time, made hot, and dropped
    SchemeLoading,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Behaviour {
    pub output: String,
    /// With its place and stack trace.
    pub fault: Option<String>,
}

/// How a run went, in the ways in which two runs may differ.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub ran_native_code: bool,
    pub code_bytes: usize,
    pub has_filled_heap: bool,
    pub peak_heap_bytes: usize,
    /// What Rust's allocator gave once the program was loaded: to the collector, the JIT and `eval`.
    pub peak_outside_bytes: usize,
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Does the work in a new VM.
fn in_vm(config: Config, work: impl FnOnce(&mut Vm) -> Result<(), RunError>) -> (Behaviour, Usage) {
    let captured = Captured::default();
    let mut vm = Vm::new(config, Output::new(captured.clone())).expect("there is address space");
    let (interrupt, (finished, finish)) = (vm.runtime.interrupt.clone(), mpsc::channel::<()>());
    thread::spawn(move || {
        (finish.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)).then(|| interrupt.raise())
    });
    let fault = work(&mut vm).err().map(|error| match error {
        RunError::Fault(fault) => fault.render(&vm.runtime.sources),
        other => format!("{other:?}"),
    });
    let usage = Usage {
        ran_native_code: vm.jit_stats().exits > 0,
        code_bytes: vm.jit_stats().code_bytes as usize,
        has_filled_heap: vm.limit_reached == Some(Limit::Heap),
        peak_heap_bytes: vm.runtime.heap.stats().peak_bytes as usize,
        peak_outside_bytes: outside_heap::peak_growth(),
    };
    drop(finished);
    assert_ne!(vm.limit_reached, Some(Limit::Interrupt), "the program hangs");
    (Behaviour { output: as_text(&captured.0.take()), fault }, usage)
}

/// Bytes that are not UTF-8 are written as escapes, so that they still differ from each other.
pub(crate) fn as_text(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|it| format!("{}{}", it.valid(), it.invalid().escape_ascii())).collect()
}

fn open(
    definition: &Definition,
    runtime: &mut Runtime,
) -> Result<tenter_kit::Language, Diagnostic> {
    tenter_kit::Language::open(definition, &mut runtime.sources).map_err(|faults| faults.first)
}

fn started(language: tenter_kit::Language, vm: &mut Vm) -> Result<Rc<Guest>, RunError> {
    let guest = Guest::new(language, Default::default(), &mut vm.runtime);
    let start = vm.runtime.load_collectable(|runtime| guest.prepare(runtime));
    start.map_err(|fault| vm.refuse(fault))?.map(|start| vm.run(start)).transpose()?;
    Ok(guest)
}

/// For a language whose own rules load its programs.
fn run_by_rules(definition: &Definition, vm: &mut Vm, source: &str) -> Result<(), RunError> {
    let guest = started(open(definition, &mut vm.runtime)?, vm)?;
    let runner = vm.runtime.load_collectable(|runtime| guest.program_runner(runtime));
    let runner = runner.map_err(|fault| vm.refuse(fault))?.expect("it has `on-program`");
    let arguments = [source, "generated"].map(|it| {
        let text = Text::from_utf8(&mut vm.runtime.heap, guest.text(), it.as_bytes());
        text.expect("the heap is nearly empty").value()
    });
    vm.run_with(runner, &arguments).map(drop)
}

fn load_in_folder(
    definition: &Definition,
    vm: &mut Vm,
    file: Rc<SourceFile>,
) -> Result<ProcId, RunError> {
    let language = open(definition, &mut vm.runtime)?;
    if language.manifest().format == Format::One {
        let lowering = tenter_roger::Options { ending: Ending::Value, ..Default::default() };
        return Ok(language.load(&mut vm.runtime, &file, &Default::default(), &lowering)?);
    }
    let guest = started(language, vm)?;
    let main = vm.runtime.load_collectable(|runtime| guest.load(runtime, file));
    main.map_err(|fault| vm.refuse(fault))
}

fn model_folder(
    subject: Subject,
    runtime: &mut Runtime,
    file: &Rc<SourceFile>,
    console: &mut Console,
) -> Outcome {
    let language = open(&subject.definition(), runtime)?;
    if language.manifest().format == Format::One {
        let program = language.compile(file, &Default::default(), &runtime.sources)?;
        return tenter_models::roger::run(&program, console).map(drop);
    }
    tenter_models::open::run(&mut language.read(runtime, file.clone())?, console)
}

fn load_with_fuel(runtime: &mut Runtime, file: &Rc<SourceFile>) -> Result<ProcId, Diagnostic> {
    thread_local!(static FUEL: Cell<u32> = const { Cell::new(0) });
    const BURN: Primitive = Primitive::fixed("fuel", 0, PrimitiveEffect::Reads, |_, _| {
        FUEL.set(FUEL.get().checked_sub(1).ok_or_else(|| Fault::error(OUT_OF_FUEL))?);
        Ok(Value::NIL)
    });
    FUEL.set(FULL_TANK);
    let host = |runtime: &mut Runtime, _: &str| Some(runtime.add_primitive(BURN));
    let program = tenter_roger::parse(runtime, file, &[])?;
    tenter_roger::load(
        runtime,
        &program,
        &tenter_roger::Options { host: Some(&host), ..Default::default() },
    )
}

impl Subject {
    pub fn generate(self, random: &mut Choices) -> String {
        match self {
            Subject::Fml => fml::program(random),
            Subject::Scheme => scheme::program(random),
            Subject::Slipt => slipt::program(random),
            Subject::Linklet => linklet::program(random),
            Subject::RacketCore => linklet::core_term(random),
            Subject::Roger => roger::program(random),
            Subject::RogerGraphs => roger::program_with_graphs(random),
            Subject::Tiger | Subject::TigerFormat1 => tiger::program(random),
            Subject::Sprig => sprig::program(random),
            Subject::Lua => lua::program(random),
            Subject::Forms => forms::program(random),
            Subject::SlipGuest => guests::slip(random),
            Subject::BytecodeGuest => guests::bytecode(random),
            Subject::BrainfuckGuest => guests::brainfuck(random),
            Subject::SchemeRecursions => recursive_program(Language::Scheme, random),
            Subject::FmlRecursions => recursive_program(Language::Fml, random),
            Subject::TigerRecursions => recursive_program(Language::Tiger, random),
            Subject::SchemeChanges => changing_program(Language::Scheme, Hints::Without, random),
            Subject::HintedChanges => changing_program(Language::Scheme, Hints::With, random),
            Subject::FmlChanges => changing_program(Language::Fml, Hints::Without, random),
            Subject::SchemeLoading => loading::program(random),
        }
    }

    /// Of a subject whose language is a folder.
    fn definition(self) -> Definition {
        let folder = |path| Definition::Folder(Path::new(env!("CARGO_MANIFEST_DIR")).join(path));
        let bundled = |name| Definition::Bundled(Bundled::named(name).expect("it is bundled"));
        match self {
            Subject::Forms => folder("languages/forms"),
            Subject::TigerFormat1 => folder("../tenter/tests/kit/format_1/tiger"),
            Subject::Sprig => bundled("sprig"),
            Subject::Lua => bundled("lua"),
            _ => bundled("tiger"),
        }
    }

    /// The program and its input.
    fn texts(self, generated: &str) -> (&str, &str) {
        match self {
            Subject::SlipGuest => {
                (include_str!("../../../examples/interpreters/slip.slipt"), generated)
            }
            Subject::BytecodeGuest => {
                (include_str!("../../../examples/interpreters/bytecode.scm"), generated)
            }
            Subject::BrainfuckGuest => {
                (include_str!("../../../examples/interpreters/brainfuck.scm"), generated)
            }
            _ => (generated, ""),
        }
    }

    pub fn run(self, generated: &str, config: Config) -> (Behaviour, Usage) {
        let (source, input) = self.texts(generated);
        in_vm(config, |vm| {
            vm.runtime.input = Input::new(Cursor::new(input.to_owned()));
            let file = vm.runtime.sources.add_text("generated", source.to_owned());
            let mut scheme = |dialect: Dialect| {
                let start = Session::new(vm, Default::default())?.compile(&file, dialect)?;
                outside_heap::restart();
                vm.call(start, &[]).map(drop)
            };
            let main = match self {
                Subject::Scheme
                | Subject::BytecodeGuest
                | Subject::BrainfuckGuest
                | Subject::SchemeRecursions
                | Subject::SchemeChanges
                | Subject::SchemeLoading
                | Subject::HintedChanges => {
                    return scheme(Dialect::Scheme);
                }
                Subject::Slipt | Subject::SlipGuest => return scheme(Dialect::Slipt),
                Subject::Linklet | Subject::RacketCore => return scheme(Dialect::Linklet),
                Subject::Fml | Subject::FmlRecursions | Subject::FmlChanges => {
                    Fml::install(&mut vm.runtime, Programs::One, None)
                        .load(&mut vm.runtime, tenter_fml::parse(&file)?)?
                }
                Subject::Roger | Subject::RogerGraphs => load_with_fuel(&mut vm.runtime, &file)?,
                Subject::Lua => return run_by_rules(&self.definition(), vm, source),
                Subject::Tiger
                | Subject::TigerFormat1
                | Subject::TigerRecursions
                | Subject::Sprig
                | Subject::Forms => load_in_folder(&self.definition(), vm, file)?,
            };
            outside_heap::restart();
            vm.run(main).map(drop)
        })
    }

    /// What each of its models does. One that cannot tell is left out.
    pub fn on_models(self, source: &str) -> Vec<Behaviour> {
        type Model = fn(Subject, &mut Runtime, &Rc<SourceFile>, &mut Console) -> Outcome;
        let models: &[Model] = match self {
            Subject::Fml => &[|_, _, file, console| {
                tenter_models::fml::run(
                    &tenter_fml::compile(tenter_fml::parse(file)?)?.to_bytes(),
                    console,
                )
            }],
            Subject::Slipt => &[
                |_, _, file, console| tenter_models::slipt::run_directly(file, console),
                |_, _, file, console| tenter_models::slipt::run_traced(file, console).map(drop),
            ],
            Subject::Linklet | Subject::RacketCore => {
                &[|_, _, file, console| tenter_models::linklet::run(file, console)]
            }
            Subject::Roger | Subject::RogerGraphs => &[|_, runtime, file, console| {
                // The model has no host, so it gets only programs that need no fuel to end.
                let (fuelled, _) = Subject::Roger.run(file.text(), interpreter());
                if fuelled.fault.is_some_and(|fault| fault.contains(OUT_OF_FUEL)) {
                    return Err(Stop::Beyond(OUT_OF_FUEL.to_owned()));
                }
                let text = file.text().replace(roger::FUEL, "r0 <- nload()");
                let file = runtime.sources.add_text("generated", text);
                tenter_models::roger::run(&tenter_roger::parse(runtime, &file, &[])?, console)
                    .map(drop)
            }],
            Subject::Tiger | Subject::TigerFormat1 | Subject::Sprig | Subject::Forms => {
                &[model_folder]
            }
            // The others have no model, or run for too long.
            _ => &[],
        };
        let behaviour = |model: &Model| {
            let mut vm = Vm::new(Config::default(), Output::new(io::sink()))
                .expect("there is address space");
            let (file, mut input, mut output) = (
                vm.runtime.sources.add_text("generated", source.to_owned()),
                io::empty(),
                Vec::new(),
            );
            let mut console = Console::new(&mut input, &mut output);
            console.steps_left = MAX_MODEL_STEPS;
            let fault = match model(self, &mut vm.runtime, &file, &mut console) {
                Err(Stop::Beyond(_)) => return None,
                Err(Stop::Stuck(fault)) => Some(fault.render(&vm.runtime.sources)),
                other => other.err().map(|stop| format!("{stop:?}")),
            };
            Some(Behaviour { output: String::from_utf8_lossy(&output).into_owned(), fault })
        };
        let predicted = sprig::predicted_output(source).filter(|_| self == Subject::Sprig);
        let predicted =
            predicted.map(|output| Behaviour { output: output.to_owned(), fault: None });
        models.iter().filter_map(behaviour).chain(predicted).collect()
    }
}
