//! Integers that do not overflow: inline code for fixnums, and helpers for the rest.

use tenter_heap::{Kinds, Value};
use tenter_jit::{Binary, Checked, Cmp, Context as _, Effect, Test, Unary};

use crate::context::Raw;
use crate::helpers::Large;
use crate::state::Stop;
use crate::word::raw;
use crate::{BigInt, Context, IntegerRegister, Operand, Step, Word};

const ZERO: Value = Value::index(0);

/// An integer of any size up to [`BigInt::MAX_BITS`] that the guest computes with. It lasts for one
/// step. A small one is as fast as a word with checked arithmetic; a large one is on the heap.
#[derive(Clone, Copy)]
pub struct Integer<C: Context>(pub(crate) Raw<C>);

/// Integers. If a result is too large or the heap is full, the step has no effects, and the run ends
/// with an [`Error`](crate::Error) at this instruction.
impl<C: Context> Step<C> {
    /// A constant.
    #[inline(always)]
    pub fn integer(&self, number: &BigInt) -> Integer<C> {
        self.cx.count();
        let value = number.as_fixnum().or_else(
            #[inline(always)]
            || {
                self.cx.progress().has_allocated.set(true);
                let value = self.cx.state(|_, state| number.to_value(&mut state.heap));
                value.map_err(|_| self.cx.fail(Stop::HeapFull)).ok()
            },
        );
        Integer(self.cx.value(value.unwrap_or(ZERO)))
    }

    /// Reads an integer register.
    #[inline(always)]
    pub fn get_integer(&self, register: IntegerRegister) -> Integer<C> {
        self.cx.count();
        let slot = self.cx.layout().integer_slot(register);
        Integer(self.cx.inner(|inner| inner.get(slot)))
    }

    /// The word as an integer.
    #[inline(always)]
    pub fn widen(&self, word: impl Operand<C>) -> Integer<C> {
        self.cx.count();
        let (one, word) = (self.cx.value(Value::index(1)), raw(self.cx, word));
        let constant = self.cx.inner(|inner| inner.known(word));
        if let Some(small) = constant.and_then(|bits| Value::fixnum(bits as i64)) {
            return Integer(self.cx.value(small));
        }
        match self.cx.inner(|inner| inner.checked(Checked::Mul, one, word)) {
            Some(small) => Integer(small),
            None => self.large(Large::FromWord, &[word]),
        }
    }

    /// The integer as a word, if it fits.
    #[inline(always)]
    pub fn narrow(&self, integer: Integer<C>) -> Option<Word<C>> {
        self.cx.count();
        if self.is_small(integer) {
            return Some(self.result(self.unary(Unary::Untag, integer.0)));
        }
        let fits = self.large(Large::ToWord, &[integer.0]).0;
        let fits = self.cx.inner(|inner| inner.holds(Test::Is(fits, Kinds::TRUE)));
        if fits { Some(self.result(self.cx.posted())) } else { None }
    }

    /// `a + b`
    #[inline(always)]
    pub fn integer_add(&self, a: Integer<C>, b: Integer<C>) -> Integer<C> {
        self.arithmetic(Checked::Add, Large::Add, a, b)
    }

    /// `a - b`
    #[inline(always)]
    pub fn integer_sub(&self, a: Integer<C>, b: Integer<C>) -> Integer<C> {
        self.arithmetic(Checked::Sub, Large::Sub, a, b)
    }

    /// `a * b`
    #[inline(always)]
    pub fn integer_mul(&self, a: Integer<C>, b: Integer<C>) -> Integer<C> {
        self.arithmetic(Checked::Mul, Large::Mul, a, b)
    }

    /// `a / b`, rounded towards zero, unless `b` is zero.
    #[inline(always)]
    pub fn integer_div(&self, a: Integer<C>, b: Integer<C>) -> Option<Integer<C>> {
        self.division(Binary::Div, Large::Div, a, b)
    }

    /// `a % b`, which has the sign of `a`, unless `b` is zero.
    #[inline(always)]
    pub fn integer_rem(&self, a: Integer<C>, b: Integer<C>) -> Option<Integer<C>> {
        self.division(Binary::Rem, Large::Rem, a, b)
    }

    /// Whether `a == b`.
    #[inline(always)]
    pub fn integer_equal(&self, a: Integer<C>, b: Integer<C>) -> bool {
        self.cx.count();
        // A small integer has only one form, so the other's size does not matter.
        if self.is_small(b) || self.is_small(a) {
            return self.cx.compare(Cmp::Equal, a.0, b.0);
        }
        self.compare_large(Cmp::Equal, a, b)
    }

    /// Whether `a < b`.
    #[inline(always)]
    pub fn integer_less(&self, a: Integer<C>, b: Integer<C>) -> bool {
        self.cx.count();
        if self.is_small(a) && self.is_small(b) {
            return self.cx.compare(Cmp::Less, a.0, b.0);
        }
        self.compare_large(Cmp::Less, a, b)
    }

    /// As [`promote`](Step::promote). The hint is ignored for an integer that is on the heap.
    #[inline(always)]
    pub fn promote_integer(&self, integer: Integer<C>) -> Integer<C> {
        let cx = self.cx;
        cx.count();
        let actual = cx.inner(|inner| inner.actual(integer.0));
        if cx.may_promote() && actual.is(Kinds::FIXNUM) {
            cx.compare(Cmp::Equal, integer.0, cx.value(actual));
        }
        integer
    }

    #[inline(always)]
    fn is_small(&self, integer: Integer<C>) -> bool {
        self.cx.inner(|inner| match inner.known(integer.0) {
            Some(bits) => Kinds::FIXNUM.admits(bits),
            None => inner.holds(Test::Is(integer.0, Kinds::FIXNUM)),
        })
    }

    #[inline(always)]
    fn unary(&self, op: Unary, a: Raw<C>) -> Raw<C> {
        self.cx.inner(|inner| inner.unary(op, a))
    }

    #[inline(always)]
    fn arithmetic(&self, op: Checked, large: Large, a: Integer<C>, b: Integer<C>) -> Integer<C> {
        self.cx.count();
        if self.is_small(a) && self.is_small(b) {
            let second = if op == Checked::Mul { self.unary(Unary::Untag, b.0) } else { b.0 };
            if let Some(result) = self.cx.inner(|inner| inner.checked(op, a.0, second)) {
                return Integer(result);
            }
        }
        self.large(large, &[a.0, b.0])
    }

    #[inline(always)]
    fn division(
        &self,
        op: Binary,
        large: Large,
        a: Integer<C>,
        b: Integer<C>,
    ) -> Option<Integer<C>> {
        let cx = self.cx;
        cx.count();
        if cx.compare(Cmp::Equal, b.0, cx.value(ZERO)) {
            return None;
        }
        if self.is_small(a) && self.is_small(b) {
            let (dividend, divisor) =
                (self.unary(Unary::Untag, a.0), self.unary(Unary::Untag, b.0));
            // The least fixnum divided by -1 is no fixnum.
            if op == Binary::Rem || !cx.compare(Cmp::Equal, divisor, cx.int(-1)) {
                return Some(Integer(
                    self.unary(Unary::TagFixnum, cx.binary(op, dividend, divisor)),
                ));
            }
        }
        Some(self.large(large, &[a.0, b.0]))
    }

    #[inline(always)]
    fn compare_large(&self, cmp: Cmp, a: Integer<C>, b: Integer<C>) -> bool {
        let order = self.large(Large::Compare, &[a.0, b.0]);
        self.cx.compare(cmp, order.0, self.cx.value(ZERO))
    }

    #[inline(always)]
    fn large(&self, operation: Large, operands: &[Raw<C>]) -> Integer<C> {
        self.cx.progress().has_allocated.set(true);
        match self.cx.call(operation.id(), Effect::Reads, operands) {
            Some(result) => Integer(result),
            None => Integer(self.cx.value(ZERO)),
        }
    }
}
