//! `tenter model`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tenter::{Language, internal};
use tenter_kit::{Definition, Format};
use tenter_models::{Console, Outcome, Stop};
use tenter_source::Diagnostic;
use tenter_vm::rescue::RescuedWriter;
use tenter_vm::{Output, Runtime, Vm};

use crate::job::cannot_reserve;
use crate::options::{self, EngineOptions};
use crate::streams::{read_program, report};
use crate::{FAULT, WRONG_USAGE};

const LAMBDA: &str = "lambda";

#[derive(Clone, Copy, ValueEnum)]
enum SliptMachine {
    /// The CESKθ machine
    Cesk,
    /// The tracing machine, over the low-level instructions
    Tracing,
}

#[derive(Args)]
#[command(after_help = "Example:\n  tenter model --steps examples/models/loop.slipt")]
pub struct Arguments {
    /// Print each rule and state on standard error
    #[arg(long)]
    steps: bool,

    /// The model of SLIPT
    #[arg(long, value_name = "NAME", default_value = "tracing")]
    machine: SliptMachine,

    /// `lambda`, a bundled language or a language folder [default: by the file's extension]
    #[arg(long, value_name = "NAME|DIR", value_parser = Modelled::named)]
    lang: Option<Modelled>,

    file: PathBuf,
}

#[derive(Clone)]
enum Modelled {
    /// It has nothing but its model.
    Lambda,
    Other(Language),
}

impl Modelled {
    fn named(name: &str) -> Result<Modelled, String> {
        if name == LAMBDA {
            Ok(Modelled::Lambda)
        } else {
            options::language(name).map(Modelled::Other)
        }
    }
}

enum Model {
    Lambda,
    Fml,
    FmlBytecode,
    Slipt,
    Linklet,
    Roger,
    Kit(Definition),
}

impl Model {
    fn of(modelled: Modelled) -> Option<Model> {
        let Modelled::Other(language) = modelled else { return Some(Model::Lambda) };
        match internal::name_of(&language) {
            Some("fml") => Some(Model::Fml),
            Some("fml-bytecode") => Some(Model::FmlBytecode),
            Some("slipt") => Some(Model::Slipt),
            Some("linklet") => Some(Model::Linklet),
            Some("roger") => Some(Model::Roger),
            _ => internal::definition_of(&language).cloned().map(Model::Kit),
        }
    }
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let is_lambda = arguments.file.extension().is_some_and(|it| it.eq_ignore_ascii_case(LAMBDA));
    let by_extension = is_lambda
        .then_some(Modelled::Lambda)
        .or(internal::language_of_file(&arguments.file).map(Modelled::Other));
    let Some(model) = arguments.lang.clone().or(by_extension).and_then(Model::of) else {
        report(
            "error: there are models of FML, SLIPT, linklets, Roger, kit languages and `lambda`; choose one with --lang\n",
        );
        return WRONG_USAGE;
    };
    // Roger's parser reads its imports through a runtime. Nothing runs on it.
    let mut vm = match Vm::new(EngineOptions::default().config(), Output::standard()) {
        Ok(vm) => vm,
        Err(error) => return cannot_reserve(&error),
    };
    let (mut input, mut output, mut steps, mut errors) =
        (io::stdin().lock(), RescuedWriter::standard_output(), io::stderr(), io::stderr());
    let mut console = Console::new(&mut input, &mut output);
    console.report = arguments.steps.then_some(&mut steps);
    console.errors = Some(&mut errors);
    let outcome = evaluate(&model, arguments, &mut vm.runtime, &mut console);
    let fault = match output.flush().map_err(Stop::Io).and(outcome) {
        Ok(()) => return 0,
        Err(Stop::Exit(status)) => return status,
        Err(Stop::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
        Err(Stop::Io(error)) => Diagnostic::new(format!("cannot write the output: {error}")),
        Err(Stop::Beyond(reason)) => Diagnostic::new(format!("this is beyond the model: {reason}")),
        Err(Stop::Stuck(fault)) => fault,
    };
    report(&fault.render(&vm.runtime.sources));
    FAULT
}

fn evaluate(
    model: &Model,
    arguments: &Arguments,
    runtime: &mut Runtime,
    console: &mut Console,
) -> Outcome {
    let (name, bytes) = read_program(Some(&arguments.file))?;
    let mut source = || runtime.sources.add_bytes(&name, &bytes).map_err(|it| it.about(&name));
    match (model, arguments.machine) {
        (Model::Lambda, _) => tenter_models::lambda::run(&*source()?, console),
        (Model::Fml, _) => {
            let program = tenter_fml::compile(tenter_fml::parse(&*source()?)?)?;
            tenter_models::fml::run(&program.to_bytes(), console)
        }
        (Model::FmlBytecode, _) => tenter_models::fml::run(&bytes, console),
        (Model::Slipt, SliptMachine::Cesk) => {
            tenter_models::slipt::run_directly(&*source()?, console)
        }
        (Model::Slipt, SliptMachine::Tracing) => {
            tenter_models::slipt::run_traced(&*source()?, console).map(drop)
        }
        (Model::Linklet, _) => tenter_models::linklet::run(&*source()?, console),
        (Model::Roger, _) => {
            let file = source()?;
            let folders: Vec<PathBuf> =
                arguments.file.parent().map(PathBuf::from).into_iter().collect();
            let status = tenter_models::roger::run(
                &tenter_roger::parse(runtime, &file, &folders)?,
                console,
            )?;
            let status = status.and_then(|status| u8::try_from(status).ok());
            Err(status.map_or(
                Diagnostic::new("expected an exit status from 0 to 255").into(),
                Stop::Exit,
            ))
        }
        (Model::Kit(definition), _) => {
            let file = source()?;
            let kit = tenter_kit::Language::open(definition, &mut runtime.sources)
                .map_err(|faults| faults.first)?;
            if kit.manifest().format == Format::Two {
                return tenter_models::open::run(&mut kit.read(runtime, file)?, console);
            }
            tenter_models::roger::run(
                &kit.compile(&file, &Default::default(), &runtime.sources)?,
                console,
            )
            .map(drop)
        }
    }
}
