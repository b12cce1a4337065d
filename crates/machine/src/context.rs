//! The link between one step and the JIT's context.
//!
//! A step never holds a value of the context's type, so it cannot reach the methods here. In the
//! interpreter the cursor is a local that inlining dissolves, with its flags and its count.

use std::cell::{Cell, RefCell};

use tenter_heap::Value;
use tenter_jit::{self as jit, Access, Cmp, Context as _, Effect, HelperId, Place, Region, Test};

use crate::state::{Core, State, Stop};
use crate::{Layout, MAX_OPERATIONS, Machine};

/// How many values one copy of a promotion specialises on.
const MAX_PROMOTIONS: u8 = 24;
const MEMORY: Access = Access { cell: jit::Cell::Word, region: Region(0), mutable: true };
const MAILBOX: Access = Access { region: Region::VOLATILE, ..MEMORY };

/// How a step is being run: only executed, or also recorded. A step is generic over this, so Rust
/// compiles it once for each. The trait is sealed.
pub trait Context: Sealed<<Self as Context>::Machine> {
    /// The machine whose step this is.
    type Machine: Machine;
}

/// A word of the JIT's context.
pub type Raw<C> = <<C as Sealed<<C as Context>::Machine>>::Inner as jit::Context>::Word;
type Bits<I> = <I as jit::Context>::Word;

#[derive(Default)]
pub struct Progress {
    operations: Cell<usize>,
    /// An operation has failed. The step goes on with stand-in results, and has no effects.
    pub has_failed: Cell<bool>,
    pub has_allocated: Cell<bool>,
}

pub struct Cursor<'i, I> {
    inner: RefCell<&'i mut I>,
    layout: Layout,
    progress: Progress,
}

impl<'i, I> Cursor<'i, I> {
    #[inline(always)]
    pub fn new(inner: &'i mut I, layout: Layout) -> Self {
        Cursor { inner: RefCell::new(inner), layout, progress: Progress::default() }
    }
}

pub trait Sealed<M: Machine>: Copy {
    type Inner: jit::Context;

    fn layout(self) -> Layout;
    fn progress(&self) -> &Progress;
    fn inner<R>(self, action: impl FnOnce(&mut Self::Inner) -> R) -> R;
    fn state<R>(self, action: impl FnOnce(&M, &mut State<M>) -> R) -> R;

    /// Every public operation calls this exactly once, so the count is the same in both contexts.
    #[inline(always)]
    fn count(self) {
        let operations = &self.progress().operations;
        assert!(
            operations.get() < MAX_OPERATIONS,
            "a step may make at most MAX_OPERATIONS operations"
        );
        operations.set(operations.get() + 1);
    }

    #[inline(always)]
    fn has_failed(self) -> bool {
        self.progress().has_failed.get()
    }

    /// Stops the machine at this step. The first reason counts.
    #[inline(always)]
    fn fail(self, stop: Stop<M::Exit>) {
        if !self.progress().has_failed.replace(true) {
            self.state(|_, state| state.stop = Some(stop));
        }
    }

    #[inline(always)]
    fn int(self, number: i64) -> Bits<Self::Inner> {
        self.inner(|inner| inner.int(number))
    }

    #[inline(always)]
    fn value(self, value: Value) -> Bits<Self::Inner> {
        self.inner(|inner| inner.value(value))
    }

    #[inline(always)]
    fn peek(self, word: Bits<Self::Inner>) -> u64 {
        self.inner(|inner| inner.peek(word))
    }

    #[inline(always)]
    fn binary(
        self,
        op: jit::Binary,
        a: Bits<Self::Inner>,
        b: Bits<Self::Inner>,
    ) -> Bits<Self::Inner> {
        self.inner(|inner| inner.binary(op, a, b))
    }

    #[inline(always)]
    fn compare(self, cmp: Cmp, a: Bits<Self::Inner>, b: Bits<Self::Inner>) -> bool {
        self.inner(|inner| inner.holds(Test::Int(cmp, a, b)))
    }

    /// Whether a trace is being recorded that may still specialise on a value here.
    #[inline(always)]
    fn may_promote(self) -> bool {
        Self::Inner::RECORDS && self.inner(|inner| inner.misses()) < MAX_PROMOTIONS
    }

    #[inline(always)]
    fn call(
        self,
        helper: HelperId,
        effect: Effect,
        arguments: &[Bits<Self::Inner>],
    ) -> Option<Bits<Self::Inner>> {
        if self.has_failed() {
            return None;
        }
        let result = self.inner(|inner| inner.call(helper, effect, arguments));
        self.progress().has_failed.set(result.is_none());
        result
    }

    /// The word that the latest helper has posted.
    #[inline(always)]
    fn posted(self) -> Bits<Self::Inner> {
        let object = self.int(self.state(|_, state| state.mailbox() as i64));
        let place = Place { object, index: self.int(0), access: MAILBOX };
        self.inner(|inner| inner.load(place))
    }

    #[inline(always)]
    fn in_memory(self, index: Bits<Self::Inner>) -> Place<Bits<Self::Inner>> {
        let object = self.int(self.state(|_, state| state.memory_start() as i64));
        Place { object, index, access: MEMORY }
    }
}

impl<'m, M: Machine + 'm, I: jit::Context<Machine = Core<'m, M>>> Context for &Cursor<'_, I> {
    type Machine = M;
}

impl<'m, M: Machine + 'm, I: jit::Context<Machine = Core<'m, M>>> Sealed<M> for &Cursor<'_, I> {
    type Inner = I;

    #[inline(always)]
    fn layout(self) -> Layout {
        self.layout
    }

    #[inline(always)]
    fn progress(&self) -> &Progress {
        &self.progress
    }

    #[inline(always)]
    fn inner<R>(self, action: impl FnOnce(&mut I) -> R) -> R {
        action(&mut self.inner.borrow_mut())
    }

    #[inline(always)]
    fn state<R>(self, action: impl FnOnce(&M, &mut State<M>) -> R) -> R {
        let mut inner = self.inner.borrow_mut();
        let core = inner.machine();
        action(core.machine, &mut core.state)
    }
}
