//! Sums of a word and constants, such as the positions of a stack pointer, kept in one form:
//! a base and an offset. Equal sums are then one word, and unequal ones are known to differ.

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::facts::Range;
use crate::ir::{Ref, Ty};
use crate::ops::{Binary, Unary};

impl Optimiser<'_> {
    /// For a fixnum the sum is exact, since fixnums never wrap.
    pub(super) fn base_and_offset(&self, word: Ref) -> (Ref, i64) {
        match self.info(word).def {
            Def::Binary(Binary::Add, base, offset) if self.bits(offset).is_some() => {
                (self.resolve(base), self.bits(offset).unwrap_or_default() as i64)
            }
            _ => (self.resolve(word), 0),
        }
    }

    /// The operands of an addition that gives `a op b`, if that is a simpler form.
    pub(super) fn as_offset(&mut self, op: Binary, a: Ref, b: Ref) -> Option<(Ref, Ref)> {
        let step = self.bits(b).filter(|_| self.passes.has(Pass::Fold))? as i64;
        let (base, offset) = self.base_and_offset(a);
        let total = match op {
            _ if self.bits(a).is_some() => return None,
            Binary::Add if offset != 0 => offset.checked_add(step)?,
            Binary::Sub => offset.checked_sub(step)?,
            _ => return None,
        };
        Some((base, self.constant(self.info(b).ty, total as u64)))
    }

    /// Whether two indices differ in every execution.
    pub(super) fn are_apart(&self, mut a: Ref, mut b: Ref) -> bool {
        if let (Def::Unary(Unary::Untag, x), Def::Unary(Unary::Untag, y)) =
            (self.info(a).def, self.info(b).def)
        {
            (a, b) = (x, y);
        }
        let ((base, offset), (other_base, other_offset)) =
            (self.base_and_offset(a), self.base_and_offset(b));
        base == other_base && offset != other_offset
    }

    /// The word that this one was computed from, and what its range says about that word.
    pub(super) fn implied_range(&self, word: Ref) -> Option<(Ref, Range)> {
        let info = self.info(word);
        let (source, op, amount) = match (info.def, self.base_and_offset(word)) {
            (Def::Unary(Unary::Untag, tagged), _) if self.is_fixnum(tagged) => {
                (tagged, Binary::Mul, 8)
            }
            (_, (base, offset)) if offset != 0 && info.ty == Ty::Value && self.is_fixnum(base) => {
                (base, Binary::Sub, offset)
            }
            _ => return None,
        };
        Some((source, Range::unless_overflow(op, info.range, Range::new(amount, amount))))
    }

    pub fn is_fixnum(&self, word: Ref) -> bool {
        self.info(word).known.kinds == tenter_heap::Kinds::FIXNUM
    }
}
