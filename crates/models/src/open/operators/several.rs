//! One value that stands for several: a list for its items, and `no-values()` for none.

use super::{Family, truth};
use crate::open::values::{Object, Value};
use crate::open::{Attempt, Machine};

pub const ALL: Family = &[
    ("no-values", |_, _| Ok(Value::NoValues)),
    ("is-no-values", |_, all| truth(all[0] == Value::NoValues)),
    ("is-absent", |_, all| truth(matches!(all[0], Value::NoValues | Value::Null))),
    ("first-value", |machine, all| match (all[0], machine.object(all[0])) {
        (_, Some(&Object::Pair(first, _))) => Ok(first),
        (Value::NoValues, _) => Ok(Value::Null),
        (only, _) => Ok(only),
    }),
    ("other-values", |machine, all| match machine.object(all[0]) {
        Some(&Object::Pair(_, others)) => Ok(others),
        _ => Ok(Value::Null),
    }),
];

impl Machine<'_, '_, '_> {
    pub fn items(&self, mut list: Value) -> Attempt<Vec<Value>> {
        let mut items = Vec::new();
        while list != Value::Null {
            let (head, tail) = self.pair(list)?;
            items.push(head);
            list = tail;
        }
        Ok(items)
    }

    pub fn spread(&self, several: Value) -> Attempt<Vec<Value>> {
        match (several, self.object(several)) {
            (_, Some(Object::Pair(..))) => self.items(several),
            (Value::NoValues, _) => Ok(Vec::new()),
            (only, _) => Ok(vec![only]),
        }
    }
}
