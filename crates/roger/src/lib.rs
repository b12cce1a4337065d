//! Roger, the language of the Frame VM: its syntax tree, and the way from there to core code.
//!
//! There are two lowerings. `general` takes any program, and keeps control frames on the heap.
//! `fast` takes those that keep to the rules in `docs/roger.md`. Both behave alike.

#![forbid(unsafe_code)]

pub mod ast;
mod emit;
mod fast;
mod general;
pub mod open;
mod operator;
mod primitives;
mod print;
mod survey;
mod syntax;
pub mod value;

use tenter_source::Diagnostic;
use tenter_vm::{Language, PrimitiveId, ProcId, Runtime};

pub use syntax::parse;

pub const LANGUAGE: Language = Language::new("Roger", |_, value| value::describe(value));

/// What becomes of the value that the first control frame's slot 0 is called with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    /// It is the exit status. For 0, the procedure returns null.
    #[default]
    Status,
    /// The procedure returns it.
    Value,
}

/// Finds the primitive for a name in `host("name", ...)`.
pub type Host<'a> = &'a dyn Fn(&mut Runtime, &str) -> Option<PrimitiveId>;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub ending: Ending,
    /// Asked before the built-in host functions, once for each name.
    pub host: Option<Host<'a>>,
    /// Use the general lowering whatever the program.
    pub general: bool,
    /// Say on standard error which lowering is used, and why.
    pub explain: bool,
}

/// Returns a procedure without parameters that runs the program.
pub fn load(
    runtime: &mut Runtime,
    program: &ast::Program,
    options: &Options,
) -> Result<ProcId, Diagnostic> {
    let survey = survey::Survey::of(program).map_err(|fault| *fault)?;
    let mut library = emit::Library::new(runtime, &survey, options)?;
    let lowered = match options.general {
        true => Err(fast::Obstacle { reason: "that has been asked for", span: None }),
        false => fast::lower(&mut library, program, &survey),
    };
    if options.explain {
        explain(library.runtime, &lowered);
    }
    library.runtime.stages.slow_path = slow_path(&lowered);
    let procedure = match lowered {
        Ok(lowered) => lowered.procedure,
        Err(_) => general::lower(&mut library, program, &survey)?,
    };
    if survey.has_intern {
        library.intern_texts();
    }
    library.check_constants().map(|()| procedure)
}

fn slow_path(lowered: &Result<fast::Lowered, fast::Obstacle>) -> Option<Diagnostic> {
    match lowered {
        Ok(lowered) => lowered.returns_on_heap.then(|| {
            Diagnostic::new("all calls allocate, since a return continuation is kept as a value")
        }),
        &Err(fast::Obstacle { reason, span }) => {
            let message = format!("all frames are on the heap, since {reason}");
            Some(Diagnostic { span, ..Diagnostic::new(message) })
        }
    }
}

fn explain(runtime: &mut Runtime, lowered: &Result<fast::Lowered, fast::Obstacle>) {
    let verdict = match lowered {
        Ok(lowered) if lowered.returns_on_heap => "fast, but with returns on the heap".to_owned(),
        Ok(_) => "fast".to_owned(),
        Err(fast::Obstacle { reason, span }) => {
            let place = span.map(|span| format!(" ({})", runtime.sources.locate(span)));
            format!("general, since {reason}{}", place.unwrap_or_default())
        }
    };
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(runtime.output.errors, "// lowering: {verdict}");
}
