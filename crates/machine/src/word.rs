//! Words, and the arithmetic on them that cannot leave a trace.

use std::ops;

use tenter_jit::Binary;

use crate::Context;
use crate::context::Raw;

/// An `i64` that the guest computes with. It lasts for one step.
///
/// `+`, `-`, `*` and negation wrap. `&`, `|`, `^` and `!` work on bits. `<<` and `>>` use the low six
/// bits of the count, and `>>` keeps the sign. The right operand may be an `i64`. Comparing, dividing
/// and checked arithmetic are methods of [`Step`](crate::Step).
#[derive(Clone, Copy)]
pub struct Word<C: Context> {
    pub(crate) cx: C,
    pub(crate) raw: Raw<C>,
}

/// A [`Word`] or an `i64`. The trait is sealed.
pub trait Operand<C: Context>: Copy + Sealed<C> {}

/// Keeps the method of `Sealed` out of reach.
pub struct Within<C>(C);

pub trait Sealed<C: Context> {
    fn within(self, cx: Within<C>) -> Raw<C>;
}

#[inline(always)]
pub(crate) fn raw<C: Context>(cx: C, operand: impl Operand<C>) -> Raw<C> {
    operand.within(Within(cx))
}

impl<C: Context> Operand<C> for Word<C> {}
impl<C: Context> Sealed<C> for Word<C> {
    #[inline(always)]
    fn within(self, _: Within<C>) -> Raw<C> {
        self.raw
    }
}

impl<C: Context> Operand<C> for i64 {}
impl<C: Context> Sealed<C> for i64 {
    #[inline(always)]
    fn within(self, Within(cx): Within<C>) -> Raw<C> {
        cx.int(self)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident,)*) => {$(
        impl<C: Context, B: Operand<C>> ops::$name<B> for Word<C> {
            type Output = Word<C>;

            #[inline(always)]
            fn $method(self, other: B) -> Word<C> {
                let cx = self.cx;
                cx.count();
                Word { cx, raw: cx.binary(Binary::$op, self.raw, raw(cx, other)) }
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Sub,
    Mul mul Mul,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
    Shl shl ShiftLeft,
    Shr shr ShiftRight,
}

impl<C: Context> ops::Neg for Word<C> {
    type Output = Word<C>;

    #[inline(always)]
    fn neg(self) -> Word<C> {
        Word { raw: self.cx.int(0), ..self } - self
    }
}

impl<C: Context> ops::Not for Word<C> {
    type Output = Word<C>;

    #[inline(always)]
    fn not(self) -> Word<C> {
        self ^ -1
    }
}
