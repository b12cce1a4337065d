//! The calls in progress, and what closures hold.

use tenter_heap::{Kinds, Object, Value};
use tenter_objects::text::Sort;
use tenter_source::Span;
use tenter_vm::{Fault, Primitive, PrimitiveEffect, ProcId, Runtime, Signature};

use super::data::new_array;
use super::{Outcome, State, closure_of, exclusive, expected, new_text, reading, sort_of};

/// True stands for the calls in progress.
fn continuation(value: Value) -> Option<Value> {
    Some(value).filter(|it| !it.is(Kinds::TRUE))
}

fn call_at(runtime: &Runtime, of: Value, level: Value) -> Option<(&Signature, Option<Span>)> {
    runtime.listed_calls(continuation(of)).nth(level.as_fixnum()?.try_into().ok()?)
}

/// An array of its name, file and line, the lines that it starts and ends on, the number of its
/// parameters, and whether it takes more. A built-in function has null for the file and the lines.
fn about(runtime: &mut Runtime, sort: Sort, signature: &Signature, at: Option<Span>) -> Outcome {
    let (own, at) =
        (signature.span.filter(|_| !signature.hidden), at.filter(|_| !signature.hidden));
    let line = |span: Option<Span>, offset: fn(Span) -> u32| {
        span.map_or(Value::NIL, |it| {
            Value::index(runtime.sources.file(it.file).line_of(offset(it)))
        })
    };
    let [now, first, last] =
        [line(at, |it| it.start), line(own, |it| it.start), line(own, |it| it.end)];
    let file = at.or(own).map(|span| runtime.sources.file(span.file).clone());
    let file = file.map_or(Ok(Value::NIL), |file| new_text(runtime, sort, file.name()))?;
    let (name, parameters) =
        (new_text(runtime, sort, &signature.name)?, signature.parameters.into());
    let fields =
        [name, file, now, first, last, Value::index(parameters), Value::boolean(signature.rest)];
    Ok(new_array(runtime, &fields)?)
}

pub const CALL_AT: Primitive = exclusive("call-at", 3, |runtime, all| {
    let call = call_at(runtime, all[1], all[2]).map(|(signature, at)| (signature.clone(), at));
    call.map_or(Ok(Value::NIL), |(signature, at)| about(runtime, sort_of(all[0]), &signature, at))
});

pub const CALL_COUNT: Primitive = exclusive("call-count", 1, |runtime, all| {
    Ok(Value::index(runtime.listed_calls(continuation(all[0])).count()))
});

pub const SITE_AT: Primitive = exclusive("site-at", 2, |runtime, all| {
    let call = call_at(runtime, all[0], all[1]).filter(|(signature, _)| !signature.hidden);
    let Some(span) = call.and_then(|(_, span)| span) else { return Ok(Value::NIL) };
    let folder = runtime.state::<State>().folder.clone();
    let site = runtime.load_collectable(|runtime| folder.site(runtime, span))?;
    site.map_or(Ok(Value::NIL), |site| closure_of(runtime, site))
});

fn closure(value: Value) -> Result<(Object, ProcId), Fault> {
    value.as_object().zip(ProcId::of_closure(value)).ok_or_else(|| expected("a function", value))
}

pub const ABOUT_FUNCTION: Primitive = reading("about-function", 2, |runtime, all| {
    let signature = runtime.signature(closure(all[1])?.1).clone();
    about(runtime, sort_of(all[0]), &signature, None)
});

/// Where the closure has the cell with this number.
fn cell_place(
    runtime: &Runtime,
    of: Value,
    number: Value,
) -> Result<Option<(Object, usize)>, Fault> {
    let (closure, _) = closure(of)?;
    let mut cells = (0..closure.len()).filter(|&at| runtime.cell_name(closure.get(at)).is_some());
    let number = number.as_fixnum().and_then(|number| number.try_into().ok());
    Ok(number.and_then(|number| cells.nth(number)).map(|at| (closure, at)))
}

fn cell(runtime: &Runtime, value: Value) -> Result<Object, Fault> {
    runtime.cell_name(value).and(value.as_object()).ok_or_else(|| expected("a cell", value))
}

pub const CELL_OF: Primitive = reading("cell-of", 2, |runtime, all| {
    Ok(cell_place(runtime, all[0], all[1])?.map_or(Value::NIL, |(closure, at)| closure.get(at)))
});

/// Traces take what a closure holds for fixed.
pub const REPLACE_CELL: Primitive = exclusive("replace-cell", 3, |runtime, all| {
    let place = cell_place(runtime, all[0], all[1])?;
    let (closure, at) = place.ok_or_else(|| expected("the number of a cell", all[1]))?;
    let cell = cell(runtime, all[2])?;
    runtime.heap.set(closure, at, cell.value());
    runtime.drop_native_code();
    Ok(Value::NIL)
});

pub const CELL_NAME: Primitive = reading("cell-name", 2, |runtime, all| {
    let name = runtime.cell_name(all[1]).ok_or_else(|| expected("a cell", all[1]))?.to_owned();
    Ok(new_text(runtime, sort_of(all[0]), &name)?)
});

/// These two also serve a function that has been given the cell of another variable.
pub const CELL_VALUE: Primitive =
    reading("cell-value", 1, |runtime, all| Ok(cell(runtime, all[0])?.get(0)));

pub const SET_CELL_VALUE: Primitive =
    Primitive::fixed("set-cell-value", 2, PrimitiveEffect::Writes, |runtime, all| {
        runtime.write_cell(cell(runtime, all[0])?, all[1]).map(|()| Value::NIL)
    });
