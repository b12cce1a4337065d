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
//! Nor can it keep a slice of an object across a write. A write takes `&mut Heap`, and the slices of
//! [`Object::bytes`] and [`Heap::read`] borrow the heap:
//!
//! ```compile_fail,E0502
//! fn stale(heap: &mut tenter_heap::Heap, object: tenter_heap::Object) -> u8 {
//!     let bytes = object.bytes(heap);
//!     heap.set_unit(object, 0, 1_u8);
//!     bytes[0]
//! }
//! ```
//!
//! There are three other ways to read an object that holds no values:
//!
//! | Way | Is for | Is sound because |
//! |---|---|---|
//! | [`Allocator::read`] | making new objects from a slice | an allocator cannot write |
//! | [`Object::cells`] | reading with no heap at hand, or between writes | a cell may change |
//! | [`Object::number_words`] | arithmetic on boxed numbers | every write refuses them |

mod allocator;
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
mod unit_cell;
mod units;
mod value;
mod weak;

pub use allocator::{Allocate, Allocator};
pub use collector::CollectorKind;
pub use heap::{Extent, Heap, HeapConfig, HeapFull, HeapStats, Roots};
pub use int64::{INT64_BYTES, INT64_HEADER};
pub use mapping::Mapping;
pub use object::{Object, Pair, Record, ValueCell};
pub use reach::Reach;
pub use shape::{Class, Form, Layout, Shape};
pub use unit_cell::UnitCell;
pub use units::Unit;
pub use value::{Kind, Kinds, Value, tag};
pub use weak::{Ephemeron, FinaliserQueue, Survivor, WeakRef, WeakTable};
