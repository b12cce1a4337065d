//! Tests of kind and identity, and hints.

use super::{Family, truth};
use crate::open::values::{Object, Value};

macro_rules! is {
    ($pattern:pat) => {
        |machine, all| truth(matches!(machine.object(all[0]), Some($pattern)))
    };
}

pub const ALL: Family = &[
    ("not", |_, all| truth(!all[0].is_true())),
    ("is-null", |_, all| truth(all[0] == Value::Null)),
    ("is-boolean", |_, all| truth(matches!(all[0], Value::Boolean(_)))),
    ("is-integer", |_, all| truth(matches!(all[0], Value::Integer(_)))),
    ("is-float", |_, all| truth(matches!(all[0], Value::Float(_)))),
    ("is-number", |_, all| truth(matches!(all[0], Value::Integer(_) | Value::Float(_)))),
    ("is-text", is!(Object::Text(_))),
    ("is-array", is!(Object::Array(_))),
    ("is-table", is!(Object::Table(_))),
    ("is-object", is!(Object::Shaped { .. })),
    ("is-pair", is!(Object::Pair(..))),
    ("is-function", is!(Object::Closure(_))),
    ("identical", |machine, all| match all[0] {
        Value::At(_) => truth(all[0] == all[1]),
        _ => truth(machine.key(all[0]) == machine.key(all[1])),
    }),
    ("alike", |machine, all| truth(machine.key(all[0]) == machine.key(all[1]))),
    ("describe", |machine, all| machine.new_text(&machine.describe(all[0]))),
    ("promote", |_, _| Ok(Value::Null)),
    ("elide", |_, _| Ok(Value::Null)),
    ("collect-garbage", |_, _| Ok(Value::Null)),
];
