//! Values, object layout, allocation and collection.
//!
//! Allocation never collects. It only notes that a collection is due, and the heap's owner calls
//! [`Heap::collect`] at a point where it knows every root. Code between two such points can hold
//! values in ordinary variables.
//!
//! # Soundness
//!
//! A [`Value`] is a plain word with no lifetime. Three unsafe functions say when it is valid:
//!
//! | Function | Its caller promises that a value which points into the heap |
//! |---|---|
//! | [`Heap::new`] | stays with that heap and its thread, and is not used once the heap is dropped |
//! | [`Heap::collect`] | is not used afterwards, unless it was visited as a root |
//! | [`Value::from_bits`] | is never made up |
//!
//! So safe code cannot forge a pointer:
//!
//! ```compile_fail,E0133
//! let forged = tenter_heap::Value::from_bits(0x1001).as_object();
//! ```
//!
//! Nor can it borrow an existing object for writing, as two copies of it could do at once:
//!
//! ```compile_fail,E0599
//! fn alias(mut one: tenter_heap::Object) {
//!     let mut other = one;
//!     std::mem::swap(&mut one.bytes_mut()[0], &mut other.bytes_mut()[0]);
//! }
//! ```
//!
//! **One rule is neither enforced nor behind `unsafe`.** The slices of [`Object::bytes`],
//! [`Object::words`] and [`Object::chars`] do not borrow the heap, so that new objects can be made
//! from them. To use such a slice after a write to the part that it covers is undefined behaviour.
//! The writes are [`Heap::set_unit`] and the other methods that take a [`Unit`].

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
mod units;
mod value;
mod weak;

pub use collector::CollectorKind;
pub use heap::{Extent, Heap, HeapConfig, HeapFull, HeapStats, Roots};
pub use int64::{INT64_BYTES, INT64_HEADER};
pub use mapping::Mapping;
pub use object::{Object, Pair, Record, ValueCell};
pub use reach::Reach;
pub use shape::{Class, Form, Layout, Shape};
pub use units::Unit;
pub use value::{Kind, Kinds, Value, tag};
pub use weak::{Ephemeron, FinaliserQueue, Survivor, WeakRef, WeakTable};
