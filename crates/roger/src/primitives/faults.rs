//! Faults, and the other ways in which a run ends.

use tenter_heap::Value;
use tenter_vm::{Fault, Primitive};

use super::{End, Outcome, index, int, reading};
use crate::value::{as_frame, as_text, describe};

pub const UNSET_REGISTER: &str = "this register has not been set";
const EMPTY_STACK: &str = "the return stack is empty";

#[cold]
pub fn expected(wanted: &str, value: Value) -> Fault {
    Fault::error(format!("expected {wanted}, but got {}", describe(value)))
}

/// Null is also what other languages' empty references become, so its message is in their terms.
pub fn not_a_frame(value: Value) -> Fault {
    match value {
        Value::NIL => Fault::error("this is null, so it has no fields or elements"),
        _ => expected("a frame", value),
    }
}

pub fn outside(slot: i32, size: usize) -> String {
    format!("index {slot} is out of range: the size is {size}")
}

pub fn unset_continuation(name: &str) -> String {
    format!("the continuation `{name}` has not been set")
}

pub fn missing_link(name: &str) -> String {
    format!("the frame has no link `{name}`")
}

pub fn second_link(name: &str) -> String {
    format!("the frame has a link `{name}` already")
}

fn no_slot(frame: Value, slot: Value, links: usize) -> Outcome {
    let frame = as_frame(frame).ok_or_else(|| not_a_frame(frame))?;
    Err(Fault::error(outside(int(slot)?, frame.len() - links)))
}

fn status(value: Value) -> Result<u8, Fault> {
    let status = value.as_int32().and_then(|number| number.try_into().ok());
    status.ok_or_else(|| expected("an exit status from 0 to 255", value))
}

/// `top` is that of the return stack.
pub fn end(end: Value, top: Option<Value>) -> Outcome {
    if end == End::Value.to_value() {
        return Ok(top.unwrap_or(Value::NIL));
    }
    if end == End::Uncaught.to_value() {
        let shown = |it: Value| it.as_int32().map_or_else(|| describe(it), |int| int.to_string());
        let what = top.map_or(String::new(), |value| format!(": {}", shown(value)));
        return Err(Fault::error(format!("uncaught exception{what}")));
    }
    match status(top.ok_or_else(|| Fault::error(format!("no exit status: {EMPTY_STACK}")))?)? {
        0 => Ok(Value::NIL),
        status => Err(Fault::Exit(status)),
    }
}

pub const END: Primitive = reading("end", 2, |_, all| end(all[0], Some(all[1])));
pub const EXIT: Primitive = reading("exit", 1, |_, all| Err(Fault::Exit(status(all[0])?)));
pub const FAIL: Primitive = reading("fail", 1, |_, all| {
    Err(as_text(all[0]).map_or_else(|| expected("a text", all[0]), Fault::error))
});
pub const NOTHING_TO_POP: Primitive = reading("empty", 1, |_, _| Err(Fault::error(EMPTY_STACK)));

/// Takes the text of what was wanted, and the value.
pub const UNEXPECTED: Primitive =
    reading("unexpected", 2, |_, all| Err(expected(&as_text(all[0]).unwrap_or_default(), all[1])));

// These are fallbacks, and ignore all operands but those that they name.
pub const NOT_A_FRAME: Primitive = reading("no frame", 1, |_, all| Err(not_a_frame(all[0])));
pub const NOT_A_CONTINUATION: Primitive =
    reading("no continuation", 1, |_, all| Err(expected("a continuation", all[0])));
pub const NOT_A_CONTROL_FRAME: Primitive =
    reading("no control frame", 1, |_, all| Err(expected("a control frame", all[0])));
pub const BAD_SIZE: Primitive =
    reading("bad size", 1, |_, all| Err(expected("a size of 0 or more", all[0])));
pub const NO_SLOT: Primitive = reading("no slot", 2, |_, all| no_slot(all[0], all[1], 0));
/// Also takes the number of links that come before the slots.
pub const NO_SLOT_AFTER_LINKS: Primitive =
    reading("no slot after links", 3, |_, all| no_slot(all[0], all[1], index(all[2])));
