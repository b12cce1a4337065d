//! The numbers by which a trace refers to things outside it.

use tenter_heap::{Value, tag};

use super::ops::Ty;

/// The position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u32);

impl Pc {
    #[inline(always)]
    pub fn next(self) -> Pc {
        Pc(self.0 + 1)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The form in which frames and [`Context::dispatch`](crate::Context::dispatch) hold a position.
    #[inline(always)]
    pub fn to_value(self) -> Value {
        Value::index(self.index())
    }

    #[inline(always)]
    pub fn from_value(value: Value) -> Pc {
        Pc::from_bits(value.bits())
    }

    /// As `from_value`, for the value's bits.
    #[inline(always)]
    pub fn from_bits(bits: u64) -> Pc {
        Pc((bits >> tag::BITS) as u32)
    }
}

/// A word of the current frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u16);

/// Names a Rust function that traces call through [`Machine::call`](crate::Machine::call).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HelperId(pub u32);

/// What a helper may do to memory that the machine's steps also read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It may read, allocate, and do input and output.
    Reads,
    /// It may also change existing objects.
    Writes,
}

/// Something that compiled code takes for granted and does not check, such as a global's value.
///
/// A machine gets one from [`Tables::new_assumption`](crate::Tables::new_assumption), names it to
/// [`Context::assume`](crate::Context::assume) wherever a step relies on it, and gives it to
/// [`Jit::retire`](crate::Jit::retire) when it no longer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assumption(pub(crate) u64);

impl Assumption {
    /// A fixnum, so that an object can hold it.
    pub fn to_value(self) -> Value {
        Value::index(self.0 as usize)
    }

    pub fn from_value(value: Value) -> Option<Assumption> {
        Some(Assumption(value.as_fixnum()? as u64))
    }
}

/// A constant in a form that outlives collections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Bits(u64),
    /// An index into the [`Objects`].
    Object(u32),
}

/// The objects that traces hold as constants. The collector updates them here.
pub(crate) trait Objects {
    /// The same object always gets the same index.
    fn index_of(&mut self, object: Value) -> u32;
    fn get(&self, index: u32) -> Value;

    fn intern(&mut self, ty: Ty, bits: u64) -> Constant {
        if ty != Ty::Value || !tag::is_pointer(bits) {
            return Constant::Bits(bits);
        }
        // SAFETY: the word is a value, and no collection runs while a trace is built.
        Constant::Object(self.index_of(unsafe { Value::from_bits(bits) }))
    }

    /// `None` for raw bits that no value has. Valid until the next collection.
    #[inline]
    fn value(&self, constant: Constant) -> Option<Value> {
        match constant {
            Constant::Bits(bits) => Value::immediate(bits),
            Constant::Object(index) => Some(self.get(index)),
        }
    }

    /// Valid until the next collection.
    #[inline]
    fn read(&self, constant: Constant) -> u64 {
        match constant {
            Constant::Bits(bits) => bits,
            Constant::Object(index) => self.get(index).bits(),
        }
    }
}
