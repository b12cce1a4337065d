//! What the author of an interpreter provides.

use crate::{Context, Next, Step};

/// A program's positions must be less than this.
pub const MAX_POSITIONS: usize = tenter_jit::MAX_CODE;
/// The most registers of each sort that a machine may have.
pub const MAX_REGISTERS: usize = 1 << 14;
/// The most operations that one step may make. One more panics, with the JIT on or off.
pub const MAX_OPERATIONS: usize = 1024;

/// An interpreter together with the guest program that it runs.
///
/// Everything that a step reads from `self` is a constant in compiled code, so fetching and decoding
/// cost nothing there. Everything that changes belongs in registers, memory or the host.
pub trait Machine: Sync + Sized {
    /// The state that [host functions](Step::call) work on.
    type Host;
    /// What a run ends with.
    type Exit;

    /// The registers and memory that the program needs. This is asked often, so it should be cheap,
    /// and the run panics if the answer changes.
    fn layout(&self) -> Layout;

    /// Runs the instruction at position `pc`. Mark it `#[inline(always)]`, and likewise every
    /// function to which it passes `cx` or a word, or the interpreter will be slower.
    ///
    /// # Contract
    /// What a step does must depend only on `self`, `pc` and the answers of `cx`, and it must act
    /// only through `cx`. Compiled code repeats the operations on `cx` and never runs the Rust
    /// around them. A step that reads a clock or an atomic, or prints, is still memory safe, but
    /// with the JIT on it does so only while it is interpreted or recorded.
    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C>;

    /// The instruction at `pc` as text, for [dumps](crate::Options::dump).
    fn describe(&self, pc: usize) -> String {
        pc.to_string()
    }
}

/// A function with effects. It gets the host, the machine's memory and its arguments. An error ends
/// the run at the calling instruction.
pub type HostFn<M, const N: usize> =
    fn(&mut <M as Machine>::Host, &mut [i64], [i64; N]) -> Result<i64, <M as Machine>::Exit>;

/// A register that holds a [`Word`](crate::Word), counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register(pub u16);

/// A register that holds an [`Integer`](crate::Integer), counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntegerRegister(pub u16);

/// The storage of a machine. By default there is none. All of it starts as zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub(crate) registers: usize,
    pub(crate) integer_registers: usize,
    pub(crate) memory_words: usize,
}

impl Layout {
    /// Sets the number of [`Register`]s, at most [`MAX_REGISTERS`].
    #[must_use]
    pub fn registers(self, count: usize) -> Layout {
        Layout { registers: count, ..self }
    }

    /// Sets the number of [`IntegerRegister`]s, at most [`MAX_REGISTERS`].
    #[must_use]
    pub fn integer_registers(self, count: usize) -> Layout {
        Layout { integer_registers: count, ..self }
    }

    /// Sets the size of the memory, in words. Only the pages that are touched take up room.
    #[must_use]
    pub fn memory(self, words: usize) -> Layout {
        Layout { memory_words: words, ..self }
    }
}
