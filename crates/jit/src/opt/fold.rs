//! Constant folding and algebra. Every rewrite keeps the result's type and its exact bits, so none
//! applies to floats beyond evaluating constants.

use tenter_heap::{Form, Kinds, Value};

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::facts::Range;
use crate::ir::{Ref, Ty};
use crate::ops::{Binary, Unary};

impl Optimiser<'_> {
    pub(super) fn fold_unary(&mut self, op: Unary, a: Ref) -> Option<Ref> {
        if !self.passes.has(Pass::Fold) {
            return None;
        }
        let info = self.info(a);
        match (op, info.def) {
            (_, Def::Constant(bits)) => {
                let ty = self.unary_facts(op, a).0;
                Some(self.constant(ty, op.eval(bits)?))
            }
            // untag(tag(x)) = x
            (Unary::Untag, Def::Unary(Unary::TagFixnum | Unary::TagInt32, x))
            | (Unary::UntagChar, Def::Unary(Unary::TagChar, x))
            | (Unary::UnboxFloat, Def::Unary(Unary::BoxFloat, x))
            // tag(untag(x)) = x, if x had that tag
            | (Unary::TagChar, Def::Unary(Unary::UntagChar, x))
            | (Unary::BoxFloat, Def::Unary(Unary::UnboxFloat, x)) => Some(x),
            (Unary::TagFixnum, Def::Unary(Unary::Untag, x)) if self.info(x).known.kinds == Kinds::FIXNUM => Some(x),
            (Unary::TagInt32, Def::Unary(Unary::Untag, x)) if self.info(x).known.kinds == Kinds::INT32 => Some(x),
            // untag(tag(x) + n) = x + untag(n)
            (Unary::Untag, Def::Binary(Binary::Add, tagged, step)) if self.bits(step).is_some() => {
                let Def::Unary(Unary::TagFixnum, x) = self.info(tagged).def else { return None };
                let (range, step) = (self.unary_facts(op, a).2, self.unary(op, step));
                let sum = self.binary(Binary::Add, x, step);
                Some(self.within(sum, range))
            }
            (Unary::Wrap32, _) if info.range.within(Range::INT32) => Some(a),
            // wrap(wrap(x) + y) = wrap(x + y): the low half does not depend on the high half.
            (Unary::Wrap32, Def::Binary(op @ (Binary::Add | Binary::Sub | Binary::Mul), x, y)) => {
                let (wide_x, wide_y) = (self.unwrapped(x), self.unwrapped(y));
                if (wide_x, wide_y) == (x, y) {
                    return None;
                }
                let wide = self.binary(op, wide_x, wide_y);
                Some(self.unary(Unary::Wrap32, wide))
            }
            (Unary::Length, Def::Virtual(Form::Object(_, length), _)) => Some(self.int(length.into())),
            (Unary::ShapeNumber, _) => info.known.shape.map(|shape| self.int(shape.number().into())),
            _ => None,
        }
    }

    /// The operand of a wrap that nothing else has used, so that looking through it saves work.
    fn unwrapped(&self, word: Ref) -> Ref {
        match self.info(word).def {
            Def::Unary(Unary::Wrap32, wide) if !self.was_captured(word) => wide,
            _ => word,
        }
    }

    /// A commuting operation has its constant second.
    pub(super) fn fold_binary(&mut self, op: Binary, a: Ref, b: Ref) -> Option<Ref> {
        if !self.passes.has(Pass::Fold) {
            return None;
        }
        let ty = self.info(a).ty;
        let constant = self.bits(b)?;
        if let Some(first) = self.bits(a) {
            return Some(self.constant(ty, op.eval(first, constant)));
        }
        if self.info(b).known.kinds.within(Kinds::BOOLEAN) {
            // x & true = x, x & false = false, and the other way round for |
            return Some(if (op == Binary::And) == (constant == Value::TRUE.bits()) {
                a
            } else {
                b
            });
        }
        match (op, constant as i64) {
            (
                Binary::Add
                | Binary::Sub
                | Binary::Or
                | Binary::Xor
                | Binary::ShiftLeft
                | Binary::ShiftRight,
                0,
            )
            | (Binary::Mul | Binary::Div, 1)
            | (Binary::And, -1) => Some(a),
            (Binary::Mul | Binary::And, 0) => Some(self.constant(ty, 0)),
            // ((x & m) + n) & m = (x + n) & m, if m has only low bits
            (Binary::And, mask @ 1..) if (constant + 1).is_power_of_two() && ty == Ty::Int => {
                if self.info(a).range.within(Range::new(0, mask)) {
                    return Some(a);
                }
                let (masked, offset) = self.base_and_offset(a);
                let Def::Binary(Binary::And, x, inner) = self.info(masked).def else { return None };
                let offset =
                    (inner == b && !self.was_captured(masked)).then(|| self.int(offset))?;
                let sum = self.binary(Binary::Add, x, offset);
                Some(self.binary(op, sum, b))
            }
            // x * 2^n = x << n
            (Binary::Mul, 2..) if constant.is_power_of_two() && ty == Ty::Int => {
                let count = self.int(constant.trailing_zeros().into());
                Some(self.binary(Binary::ShiftLeft, a, count))
            }
            _ => None,
        }
    }
}
