//! Literals for 32-bit and for exact integers.

use tenter_objects::numbers::IBig;
use tenter_roger::open::{Action, Literal};
use tenter_source::Diagnostic;

use super::Result;
use super::expand::Expander;
use crate::rules::functions::decimal;
use crate::rules::matching::Place;
use crate::term::{Shape, Term};

impl Expander<'_> {
    /// Digits come from the program, so it is at fault if they do not fit.
    fn integer<T: std::str::FromStr>(&self, digits: Term, what: &str, place: Place) -> Result<T> {
        let text = match self.shape(digits) {
            Shape::Int(number) => &number.to_string(),
            Shape::Text(text) => self.state.terms.name(text),
            _ => return Err(self.misuse("a compile-time number or its digits", digits, place)),
        };
        let span = self.state.terms.span(digits).unwrap_or(place.program);
        let unfit = |_| Diagnostic::at(span, format!("`{text:.40}` is not {what}")).into();
        decimal(text).parse().map_err(unfit)
    }

    pub(super) fn int32(&mut self, digits: Term, place: Place) -> Result<Term> {
        let number = self.integer(digits, "a 32-bit integer", place)?;
        Ok(self.state.terms.add(Shape::Int32(number)))
    }

    pub(super) fn exact(&mut self, digits: Term, place: Place) -> Result<Term> {
        let number: IBig = self.integer(digits, "an integer", place)?;
        if let Ok(small) = i64::try_from(&number) {
            return Ok(self.state.terms.add(Shape::Int(small)));
        }
        let literal = self.out.procedure.add_literal(Literal::Integer(number));
        Ok(self.compute(Action::Copy, &[literal], place))
    }
}
