//! Integers as endless strings of bits, in two's complement.

use std::ops::{BitAnd, BitOr, BitXor};

use tenter_heap::{Heap, HeapFull};

use super::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

impl Bitwise {
    #[inline(always)]
    fn apply<T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T>>(
        self,
        a: T,
        b: T,
    ) -> T {
        match self {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
        }
    }
}

impl Integer {
    #[inline(always)]
    pub fn bitwise(self, op: Bitwise, other: Integer, heap: &mut Heap) -> Result<Self, HeapFull> {
        match self.to_short().zip(other.to_short()) {
            Some((a, b)) => Integer::from_i128(heap, op.apply(a, b)),
            None => Integer::from_big(heap, &op.apply(self.to_big(), other.to_big())),
        }
    }

    #[inline]
    pub fn shifted_left(self, count: usize, heap: &mut Heap) -> Result<Integer, HeapFull> {
        let fits = |_: &i128| self.bits().saturating_add(count) < i128::BITS as usize;
        match self.to_short().filter(fits) {
            Some(short) => Integer::from_i128(heap, short << count),
            None => Integer::from_big(heap, &(self.to_big() << count)),
        }
    }

    /// Rounds down.
    #[inline]
    pub fn shifted_right(self, count: usize, heap: &mut Heap) -> Result<Integer, HeapFull> {
        match self.to_short() {
            _ if count >= self.bits() => Ok(Integer::from(-i32::from(self.is_negative()))),
            Some(short) => Integer::from_i128(heap, short >> count),
            None => Integer::from_big(heap, &(self.to_big() >> count)),
        }
    }
}
