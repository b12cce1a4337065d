//! Values, and the store of the objects that they name.

use std::collections::HashMap;
use std::rc::Rc;

use tenter_roger::open::RecordName;

use super::calls::{Closure, Continuation};
use super::{Attempt, Machine, fault};
use crate::Outcome;

/// A description shows this many characters of a text.
const CHARACTERS_SHOWN: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address(usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Null,
    NoValues,
    Boolean(bool),
    Integer(i64),
    Int32(i32),
    Float(f64),
    At(Address),
}

/// In a language with byte strings, each character is below 256.
pub type Text = Rc<[char]>;

pub enum Object {
    Text(Text),
    Pair(Value, Value),
    Array(Vec<Value>),
    Vector(Vec<Value>),
    /// An integer of more than 64 bits.
    Large(dashu_int::IBig),
    Table(Entries),
    Shaped {
        prototype: Value,
        properties: Entries,
    },
    Cursor {
        subject: Value,
        next: usize,
        key: Value,
        value: Value,
    },
    Record(RecordName, Vec<Value>),
    Closure(Rc<Closure>),
    Continuation(Continuation),
}

/// Two values are *alike* if they have the same key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Null,
    NoValues,
    Boolean(bool),
    Integer(i64),
    Int32(i32),
    Float(u64),
    Text(Text),
    At(Address),
}

#[derive(Default)]
pub struct Entries {
    /// In the order of insertion. A removed one leaves a gap, so that cursors keep their places.
    pub list: Vec<Option<(Value, Value)>>,
    pub places: HashMap<Key, usize>,
}

#[derive(Default)]
pub struct Store {
    objects: Vec<Object>,
    interned: HashMap<Text, Value>,
}

impl Value {
    pub fn is_true(self) -> bool {
        !matches!(self, Value::Null | Value::Boolean(false))
    }

    pub fn count(number: usize) -> Value {
        Value::Integer(number as i64)
    }
}

impl Machine<'_, '_, '_> {
    pub fn object(&self, value: Value) -> Option<&Object> {
        if let Value::At(Address(at)) = value { self.store.objects.get(at) } else { None }
    }

    pub fn object_mut(&mut self, value: Value) -> Option<&mut Object> {
        if let Value::At(Address(at)) = value { self.store.objects.get_mut(at) } else { None }
    }

    pub fn add(&mut self, object: Object) -> Outcome<Value> {
        let content = match &object {
            Object::Text(text) => text.len() / 2,
            Object::Vector(values) => values.len(),
            Object::Array(values) | Object::Record(_, values) => 2 * values.len(),
            _ => 0,
        };
        self.console.allocate(size_of::<Object>() / 8 + content)?;
        self.store.objects.push(object);
        Ok(Value::At(Address(self.store.objects.len() - 1)))
    }

    pub fn list(&mut self, items: &[Value]) -> Outcome<Value> {
        items.iter().rev().try_fold(Value::Null, |rest, &item| self.add(Object::Pair(item, rest)))
    }

    pub fn characters(&self, content: &str) -> Text {
        match self.program.has_byte_texts {
            true => content.bytes().map(char::from).collect(),
            false => content.chars().collect(),
        }
    }

    pub fn new_text(&mut self, content: &str) -> Attempt {
        Ok(self.add(Object::Text(self.characters(content)))?)
    }

    pub fn intern(&mut self, text: Text) -> Outcome<Value> {
        if let Some(&known) = self.store.interned.get(&text) {
            return Ok(known);
        }
        let value = self.add(Object::Text(text.clone()))?;
        self.store.interned.insert(text, value);
        Ok(value)
    }

    pub fn key(&self, value: Value) -> Key {
        match (value, self.object(value)) {
            (_, Some(Object::Text(text))) => Key::Text(text.clone()),
            (Value::Null, _) => Key::Null,
            (Value::NoValues, _) => Key::NoValues,
            (Value::Boolean(truth), _) => Key::Boolean(truth),
            (Value::Integer(number), _) => Key::Integer(number),
            (Value::Int32(number), _) => Key::Int32(number),
            (Value::Float(number), _) if number.is_nan() => Key::Float(f64::NAN.to_bits()),
            (Value::Float(number), _) => Key::Float(number.to_bits()),
            (Value::At(address), _) => Key::At(address),
        }
    }

    pub fn describe(&self, value: Value) -> String {
        let object = match value {
            Value::Null => return "null".to_owned(),
            Value::NoValues => return "no values".to_owned(),
            Value::Boolean(truth) => return truth.to_string(),
            Value::Integer(number) => return number.to_string(),
            Value::Int32(number) => return number.to_string(),
            Value::Float(number) => return format!("{number:?}"),
            Value::At(Address(at)) => &self.store.objects[at],
        };
        match object {
            Object::Text(text) => {
                let shown: String = text.iter().take(CHARACTERS_SHOWN).collect();
                format!("{shown:?}{}", if text.len() > CHARACTERS_SHOWN { "..." } else { "" })
            }
            Object::Record(name, _) => format!("<{}>", self.program.record_name(*name)),
            Object::Closure(closure) => format!("the function {}", closure.function.signature.name),
            Object::Pair(..) => "a pair".to_owned(),
            Object::Array(_) => "an array".to_owned(),
            Object::Vector(_) => "a vector".to_owned(),
            Object::Large(number) => number.to_string(),
            Object::Table(_) => "a hash table".to_owned(),
            Object::Shaped { .. } => "an object".to_owned(),
            Object::Cursor { .. } => "a cursor".to_owned(),
            Object::Continuation(_) => "an internal value".to_owned(),
        }
    }

    pub fn expected<T>(&self, what: &str, found: Value) -> Attempt<T> {
        fault("operand", format!("expected {what}, but got {}", self.describe(found)))
    }

    pub fn integer(&self, value: Value) -> Attempt<i64> {
        if let Value::Integer(it) = value { Ok(it) } else { self.expected("an integer", value) }
    }

    pub fn float(&self, value: Value) -> Attempt<f64> {
        match value {
            Value::Integer(number) => Ok(number as f64),
            Value::Float(number) => Ok(number),
            _ => match self.object(value) {
                Some(Object::Large(number)) => Ok(number.to_f64().value()),
                _ => self.expected("a number", value),
            },
        }
    }

    pub fn text(&self, value: Value) -> Attempt<Text> {
        match self.object(value) {
            Some(Object::Text(text)) => Ok(text.clone()),
            _ => self.expected("a text", value),
        }
    }

    /// What is written for a text.
    pub fn bytes(&self, value: Value) -> Attempt<Vec<u8>> {
        let text = self.text(value)?;
        Ok(match self.program.has_byte_texts {
            true => text.iter().map(|&byte| byte as u8).collect(),
            false => text.iter().collect::<String>().into_bytes(),
        })
    }

    pub fn string(&self, value: Value) -> Attempt<String> {
        Ok(String::from_utf8_lossy(&self.bytes(value)?).into_owned())
    }

    /// Of an item.
    pub fn index(&self, value: Value, length: usize) -> Attempt<usize> {
        match self.position(value, length)? {
            at if at == length => outside(at as i64, length),
            at => Ok(at),
        }
    }

    /// Before an item, or at the end.
    pub fn position(&self, value: Value, length: usize) -> Attempt<usize> {
        let at = self.integer(value)?;
        if (0..=length as i64).contains(&at) { Ok(at as usize) } else { outside(at, length) }
    }

    pub fn range(
        &self,
        start: Value,
        end: Value,
        length: usize,
    ) -> Attempt<std::ops::Range<usize>> {
        let (start, end) = (self.position(start, length)?, self.position(end, length)?);
        if start > end {
            return fault("index", format!("the start {start} is after the end {end}"));
        }
        Ok(start..end)
    }
}

pub fn outside<T>(index: i64, length: usize) -> Attempt<T> {
    fault("index", format!("index {index} is out of range for length {length}"))
}
