//! The function A, which the thesis leaves out. Numbers are integers.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};
use tenter_source::Sources;

use super::store::{Address, Store, Style, Value};
use crate::console::{deeper, stuck};
use crate::{Console, Outcome, Stop, sexp};

/// A name, the least and the most arguments, and the function.
pub type Native = (&'static str, usize, usize, fn(&mut Call) -> Outcome<Value>);

const ANY: usize = usize::MAX;

pub struct Call<'a, 'c> {
    name: &'static str,
    store: &'a mut Store,
    console: &'a mut Console<'c>,
    arguments: &'a [Value],
}

pub fn named(name: &str) -> Outcome<Value> {
    let found = NATIVES.iter().find(|native| native.0 == name).map(Value::Native);
    found.map_or_else(
        || stuck(format!("`{name}` is not defined, and is none of the model's natives")),
        Ok,
    )
}

pub fn apply(
    native: &Native,
    store: &mut Store,
    console: &mut Console,
    arguments: &[Value],
) -> Outcome<Value> {
    let &(name, least, most, function) = native;
    if !(least..=most).contains(&arguments.len()) {
        return stuck(format!("`{name}` does not take {} arguments", arguments.len()));
    }
    function(&mut Call { name, store, console, arguments })
}

fn truth(holds: bool) -> Outcome<Value> {
    Ok(Value::Boolean(holds))
}

macro_rules! is {
    ($pattern:pat) => {
        |call| truth(matches!(call.arguments[0], $pattern))
    };
}

const NATIVES: &[Native] = &[
    ("+", 0, ANY, |call| call.fold(0, |a, b| a + b)),
    ("*", 0, ANY, |call| call.fold(1, |a, b| a * b)),
    ("-", 1, ANY, |call| call.fold(0, |a, b| a - b)),
    ("min", 1, ANY, |call| {
        Ok(Value::Integer(call.integers()?.into_iter().min().unwrap_or_default()))
    }),
    ("max", 1, ANY, |call| {
        Ok(Value::Integer(call.integers()?.into_iter().max().unwrap_or_default()))
    }),
    ("gcd", 0, ANY, |call| {
        call.fold(0, |a, b| if a.is_zero() { b.abs() } else { a.gcd(b).into() })
    }),
    ("quotient", 2, 2, |call| call.divide(|a, b| a / b)),
    ("remainder", 2, 2, |call| call.divide(|a, b| a % b)),
    ("modulo", 2, 2, |call| call.divide(|a, b| (a % &b + &b) % b)),
    ("abs", 1, 1, |call| Ok(Value::Integer(call.integer(0)?.abs()))),
    ("add1", 1, 1, |call| Ok(Value::Integer(call.integer(0)? + 1))),
    ("sub1", 1, 1, |call| Ok(Value::Integer(call.integer(0)? - 1))),
    ("=", 1, ANY, |call| call.compare(IBig::eq)),
    ("<", 1, ANY, |call| call.compare(IBig::lt)),
    (">", 1, ANY, |call| call.compare(IBig::gt)),
    ("<=", 1, ANY, |call| call.compare(IBig::le)),
    (">=", 1, ANY, |call| call.compare(IBig::ge)),
    ("zero?", 1, 1, |call| truth(call.integer(0)?.is_zero())),
    ("even?", 1, 1, |call| truth(call.integer(0)? % 2_i8 == 0)),
    ("odd?", 1, 1, |call| truth(call.integer(0)? % 2_i8 != 0)),
    ("random", 1, 1, |call| call.random()),
    ("not", 1, 1, is!(Value::Boolean(false))),
    ("null?", 1, 1, is!(Value::Nil)),
    ("pair?", 1, 1, is!(Value::Pair(_))),
    ("vector?", 1, 1, is!(Value::Vector(..))),
    ("symbol?", 1, 1, is!(Value::Symbol(_))),
    ("string?", 1, 1, is!(Value::String(_))),
    ("char?", 1, 1, is!(Value::Char(_))),
    ("boolean?", 1, 1, is!(Value::Boolean(_))),
    ("number?", 1, 1, is!(Value::Integer(_))),
    ("integer?", 1, 1, is!(Value::Integer(_))),
    ("procedure?", 1, 1, is!(Value::Native(_))),
    ("list?", 1, 1, |call| truth(call.store.items(&call.arguments[0]).is_ok())),
    ("eq?", 2, 2, |call| truth(call.arguments[0].is_eqv(&call.arguments[1]))),
    ("eqv?", 2, 2, |call| truth(call.arguments[0].is_eqv(&call.arguments[1]))),
    ("equal?", 2, 2, |call| {
        call.is_equal(&call.arguments[0], &call.arguments[1], 0).and_then(truth)
    }),
    ("cons", 2, 2, |call| {
        call.store.pair(call.console, call.arguments[0].clone(), call.arguments[1].clone())
    }),
    ("car", 1, 1, |call| call.part()),
    ("cdr", 1, 1, |call| call.part()),
    ("caar", 1, 1, |call| call.part()),
    ("cadr", 1, 1, |call| call.part()),
    ("cdar", 1, 1, |call| call.part()),
    ("cddr", 1, 1, |call| call.part()),
    ("cadar", 1, 1, |call| call.part()),
    ("caddr", 1, 1, |call| call.part()),
    ("cdddr", 1, 1, |call| call.part()),
    ("cadddr", 1, 1, |call| call.part()),
    ("set-car!", 2, 2, |call| call.set(call.pair(&call.arguments[0])?)),
    ("set-cdr!", 2, 2, |call| call.set(call.pair(&call.arguments[0])? + 1)),
    ("list", 0, ANY, |call| call.store.list(call.console, call.arguments.to_vec(), Value::Nil)),
    ("length", 1, 1, |call| Ok(Value::Integer(call.items(0)?.len().into()))),
    ("list-ref", 2, 2, |call| {
        call.items(0).and_then(|all| Ok(all[call.index(all.len())?].clone()))
    }),
    ("reverse", 1, 1, |call| {
        call.store.list(call.console, call.items(0)?.into_iter().rev().collect(), Value::Nil)
    }),
    ("append", 0, ANY, |call| call.append()),
    ("member", 2, 2, |call| {
        call.search(|call, pair, item| {
            Ok(call.is_equal(&call.arguments[0], &item, 0)?.then_some(pair))
        })
    }),
    ("assq", 2, 2, |call| {
        call.search(|call, _, item| {
            Ok(call.store.cells[call.pair(&item)?].is_eqv(&call.arguments[0]).then_some(item))
        })
    }),
    ("vector", 0, ANY, |call| call.store.vector(call.console, call.arguments.iter().cloned())),
    ("make-vector", 1, 2, |call| call.make_vector()),
    ("vector-length", 1, 1, |call| Ok(Value::Integer(call.vector()?.1.into()))),
    ("vector-ref", 2, 2, |call| Ok(call.store.cells[call.element()?].clone())),
    ("vector-set!", 3, 3, |call| call.set(call.element()?)),
    ("string-length", 1, 1, |call| Ok(Value::Integer(call.string(0)?.chars().count().into()))),
    ("string-ref", 2, 2, |call| {
        call.string(0)
            .map(|it| it.chars().collect::<Vec<_>>())
            .and_then(|all| Ok(Value::Char(all[call.index(all.len())?])))
    }),
    ("string<?", 2, 2, |call| truth(call.string(0)? < call.string(1)?)),
    ("string-append", 0, ANY, |call| {
        call.join(
            (0..call.arguments.len())
                .map(|at| call.string(at).map(Value::String))
                .collect::<Outcome<_>>()?,
        )
    }),
    ("list->string", 1, 1, |call| call.join(call.items(0)?)),
    ("number->string", 1, 1, |call| Ok(Value::String(call.integer(0)?.to_string().into()))),
    ("symbol->string", 1, 1, |call| call.symbol().map(Value::String)),
    ("string->symbol", 1, 1, |call| call.string(0).map(Value::Symbol)),
    ("char=?", 2, 2, |call| truth(call.character(0)? == call.character(1)?)),
    ("char->integer", 1, 1, |call| Ok(Value::Integer(u32::from(call.character(0)?).into()))),
    ("char-alphabetic?", 1, 1, |call| truth(call.character(0)?.is_alphabetic())),
    ("char-numeric?", 1, 1, |call| truth(call.character(0)?.is_numeric())),
    ("display", 1, 1, |call| call.print(Style::Display)),
    ("write", 1, 1, |call| call.print(Style::Write)),
    ("newline", 0, 0, |call| call.console.print("\n").map(|()| Value::Void)),
    ("read", 0, 0, |call| call.read()),
    ("error", 1, ANY, |call| {
        stuck(call.arguments.iter().map(|it| call.store.brief(it)).collect::<Vec<_>>().join(" "))
    }),
    ("void", 0, ANY, |_| Ok(Value::Void)),
    ("promote", 1, 1, |call| Ok(call.arguments[0].clone())),
    ("elidable", 1, 1, |call| Ok(call.arguments[0].clone())),
    ("make-base-namespace", 0, 0, |_| Ok(Value::Symbol("namespace".into()))),
    ("eval", 1, 2, |call| named(&call.symbol()?)),
];

impl Call<'_, '_> {
    fn integer(&self, at: usize) -> Outcome<IBig> {
        match &self.arguments[at] {
            Value::Integer(number) => Ok(number.clone()),
            other => self.store.expected("an integer", other),
        }
    }

    fn string(&self, at: usize) -> Outcome<Rc<str>> {
        match &self.arguments[at] {
            Value::String(text) => Ok(text.clone()),
            other => self.store.expected("a string", other),
        }
    }

    fn symbol(&self) -> Outcome<Rc<str>> {
        match &self.arguments[0] {
            Value::Symbol(name) => Ok(name.clone()),
            other => self.store.expected("a symbol", other),
        }
    }

    fn character(&self, at: usize) -> Outcome<char> {
        match &self.arguments[at] {
            Value::Char(character) => Ok(*character),
            other => self.store.expected("a character", other),
        }
    }

    fn pair(&self, value: &Value) -> Outcome<usize> {
        if let Value::Pair(Address(at)) = value {
            Ok(*at)
        } else {
            self.store.expected("a pair", value)
        }
    }

    fn vector(&self) -> Outcome<(usize, usize)> {
        match &self.arguments[0] {
            Value::Vector(Address(start), length) => Ok((*start, *length)),
            other => self.store.expected("a vector", other),
        }
    }

    fn items(&self, at: usize) -> Outcome<Vec<Value>> {
        self.store.items(&self.arguments[at])
    }

    /// The second argument.
    fn index(&self, length: usize) -> Outcome<usize> {
        let index = usize::try_from(self.integer(1)?).ok().filter(|&index| index < length);
        index.map_or_else(
            || self.store.expected(&format!("an index below {length}"), &self.arguments[1]),
            Ok,
        )
    }

    fn element(&self) -> Outcome<usize> {
        self.vector().and_then(|(start, length)| Ok(start + self.index(length)?))
    }

    fn integers(&self) -> Outcome<Vec<IBig>> {
        (0..self.arguments.len()).map(|at| self.integer(at)).collect()
    }

    /// With fewer than two arguments, the unit comes first.
    fn fold(&mut self, unit: u8, operation: fn(IBig, IBig) -> IBig) -> Outcome<Value> {
        let mut all = self.integers()?.into_iter();
        let first = if all.len() > 1 { all.next() } else { None }.unwrap_or(unit.into());
        all.try_fold(first, |a, b| self.console.number(operation(a, b))).map(Value::Integer)
    }

    fn divide(&self, operation: fn(IBig, IBig) -> IBig) -> Outcome<Value> {
        match (self.integer(0)?, self.integer(1)?) {
            (_, divisor) if divisor.is_zero() => stuck("division by zero"),
            (dividend, divisor) => Ok(Value::Integer(operation(dividend, divisor))),
        }
    }

    fn compare(&self, holds: fn(&IBig, &IBig) -> bool) -> Outcome<Value> {
        truth(self.integers()?.windows(2).all(|pair| holds(&pair[0], &pair[1])))
    }

    /// Park and Miller's generator from the seed 1, as the manual has it.
    fn random(&mut self) -> Outcome<Value> {
        const MODULUS: u64 = (1 << 31) - 1;
        let bound = self.integer(0)?;
        if bound <= IBig::ZERO {
            return self.store.expected("a positive integer", &self.arguments[0]);
        }
        self.store.random_state = self.store.random_state.max(1) * 48271 % MODULUS;
        Ok(Value::Integer(bound * self.store.random_state / MODULUS))
    }

    fn is_equal(&self, a: &Value, b: &Value, depth: usize) -> Outcome<bool> {
        let (left, right) = match (a, b) {
            _ if a.is_eqv(b) => return Ok(true),
            (Value::String(a), Value::String(b)) => return Ok(a == b),
            (Value::Pair(a), Value::Pair(b)) => (a.0..a.0 + 2, b.0),
            (Value::Vector(a, length), Value::Vector(b, other)) if length == other => {
                (a.0..a.0 + length, b.0)
            }
            _ => return Ok(false),
        };
        let cells = &self.store.cells;
        left.zip(right..).try_fold(true, |all, (a, b)| {
            Ok(all && self.is_equal(&cells[a], &cells[b], deeper(depth)?)?)
        })
    }

    /// Follows the letters of its own name, as in `cadr`.
    fn part(&self) -> Outcome<Value> {
        let letters = self.name[1..self.name.len() - 1].bytes();
        let step = |value: &Value, letter: u8| {
            Ok(&self.store.cells[self.pair(value)? + usize::from(letter == b'd')])
        };
        letters.rev().try_fold(&self.arguments[0], step).cloned()
    }

    /// Stores the last argument.
    fn set(&mut self, cell: usize) -> Outcome<Value> {
        self.store.cells[cell] = self.arguments[self.arguments.len() - 1].clone();
        Ok(Value::Void)
    }

    fn append(&mut self) -> Outcome<Value> {
        let Some((last, earlier)) = self.arguments.split_last() else { return Ok(Value::Nil) };
        let items = (0..earlier.len()).map(|at| self.items(at)).collect::<Outcome<Vec<_>>>()?;
        self.store.list(self.console, items.concat(), last.clone())
    }

    /// Gives `test` each pair of the second argument, with its item.
    fn search(&self, test: fn(&Call, Value, Value) -> Outcome<Option<Value>>) -> Outcome<Value> {
        let (pairs, _) = self.store.spine(&self.arguments[1])?;
        let found = pairs.into_iter().find_map(|(pair, item)| test(self, pair, item).transpose());
        found.unwrap_or_else(|| self.items(1).map(|_| Value::Boolean(false)))
    }

    fn make_vector(&mut self) -> Outcome<Value> {
        let Ok(length) = usize::try_from(self.integer(0)?) else {
            return self.store.expected("a length", &self.arguments[0]);
        };
        let fill = self.arguments.get(1).cloned().unwrap_or(Value::Integer(IBig::ZERO));
        self.store.vector(self.console, std::iter::repeat_n(fill, length))
    }

    fn join(&mut self, parts: Vec<Value>) -> Outcome<Value> {
        let text = parts
            .iter()
            .map(|part| self.store.text(part, Style::Display))
            .collect::<Outcome<String>>()?;
        self.console.allocate(text.len() / 8).map(|()| Value::String(text.into()))
    }

    fn print(&mut self, style: Style) -> Outcome<Value> {
        self.console.print(&self.store.text(&self.arguments[0], style)?).map(|()| Value::Void)
    }

    /// The first call takes all of the input.
    fn read(&mut self) -> Outcome<Value> {
        if self.store.unread.is_none() {
            self.console.flush()?;
            let file = tenter_source::read_all(&mut *self.console.input)
                .and_then(|it| Sources::default().add_bytes("", &it));
            let data = sexp::read_all(&*file.map_err(|error| error.about("the input"))?).map_err(
                |stop| match stop {
                    Stop::Stuck(fault) => Stop::Stuck(tenter_source::Diagnostic::new(format!(
                        "in the input, {}",
                        fault.message
                    ))),
                    other => other,
                },
            )?;
            self.store.unread = Some(data.into_iter().rev().collect());
        }
        match self.store.unread.as_mut().and_then(Vec::pop) {
            Some(datum) => self.store.quote(self.console, &datum),
            None => Err(Stop::Beyond("it has no value for the end of the input".to_owned())),
        }
    }
}
