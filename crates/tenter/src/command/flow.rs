//! `tenter run` for flow graphs, which have a machine of their own in place of the VM.

use tenter_flow::{Program, Start};
use tenter_machine::Stats;
use tenter_machine::internal::{engine_options, engine_stats};
use tenter_source::{Diagnostic, Sources};
use tenter_vm::{Config, Dump, Mode};

use crate::FAULT;
use crate::job::Job;
use crate::options::Stage;
use crate::run::Arguments;
use crate::streams::{print, report};

/// Returns the exit status.
pub fn run(arguments: &Arguments, job: &Job) -> u8 {
    let (mut sources, mut stats) = (Sources::default(), Stats::default());
    let outcome = evaluate(arguments, &mut sources, &mut stats);
    if let Err(diagnostic) = &outcome {
        report(&diagnostic.render(&sources));
    }
    let (jit, heap) = engine_stats(stats);
    job.report_stats(jit, heap, &Default::default());
    if outcome.is_ok() { 0 } else { FAULT }
}

fn evaluate(
    arguments: &Arguments,
    sources: &mut Sources,
    stats: &mut Stats,
) -> Result<(), Diagnostic> {
    let (name, bytes) = arguments.read()?;
    let file = sources.add_bytes(&name, &bytes);
    let graph = tenter_flow::parse(&*file.map_err(|error| error.about(&name))?)?;
    if arguments.engine.dumps(Stage::Ast) {
        report(&graph.to_string());
    }
    let words: Vec<String> =
        arguments.command_line[1..].iter().map(|word| word.to_string_lossy().into()).collect();
    let program = Program::new(&graph, Start::from_arguments(&graph, &words)?);

    let Config { mut jit, heap, .. } = arguments.engine.config();
    if jit.mode == Mode::On && jit.dump != Dump::default() {
        // The language is for looking at traces, and its examples end before they get hot.
        jit.mode = Mode::Eager;
    }
    let result;
    (result, *stats) = program.run(engine_options(jit, heap));
    print(format!("{}\n", result?).as_bytes())
}
