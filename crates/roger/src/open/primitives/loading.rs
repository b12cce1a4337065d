//! Loading more code as the program runs.

use std::path::Path;
use std::rc::Rc;

use tenter_heap::Value;
use tenter_objects::text::{Sort, Text};
use tenter_source::{Diagnostic, LoadError, SourceFile, Span};
use tenter_vm::{ErrorKind, Fault, Primitive, ProcId, Runtime};

use super::data::new_array;
use super::system::{bytes_of, string};
use super::{Outcome, State, closure_of, exclusive, new_text, reading, sort_of};

/// What a language's definition does for a running program. Each procedure is the body of a closure
/// that holds nothing and has no parameters.
pub trait Folder {
    /// Checks a further program.
    fn load(&self, runtime: &mut Runtime, file: Rc<SourceFile>) -> Result<ProcId, Fault>;

    /// The same for one of the definition's own files.
    fn load_own(&self, runtime: &mut Runtime, name: &Path) -> Result<ProcId, Fault>;

    /// What the definition has to say about the piece of a program at this place, if anything.
    fn site(&self, runtime: &mut Runtime, span: Span) -> Result<Option<ProcId>, Fault>;
}

/// `refused` gets a static error of the new code.
fn load(
    runtime: &mut Runtime,
    declare: impl FnOnce(&dyn Folder, &mut Runtime) -> Result<ProcId, Fault>,
    refused: fn(&mut Runtime, Diagnostic) -> Outcome,
) -> Outcome {
    let folder = runtime.state::<State>().folder.clone();
    match runtime.load_collectable(|runtime| declare(&*folder, runtime)) {
        Ok(procedure) => closure_of(runtime, procedure),
        Err(Fault::Fatal(fault)) => refused(runtime, *fault),
        Err(other) => Err(other),
    }
}

/// One that the program can catch.
fn as_fault(runtime: &mut Runtime, error: Diagnostic) -> Outcome {
    let place = error.span.map(|span| runtime.sources.locate(span) + ": ");
    Err(Fault::new(ErrorKind::Syntax, place.unwrap_or_default() + &error.message, &[]))
}

/// An array of the message, the line, and the source before the place, of it, and from its start on.
fn as_array(runtime: &mut Runtime, error: Diagnostic) -> Outcome {
    let Some(span) = error.span else { return as_fault(runtime, error) };
    let (file, sort) = (runtime.sources.file(span.file).clone(), runtime.state::<State>().sort);
    let (before, rest) = file.text().split_at(span.start as usize);
    let [message, before, rest, place] = [&error.message, before, rest, &file.text()[span.range()]]
        .map(|it| new_text(runtime, sort, it));
    let line = Value::index(file.line_of(span.start));
    Ok(new_array(runtime, &[message?, line, before?, place?, rest?])?)
}

fn load_bytes(
    runtime: &mut Runtime,
    all: &[Value],
    refused: fn(&mut Runtime, Diagnostic) -> Outcome,
) -> Outcome {
    let (bytes, name) = (bytes_of(runtime, all[0])?, string(runtime, all[1])?);
    let declare = |folder: &dyn Folder, runtime: &mut Runtime| {
        let file = match runtime.state::<State>().sort {
            Sort::Bytes => runtime.sources.add_verbatim(&name, &bytes),
            _ => runtime.sources.add_bytes(&name, &bytes),
        };
        let file = file.map_err(|error| error.about(&name))?;
        runtime.adopt_source(&file);
        folder.load(runtime, file)
    };
    load(runtime, declare, refused)
}

pub const LOAD_TEXT: Primitive =
    exclusive("load-text", 2, |runtime, all| load_bytes(runtime, all, as_fault));

pub const CHECK_TEXT: Primitive =
    exclusive("check-text", 2, |runtime, all| load_bytes(runtime, all, as_array));

pub const LOAD_FILE: Primitive = exclusive("load-file", 1, |runtime, all| {
    let name = string(runtime, all[0])?;
    let declare = |folder: &dyn Folder, runtime: &mut Runtime| {
        let file = runtime.read_source(Path::new(&name));
        folder.load(runtime, file.map_err(|fault| Fault::new(ErrorKind::File, fault.message, &[]))?)
    };
    load(runtime, declare, as_fault)
});

pub const LOAD_OWN: Primitive = exclusive("load-own", 1, |runtime, all| {
    let name = string(runtime, all[0])?;
    let declare =
        |folder: &dyn Folder, runtime: &mut Runtime| folder.load_own(runtime, Path::new(&name));
    load(runtime, declare, |_, error| Err(error.into()))
});

pub const SOURCE_TEXT: Primitive = reading("source-text", 2, |runtime, all| {
    let bytes = bytes_of(runtime, all[1])?;
    let refusal = |error| Fault::new(ErrorKind::File, LoadError::Decode(error).to_string(), &[]);
    let plain = tenter_source::without_encoding(&bytes).map_err(refusal)?;
    Ok(Text::from_utf8(&mut runtime.heap, sort_of(all[0]), &plain)?.value())
});
