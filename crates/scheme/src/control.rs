//! The primitives behind multiple values, errors and leaving the program.

use tenter_heap::{Shape, Value};
use tenter_objects::Role;
use tenter_source::Diagnostic;
use tenter_vm::PrimitiveEffect::{Exclusive, Reads};
use tenter_vm::{
    ErrorKind, Fault, FaultHandler, GuestError, Primitive, ProcId, Runtime, Signature,
};

use crate::data;
use crate::printer::describe;

/// What a procedure returns when it has not exactly one value.
pub const VALUES: Shape = Role::MultipleValues.shape();

type Outcome = Result<Value, Fault>;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive { most_arguments: None, ..Primitive::fixed("values", 0, Reads, values) },
    Primitive { most_arguments: Some(1), ..Primitive::fixed("emergency-exit", 0, Reads, exit) },
    Primitive::fixed("%fit-values", 3, Reads, fit_values),
    Primitive::fixed("%values->list", 1, Reads, |runtime, arguments| {
        Ok(data::list(&mut runtime.heap, &all_values(arguments[0]))?)
    }),
    Primitive::fixed("%on-fault", 1, Exclusive, on_fault),
    Primitive::fixed("%uncaught", 2, Reads, uncaught),
    Primitive::fixed("%used-too-early", 1, Reads, |runtime, arguments| {
        let name = describe(runtime, arguments[0]);
        Err(Fault::error(format!("`{name}` is used before it is defined")))
    }),
    Primitive::fixed("%constant-written", 1, Reads, |runtime, arguments| {
        let name = describe(runtime, arguments[0]);
        Err(Fault::error(format!("`{name}` is a constant of the target instance")))
    }),
    Primitive::fixed("%wrong-record", 3, Reads, |runtime, arguments| {
        let (culprit, wanted) = (describe(runtime, arguments[0]), describe(runtime, arguments[1]));
        let message = format!("`{culprit}` expected a record of type {wanted}, but got");
        Err(Fault::about(message, &arguments[2..]))
    }),
    Primitive::fixed("%built-in?", 1, Reads, |runtime, arguments| {
        Ok(Value::boolean(built_in(runtime, arguments[0]).is_some()))
    }),
    Primitive::fixed("%parameter?", 1, Reads, |runtime, arguments| {
        Ok(Value::boolean(built_in(runtime, arguments[0]).is_some_and(|it| it.name == "parameter")))
    }),
];

fn built_in(runtime: &Runtime, closure: Value) -> Option<&Signature> {
    Some(runtime.signature(ProcId::of_closure(closure)?)).filter(|signature| signature.hidden)
}

fn values(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match arguments {
        [only] => Ok(*only),
        _ => Ok(runtime.heap.with_values(VALUES, arguments)?.value()),
    }
}

fn all_values(result: Value) -> Vec<Value> {
    result
        .with_shape(VALUES)
        .map_or(vec![result], |values| values.values().iter().map(|it| it.get()).collect())
}

/// From a result, a number of required values and whether more are allowed: those values, then a
/// list of the others.
fn fit_values(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (mut values, has_rest) = (all_values(arguments[0]), arguments[2] != Value::FALSE);
    let (required, given) = (arguments[1].as_fixnum().unwrap_or_default() as usize, values.len());
    if given < required || given > required && !has_rest {
        let least = if has_rest { "at least " } else { "" };
        let plural = if required == 1 { "" } else { "s" };
        return Err(Fault::error(format!(
            "expected {least}{required} value{plural}, but got {given}"
        )));
    }
    let rest = data::list(&mut runtime.heap, &values.split_off(required))?;
    values.push(rest);
    Ok(runtime.heap.with_values(VALUES, &values)?.value())
}

fn exit(_: &mut Runtime, arguments: &[Value]) -> Outcome {
    Err(Fault::Exit(match arguments.first() {
        Some(&Value::FALSE) => 1,
        Some(status) => status.as_fixnum().unwrap_or_default() as u8,
        None => 0,
    }))
}

/// Has the VM give each error to a closure, as a list of its kind, message and irritants.
fn on_fault(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    fn reify(runtime: &mut Runtime, error: GuestError) -> Outcome {
        let kind = match error.kind {
            ErrorKind::File => "file",
            ErrorKind::Syntax => "read",
            _ => "general",
        };
        let head = [data::intern(runtime, kind)?, data::string(&mut runtime.heap, &error.message)?];
        Ok(data::list(&mut runtime.heap, &[&head[..], &error.values].concat())?)
    }
    let closure = runtime.add_global("the fault handler", arguments[0])?;
    runtime
        .set_fault_handler(&data::LANGUAGE, FaultHandler { closure, reify, sees_overflow: false });
    Ok(Value::VOID)
}

/// Ends the run with a message and a list of irritants.
fn uncaught(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let message = data::string_text(arguments[0]);
    let mut text = message.unwrap_or_else(|| describe(runtime, arguments[0]));
    for irritant in runtime.list_elements(arguments[1]).unwrap_or_default() {
        text = text + " " + &describe(runtime, irritant);
    }
    Err(Diagnostic::new(text).into())
}
