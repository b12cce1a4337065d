//! The hints of `(tenter jit)`. A direct call becomes an instruction; these serve other uses.

use tenter_heap::Value;
use tenter_vm::{Primitive, SideEffect};

use crate::data::State;

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "promote", 1, |call| Ok(call.arguments[0])),
    primitive!(Reads, "can-start-loop", 1..=2, |call| Ok(call.arguments[0])),
    primitive!(Reads, "can-close-loop", 1..=2, |call| Ok(call.arguments[0])),
    primitive!(Reads, "splits-control-flow", 0, |_| Ok(Value::VOID)),
    primitive!(Reads, "merges-control-flow", 0, |_| Ok(Value::VOID)),
    primitive!(Reads, "%checks-hints?", 0, |call| {
        Ok(Value::boolean(call.runtime.state::<State>().checks_hints))
    }),
    primitive!(Reads, "%begin-audit", 0, |call| Ok(Value::index(call.runtime.begin_audit()))),
    primitive!(Reads, "%end-audit", 1, |call| {
        let depth = call.argument(0, "an audit", Value::as_fixnum)?;
        match call.runtime.end_audit(depth as usize) {
            None => Ok(Value::FALSE),
            Some(SideEffect::Output) => call.give_text("writes output"),
            Some(SideEffect::Global) => call.give_text("changes a global variable"),
            Some(SideEffect::Object) => call.give_text("changes data that it did not make"),
        }
    }),
];
