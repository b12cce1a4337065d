//! Values, environments and the store.

use std::rc::Rc;

use dashu_int::IBig;

use super::natives::Native;
use super::syntax::Lambda;
use crate::console::{deeper, stuck};
use crate::sexp::{CHAR_NAMES, Form, Sexp};
use crate::{Console, Outcome, Stop};

/// The longest text of a value.
const MAX_TEXT_BYTES: usize = 1 << 24;

pub type Name = Rc<str>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(pub usize);

/// The address of its newest variable. Each variable has the environment that it extends.
pub type Env = Option<Address>;

#[derive(Clone)]
pub enum Value {
    Nil,
    Void,
    /// In a `letrec` variable that has no value yet.
    Unset,
    Boolean(bool),
    Integer(IBig),
    Char(char),
    String(Rc<str>),
    Symbol(Name),
    /// Its parts are in two cells in a row.
    Pair(Address),
    Vector(Address, usize),
    /// Behind a pointer, which is its identity.
    Closure(Rc<(Rc<Lambda>, Env)>),
    Native(&'static Native),
}

impl Value {
    pub fn is_false(&self) -> bool {
        matches!(self, Value::Boolean(false))
    }

    pub fn is_eqv(&self, other: &Value) -> bool {
        use Value::*;
        match (self, other) {
            (Nil, Nil) | (Void, Void) => true,
            (Boolean(a), Boolean(b)) => a == b,
            (Integer(a), Integer(b)) => a == b,
            (Char(a), Char(b)) => a == b,
            (String(a), String(b)) => Rc::ptr_eq(a, b),
            (Symbol(a), Symbol(b)) => a == b,
            (Pair(a), Pair(b)) | (Vector(a, _), Vector(b, _)) => a == b,
            (Closure(a), Closure(b)) => Rc::ptr_eq(a, b),
            (Native(a), Native(b)) => a.0 == b.0,
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Store {
    pub cells: Vec<Value>,
    /// For each cell that is a variable.
    links: Vec<Option<(Name, Env)>>,
    pub random_state: u64,
    /// What is left of the input, last first, once `read` has been used.
    pub unread: Option<Vec<Sexp>>,
}

impl Store {
    pub fn allocate(
        &mut self,
        console: &mut Console,
        values: impl ExactSizeIterator<Item = Value>,
    ) -> Outcome<Address> {
        console.allocate(values.len().saturating_mul(4))?;
        let address = Address(self.cells.len());
        self.cells.extend(values);
        self.links.resize(self.cells.len(), None);
        Ok(address)
    }

    /// ρ[x → α], σ[α → v]
    pub fn extend(
        &mut self,
        console: &mut Console,
        env: Env,
        name: &Name,
        value: Value,
    ) -> Outcome<Env> {
        let address = self.allocate(console, [value].into_iter())?;
        self.links[address.0] = Some((name.clone(), env));
        Ok(Some(address))
    }

    pub fn variables(&self, env: Env) -> impl Iterator<Item = (&Name, Address)> {
        let addresses = std::iter::successors(env, |address| self.links[address.0].as_ref()?.1);
        addresses.filter_map(|address| Some((&self.links[address.0].as_ref()?.0, address)))
    }

    /// ρ(x)
    pub fn address(&self, env: Env, name: &Name) -> Option<Address> {
        self.variables(env).find(|variable| variable.0 == name).map(|variable| variable.1)
    }

    pub fn pair(&mut self, console: &mut Console, first: Value, rest: Value) -> Outcome<Value> {
        self.allocate(console, [first, rest].into_iter()).map(Value::Pair)
    }

    pub fn list(
        &mut self,
        console: &mut Console,
        items: Vec<Value>,
        tail: Value,
    ) -> Outcome<Value> {
        items.into_iter().try_rfold(tail, |rest, first| self.pair(console, first, rest))
    }

    pub fn vector(
        &mut self,
        console: &mut Console,
        items: impl ExactSizeIterator<Item = Value>,
    ) -> Outcome<Value> {
        let length = items.len();
        // The extra cell gives an empty vector an address of its own.
        self.allocate(console, [Value::Void].into_iter())?;
        Ok(Value::Vector(self.allocate(console, items)?, length))
    }

    /// The pairs of a list, each with its first part, and what follows the last.
    pub fn spine(&self, list: &Value) -> Outcome<(Vec<(Value, Value)>, Value)> {
        let (mut pairs, mut rest) = (Vec::new(), list);
        while let Value::Pair(Address(at)) = rest {
            if pairs.len() > self.cells.len() {
                return Err(Stop::Beyond("a list is circular".to_owned()));
            }
            pairs.push((rest.clone(), self.cells[*at].clone()));
            rest = &self.cells[at + 1];
        }
        Ok((pairs, rest.clone()))
    }

    pub fn items(&self, list: &Value) -> Outcome<Vec<Value>> {
        match self.spine(list)? {
            (pairs, Value::Nil) => Ok(pairs.into_iter().map(|(_, first)| first).collect()),
            _ => self.expected("a list", list),
        }
    }

    pub fn expected<T>(&self, what: &str, value: &Value) -> Outcome<T> {
        stuck(format!("expected {what}, but got {}", self.brief(value)))
    }

    pub fn quote(&mut self, console: &mut Console, datum: &Sexp) -> Outcome<Value> {
        let mut all = |items: &[Sexp]| {
            items.iter().map(|it| self.quote(console, it)).collect::<Outcome<Vec<_>>>()
        };
        Ok(match &datum.form {
            Form::Integer(number) => Value::Integer(number.clone()),
            Form::Boolean(truth) => Value::Boolean(*truth),
            Form::Char(character) => Value::Char(*character),
            Form::String(text) => Value::String(text.clone()),
            Form::Symbol(name) => Value::Symbol(name.clone()),
            Form::List(items, tail) => {
                let items = all(items)?;
                let tail =
                    tail.as_ref().map_or(Ok(Value::Nil), |tail| self.quote(console, tail))?;
                self.list(console, items, tail)?
            }
            Form::Vector(items) => {
                let items = all(items)?;
                self.vector(console, items.into_iter())?
            }
        })
    }

    pub fn write(&self, value: &Value) -> Outcome<String> {
        self.text(value, Style::Write)
    }

    pub fn text(&self, value: &Value, style: Style) -> Outcome<String> {
        let mut printer =
            Printer { store: self, style, text: String::new(), max_bytes: MAX_TEXT_BYTES };
        printer.put(value, 0).map(|()| printer.text)
    }

    pub fn brief(&self, value: &Value) -> String {
        let mut printer =
            Printer { store: self, style: Style::Write, text: String::new(), max_bytes: 60 };
        let is_whole = printer.put(value, 0).is_ok();
        crate::console::brief(&printer.text) + if is_whole { "" } else { "..." }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Display,
    Write,
}

struct Printer<'a> {
    store: &'a Store,
    style: Style,
    text: String,
    max_bytes: usize,
}

impl Printer<'_> {
    fn put(&mut self, value: &Value, depth: usize) -> Outcome {
        if self.text.len() > self.max_bytes {
            return Err(Stop::Beyond("a value's text is too long".to_owned()));
        }
        let (cells, is_plain) = (&self.store.cells, self.style == Style::Display);
        let atom = match value {
            Value::Nil => "()".to_owned(),
            Value::Void | Value::Unset => "#<void>".to_owned(),
            Value::Boolean(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
            Value::Integer(number) => number.to_string(),
            Value::Char(character) if is_plain => character.to_string(),
            Value::Char(character) => match CHAR_NAMES.iter().find(|named| named.1 == *character) {
                Some((name, _)) => format!("#\\{name}"),
                None => format!("#\\{character}"),
            },
            Value::String(text) if !is_plain => format!("{text:?}"),
            Value::String(text) | Value::Symbol(text) => text.to_string(),
            Value::Closure(_) | Value::Native(_) => "#<procedure>".to_owned(),
            Value::Pair(_) => {
                let (mut separator, mut rest) = ("(", value);
                while let Value::Pair(Address(at)) = rest {
                    self.text += std::mem::replace(&mut separator, " ");
                    self.put(&cells[*at], deeper(depth)?)?;
                    rest = &cells[at + 1];
                }
                if !matches!(rest, Value::Nil) {
                    self.text += " . ";
                    self.put(rest, deeper(depth)?)?;
                }
                ")".to_owned()
            }
            Value::Vector(Address(start), length) => {
                self.text += "#(";
                for (index, item) in cells[*start..][..*length].iter().enumerate() {
                    self.text += if index > 0 { " " } else { "" };
                    self.put(item, deeper(depth)?)?;
                }
                ")".to_owned()
            }
        };
        self.text += &atom;
        Ok(())
    }
}
