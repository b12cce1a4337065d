//! The primitives that emit code.

use smallvec::smallvec;
use tenter_roger::ast::{IBig, Link, Literal, Step};
use tenter_source::Diagnostic;

use super::Result;
use super::code::{Line, Operand, Operands, Operation, Path};
use super::expand::Expander;
use super::primitives::{Compound, Gives, Primitive, Takes};
use crate::rules::functions::{self, Misuse};
use crate::rules::matching::Place;
use crate::term::{Shape, Symbol, Term};

impl Expander<'_> {
    pub(super) fn plain(
        &mut self,
        operation: &Operation,
        primitive: &Primitive,
        arguments: &[Term],
        place: Place,
    ) -> Result<Term> {
        let mut operands = Operands::new();
        for (position, &argument) in arguments.iter().enumerate() {
            operands.push(match (primitive.takes(position), self.terms.shape(argument)) {
                (Takes::Frame, _) => self.frame(argument, place)?,
                (Takes::Slot, Shape::Continuation(name)) => {
                    let index = self.input.layout.continuations.index(name);
                    let unknown = || self.misuse("a declared continuation", argument, place);
                    Operand::Int(index.ok_or_else(unknown)?.into())
                }
                _ => self.value(argument, place)?,
            });
        }
        match primitive.gives {
            Gives::Control => self.code.end(operation.clone(), operands, place.program),
            Gives::Nothing => self.code.effect(operation.clone(), operands, place.program),
            _ => {
                let value = self.code.value(operation.clone(), operands, place.program);
                return Ok(self.operand_term(value));
            }
        }
        Ok(self.nothing)
    }

    pub(super) fn compound(&mut self, kind: Compound, all: &[Term], place: Place) -> Result<Term> {
        let span = place.program;
        let value = match kind {
            Compound::Null => Operand::Null,
            Compound::Int => match self.terms.shape(all[0]) {
                Shape::Int(small) if i32::try_from(small).is_ok() => Operand::Int(small as i32),
                _ => Operand::Int(self.literal(all[0], "a 32-bit integer", place)?),
            },
            Compound::Char => Operand::Int(self.character(all[0], place)?),
            Compound::Integer => {
                let integer: IBig = self.literal(all[0], "an integer", place)?;
                self.load(Literal::Integer(integer), place)
            }
            Compound::Float => {
                let float = self.literal(all[0], "a float", place)?;
                self.load(Literal::Float(float), place)
            }
            Compound::Text => {
                let text = self.terms.name(self.string(all[0], place)?).to_owned();
                self.terms.charge(text.len() / 8);
                self.load(Literal::Text(text), place)
            }
            Compound::FrameOf => match &self.list(all[0], place)?[..] {
                [] => self.code.value(Operation::NewFrame, smallvec![Operand::Int(0)], span),
                items => {
                    let values = self.values(items, place)?;
                    self.code.value(Operation::FrameOf, values, span)
                }
            },
            Compound::Get => {
                let frame = self.frame(all[0], place)?;
                match self.terms.shape(all[1]) {
                    Shape::Nil | Shape::Cons(..) => {
                        let path = self.path(all[1], place)?;
                        self.follow(frame, path, place)
                    }
                    _ => self.code.value(
                        Operation::GetSlot,
                        smallvec![frame, self.value(all[1], place)?],
                        span,
                    ),
                }
            }
            Compound::Set => return self.set(all, place).map(|()| self.nothing),
            Compound::Put => return self.put(all, place).map(|()| self.nothing),
            Compound::Link => {
                let operands = smallvec![self.frame(all[0], place)?, self.frame(all[1], place)?];
                self.code.effect(Operation::Link(self.link(all[2], place)?), operands, span);
                return Ok(self.nothing);
            }
            Compound::CurrentContinuation => {
                let control = self.code.value(Operation::CurrentControl, Operands::new(), span);
                let operands = smallvec![control, self.value(all[0], place)?];
                self.code.value(Operation::NewContinuation, operands, span)
            }
            Compound::Host => {
                let (name, values) = (self.string(all[0], place)?, self.values(&all[1..], place)?);
                self.code.value(Operation::Host(name), values, span)
            }
        };
        Ok(self.operand_term(value))
    }

    fn set(&mut self, all: &[Term], place: Place) -> Result<()> {
        let (mut frame, value) = (self.frame(all[0], place)?, self.frame(all[2], place)?);
        let index = if let Shape::Nil | Shape::Cons(..) = self.terms.shape(all[1]) {
            let mut path = self.path(all[1], place)?;
            let Some(Step::Slot(slot)) = path.pop() else {
                return Err(self.misuse("a path that ends in a slot", all[1], place));
            };
            frame = self.follow(frame, path, place);
            Operand::Int(slot as i32)
        } else {
            self.value(all[1], place)?
        };
        self.code.effect(Operation::Set, smallvec![frame, index, value], place.program);
        Ok(())
    }

    fn put(&mut self, all: &[Term], place: Place) -> Result<()> {
        let target = match self.value(all[0], place)? {
            own @ Operand::Register(register) if !self.code.is_stable(own) => Some(register),
            _ => return Err(self.misuse("a register from `!` or `register`", all[0], place)),
        };
        let operands = smallvec![self.value(all[1], place)?];
        self.code.emit(Line { target, operation: Operation::Copy, operands, span: place.program });
        Ok(())
    }

    fn load(&mut self, literal: Literal, place: Place) -> Operand {
        self.code.value(Operation::Literal(Box::new(literal)), Operands::new(), place.program)
    }

    fn follow(&mut self, frame: Operand, path: Path, place: Place) -> Operand {
        if path.is_empty() {
            return frame;
        }
        self.code.value(Operation::Get(path), smallvec![frame], place.program)
    }

    pub(super) fn refuse(&self, misuse: Misuse, place: Place) -> Box<Diagnostic> {
        self.fault(place, &misuse.message(self.terms))
    }

    pub(super) fn misuse(
        &self,
        wanted: &'static str,
        found: Term,
        place: Place,
    ) -> Box<Diagnostic> {
        self.refuse(Misuse { wanted, found }, place)
    }

    pub(super) fn value(&self, term: Term, place: Place) -> Result<Operand> {
        match self.terms.shape(term) {
            Shape::Operand(operand) => Ok(operand),
            // A rule that has jumped away need not give a value.
            _ if term == self.jumped || term == self.nothing && !self.code.is_open() => {
                Ok(Operand::Null)
            }
            _ => Err(self.misuse("a run-time value", term, place)),
        }
    }

    fn values(&self, terms: &[Term], place: Place) -> Result<Operands> {
        terms.iter().map(|&term| self.value(term, place)).collect()
    }

    fn frame(&mut self, term: Term, place: Place) -> Result<Operand> {
        if !matches!(self.terms.shape(term), Shape::Nil | Shape::Cons(..)) {
            return self.value(term, place);
        }
        let path = self.path(term, place)?;
        let current = self.code.value(Operation::CurrentFrame, Operands::new(), place.program);
        Ok(self.follow(current, path, place))
    }

    fn list(&mut self, term: Term, place: Place) -> Result<Vec<Term>> {
        functions::list(term, self.terms).map_err(|misuse| self.refuse(misuse, place))
    }

    fn path(&mut self, term: Term, place: Place) -> Result<Path> {
        let (mut path, mut rest) = (Path::new(), term);
        while let Shape::Cons(step, tail) = self.terms.shape(rest) {
            path.push(match self.terms.shape(step) {
                Shape::Link(_) => Step::Link(self.link(step, place)?),
                _ => Step::Slot(self.slot(step, place)?),
            });
            rest = tail;
        }
        self.terms.charge(path.len());
        match self.terms.shape(rest) {
            Shape::Nil => Ok(path),
            _ => Err(self.misuse("a list", term, place)),
        }
    }

    pub(super) fn slot(&self, term: Term, place: Place) -> Result<u32> {
        match self.terms.shape(term) {
            Shape::Int(slot) if (0..i32::MAX.into()).contains(&slot) => Ok(slot as u32),
            _ => Err(self.misuse("a slot's number", term, place)),
        }
    }

    fn link(&self, term: Term, place: Place) -> Result<Link> {
        let index = match self.terms.shape(term) {
            Shape::Link(label) => self.input.layout.links.index(label),
            _ => None,
        };
        index.map(Link).ok_or_else(|| self.misuse("a declared link label", term, place))
    }

    pub(super) fn string(&self, term: Term, place: Place) -> Result<Symbol> {
        functions::string(term, self.terms).map_err(|misuse| self.refuse(misuse, place))
    }

    /// Digits come from the program, so it is at fault if they do not fit.
    fn literal<T: std::str::FromStr>(&self, term: Term, what: &str, place: Place) -> Result<T> {
        let digits = match self.terms.shape(term) {
            Shape::Int(value) => &value.to_string(),
            Shape::Text(text) => self.terms.name(text),
            _ => return Err(self.misuse("a compile-time number or its digits", term, place)),
        };
        let span = self.terms.span(term).unwrap_or(place.program);
        functions::decimal(digits)
            .parse()
            .map_err(|_| Diagnostic::at(span, format!("`{digits:.40}` is not {what}")).into())
    }

    fn character(&self, term: Term, place: Place) -> Result<i32> {
        let character = match self.terms.shape(term) {
            Shape::Int(code) => u32::try_from(code).ok().and_then(char::from_u32),
            Shape::Text(text) => self.terms.name(text).parse().ok(),
            _ => None,
        };
        let wrong = || self.misuse("one character or its code", term, place);
        character.map(|character| character as i32).ok_or_else(wrong)
    }
}
