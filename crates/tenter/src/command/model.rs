//! `tenter model`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tenter_models::{Console, Outcome, Stop};
use tenter_source::Diagnostic;
use tenter_vm::Runtime;
use tenter_vm::rescue::RescuedWriter;

use crate::language::Language;
use crate::options::EngineOptions;
use crate::run::{FAULT, WRONG_USAGE, read_program, report, start_vm};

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
            Language::named(name).map(Modelled::Other)
        }
    }
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let is_lambda = arguments.file.extension().is_some_and(|it| it.eq_ignore_ascii_case(LAMBDA));
    let by_extension = is_lambda
        .then_some(Modelled::Lambda)
        .or(Language::of_file(&arguments.file).map(Modelled::Other));
    let language = arguments.lang.clone().or(by_extension);
    let Some(language) =
        language.filter(|it| !matches!(it, Modelled::Other(Language::Scheme | Language::Flow)))
    else {
        report(
            "error: there are models of FML, SLIPT, linklets, Roger, kit languages and `lambda`; choose one with --lang\n",
        );
        return WRONG_USAGE;
    };
    // Roger's parser reads its imports through a runtime. Nothing runs on it.
    let Some(mut vm) = start_vm(&EngineOptions::default()) else { return FAULT };
    let (mut input, mut output, mut steps) =
        (io::stdin().lock(), RescuedWriter::standard_output(), io::stderr());
    let mut console = Console::new(&mut input, &mut output);
    console.report = arguments.steps.then_some(&mut steps);
    let outcome = evaluate(&language, arguments, &mut vm.runtime, &mut console);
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
    language: &Modelled,
    arguments: &Arguments,
    runtime: &mut Runtime,
    console: &mut Console,
) -> Outcome {
    let (name, bytes) = read_program(Some(&arguments.file))?;
    if let Modelled::Other(Language::FmlBytecode) = language {
        return tenter_models::fml::run(&bytes, console);
    }
    let file = runtime.sources.add_bytes(&name, &bytes).map_err(|error| error.about(&name))?;
    let Modelled::Other(language) = language else {
        return tenter_models::lambda::run(&file, console);
    };
    match (language, arguments.machine) {
        (Language::Slipt, SliptMachine::Cesk) => tenter_models::slipt::run_directly(&file, console),
        (Language::Slipt, SliptMachine::Tracing) => {
            tenter_models::slipt::run_traced(&file, console).map(drop)
        }
        (Language::Linklet, _) => tenter_models::linklet::run(&file, console),
        (Language::Roger, _) => {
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
        (Language::Kit(definition), _) => {
            let kit = tenter_kit::Language::open(&definition.0, &mut runtime.sources)
                .map_err(|faults| faults.first)?;
            tenter_models::roger::run(
                &kit.compile(&file, &Default::default(), &runtime.sources)?,
                console,
            )
            .map(drop)
        }
        _ => tenter_models::fml::run(
            &tenter_fml::compile(tenter_fml::parse(&file)?)?.to_bytes(),
            console,
        ),
    }
}
