//! Values, object layout, allocation and collection.
//!
//! Allocation never collects. It only notes that a collection is due, and the heap's owner calls
//! [`Heap::collect`] at a point where it knows every root. Code between two such points can hold
//! values in ordinary variables.
//!
//! The one rule that the types do not enforce: a [`Value`] that points into the heap is valid only
//! until the next collection, unless that collection visited it as a root.

mod collector;
mod compact;
mod evacuate;
mod heap;
mod int64;
mod mapping;
mod object;
mod reach;
mod remembered;
mod shape;
mod transplant;
mod value;
mod weak;

pub use collector::CollectorKind;
pub use heap::{Extent, Heap, HeapConfig, HeapFull, HeapStats, Roots};
pub use int64::{INT64_BYTES, INT64_HEADER};
pub use mapping::Mapping;
pub use object::{Object, Pair, Record};
pub use reach::Reach;
pub use shape::{Class, Form, Layout, Shape};
pub use value::{Kind, Kinds, Value, tag};
pub use weak::{Ephemeron, FinaliserQueue, Survivor, WeakRef, WeakTable};
