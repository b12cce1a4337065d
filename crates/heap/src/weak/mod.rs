//! What refers to objects without keeping them alive: weak references and ephemerons in the heap,
//! finalisers and tables outside it.
//!
//! A collection first traces what is strongly reachable, and notes the weak objects that it meets.
//! Then, in the order that Lua 5.4 has:
//!
//! 1. The values of ephemerons with live keys are traced, until there are no more.
//! 2. Weak references to what is still unreached are broken.
//! 3. Unreached objects with a finaliser are queued and traced, and 1 and 2 are done again.
//! 4. The remaining ephemerons are broken, and the tables are swept.
//!
//! A minor collection meets no old weak object, and need not: targets and keys never change, so
//! they are at least as old. An old ephemeron's young value is found by the write barrier.

mod finalisers;
mod objects;
mod settle;

use std::cell::RefCell;
use std::fmt;
use std::rc::Weak;

pub use finalisers::FinaliserQueue;
pub use objects::{Ephemeron, WeakRef};
pub(crate) use settle::{Finalising, Tracer};

use crate::{Extent, Value};
use finalisers::Finalisers;

/// Where a value is after the collection, or `None` if it has died.
pub type Survivor<'a> = &'a dyn Fn(Value) -> Option<Value>;

/// Rust data that holds values without keeping them alive. See [`Heap::weak_table`].
///
/// [`Heap::weak_table`]: crate::Heap::weak_table
pub trait WeakTable {
    /// Replaces each value by its survivor, once, and forgets those that have none. For
    /// [`Extent::Young`], values that have been through a sweep may be left out.
    ///
    /// Objects are on the move meanwhile, so it must not look inside them.
    fn sweep(&mut self, extent: Extent, survivor: Survivor);
}

/// All that is weak and outside the heap.
#[derive(Default)]
pub(crate) struct WeakRoots {
    pub queues: Vec<Finalisers>,
    pub tables: Vec<Weak<RefCell<dyn WeakTable>>>,
}

impl WeakRoots {
    /// The last step of a collection, once it is known where each survivor goes.
    pub fn sweep(&mut self, extent: Extent, survivor: Survivor) {
        self.queues.iter_mut().for_each(|queue| queue.relocate(extent, survivor));
        self.tables.retain(|table| {
            table.upgrade().map(|table| table.borrow_mut().sweep(extent, survivor)).is_some()
        });
    }
}

impl fmt::Debug for WeakRoots {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("WeakRoots").finish_non_exhaustive()
    }
}
