//! Unicode texts and byte strings.
//!
//! Each is a small record that names a run of some storage:
//!
//! ```text
//! header | storage | start | length | state          header | h e l l o _ _ _
//!             └──────────────────────────────────────→
//! ```
//!
//! Storage is *narrow*, a byte for each character, if all are below U+0100, and otherwise *wide*,
//! with 32 bits for each. A narrow text's start is a fixnum and a wide one's a 32-bit integer, so
//! one test of its tag tells the width. No result depends on the width: a long slice of a wide text,
//! or a text whose last wide character was overwritten, stays wide.
//!
//! Several texts may use one storage. A long slice points into its source. Storage that grows by
//! joining has room at its end, and the one text that ends at the fill mark may be extended there:
//!
//! ```text
//! s = "abc"        [a b c _ _ _]    s is at the fill mark
//! t = s + "d"      [a b c d _ _]    t shares the storage, and now t is at the mark
//! u = s + "e"      [a b c e]        a copy
//! ```
//!
//! The state holds the cached [digest](digest) and two flags for this. It is the only field that an operation
//! changes without changing a text's content, so [`traced`] loads it afresh each time, and a helper
//! that hashes, slices or joins may be declared as one that only reads.

mod build;
mod cells;
mod chars;
mod digest;
mod edit;
mod search;
mod state;
mod storage;
pub mod traced;

use std::fmt;
use std::ops::Range;

use crate::shapes::Shared;
use tenter_heap::{Allocate, Allocator, Class, Heap, HeapFull, Record, Shape, UnitCell, Value};

use cells::Cells;
pub use chars::{Chars, Iter};
use state::State;
use storage::Storage;
pub use storage::Width;

const STORAGE: usize = 0;
const START: usize = 1;
const LENGTH: usize = 2;
const STATE: usize = 3;
const FIELDS: usize = 4;

/// Above the length lies the code of the first character, so that most comparisons need no storage.
/// In a mutable text it may be out of date.
const LENGTH_BITS: u32 = 31;
const LENGTH_MASK: usize = (1 << LENGTH_BITS) - 1;
const _: () = assert!(Shape::MAX_LENGTH as usize <= LENGTH_MASK);

/// What a text may hold, and whether that can change. Each sort has a shape of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Sort {
    Unicode,
    /// Unicode, with characters that can be replaced.
    Mutable,
    /// Its characters are bytes, so it is never wide.
    Bytes,
}

impl Sort {
    #[inline(always)]
    pub const fn shape(self) -> Shape {
        match self {
            Sort::Unicode => Shared::UnicodeText,
            Sort::Mutable => Shared::MutableText,
            Sort::Bytes => Shared::ByteString,
        }
        .shape(Class::Record)
    }

    #[inline(always)]
    pub fn of_shape(shape: Shape) -> Option<Sort> {
        [Sort::Unicode, Sort::Mutable, Sort::Bytes].into_iter().find(|sort| sort.shape() == shape)
    }
}

/// Whether objects of this shape hold the characters of texts.
pub fn is_storage(shape: Shape) -> bool {
    shape == Width::Narrow.shape() || shape == Width::Wide.shape()
}

#[inline(always)]
fn number(field: Value) -> usize {
    (field.bits() >> tenter_heap::tag::BITS) as usize
}

/// A view of a text. It lasts until the next collection, or until another view changes the text.
#[derive(Clone, Copy)]
pub struct Text {
    record: Record<FIELDS>,
    sort: Sort,
    storage: Storage,
    start: usize,
    length: usize,
}

impl Text {
    #[inline(always)]
    pub fn of(value: Value, sort: Sort) -> Option<Text> {
        let record = Record::of(value, sort.shape())?;
        let (start, length) = (number(record.get(START)), number(record.get(LENGTH)) & LENGTH_MASK);
        Some(Text { record, sort, storage: Storage::of(record.get(STORAGE))?, start, length })
    }

    #[inline(always)]
    pub fn of_any_sort(value: Value) -> Option<Text> {
        Text::of(value, Sort::of_shape(value.as_object()?.shape())?)
    }

    #[inline(always)]
    fn create(
        heap: &mut impl Allocate,
        sort: Sort,
        (storage, width): (Storage, Width),
        range: Range<usize>,
        first_code: usize,
        state: State,
    ) -> Result<Text, HeapFull> {
        let (start, length) = (range.start, range.end - range.start);
        let length_field = Value::index(first_code << LENGTH_BITS | length);
        let fields = [storage.value(), width.tag(start), length_field, state.value()];
        Ok(Text {
            record: heap.allocator().record(sort.shape(), fields)?,
            sort,
            storage,
            start,
            length,
        })
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.record.object().value()
    }

    #[inline(always)]
    pub fn sort(self) -> Sort {
        self.sort
    }

    /// In characters.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    #[inline(always)]
    pub fn width(self) -> Width {
        self.storage.width()
    }

    #[inline(always)]
    fn cells(&self) -> Cells<'_> {
        self.storage.cells(self.start..self.end())
    }

    #[inline(always)]
    pub fn chars<'a>(&'a self, heap: &'a Heap) -> Chars<'a> {
        self.cells().read(heap)
    }

    /// As [`Text::chars`], for making new objects from them.
    #[inline(always)]
    pub fn chars_beside<'a>(&'a self, allocator: &Allocator<'a>) -> Chars<'a> {
        self.cells().read_beside(allocator)
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<char> {
        self.cells().get(index)
    }

    /// Reads each character when its turn comes, so the heap stays free. The range must be in bounds.
    #[inline(always)]
    pub fn iter(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = char> {
        assert!(range.start <= range.end && range.end <= self.length);
        self.storage.cells(self.start + range.start..self.start + range.end).iter()
    }

    /// Its codes, if it is narrow.
    #[inline(always)]
    pub fn narrow_cells(&self) -> Option<&[UnitCell<u8>]> {
        match self.cells() {
            Cells::Narrow(bytes) => Some(bytes),
            Cells::Wide(_) => None,
        }
    }

    /// Zero if it is empty. For a mutable text, only what the first character once was.
    #[inline(always)]
    fn first_code(self) -> usize {
        number(self.record.get(LENGTH)) >> LENGTH_BITS
    }

    /// In its storage.
    #[inline(always)]
    fn end(self) -> usize {
        self.start + self.length
    }

    #[inline(always)]
    fn state(self) -> State {
        State::of(self.record.get(STATE))
    }

    #[inline(always)]
    fn set_state(self, heap: &mut Heap, state: State) {
        heap.set_field(self.record, STATE, state.value());
    }
}

/// Compares the characters, whatever the sorts.
impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Text) -> bool {
        self.length == other.length && self.cells() == other.cells()
    }
}

impl Eq for Text {}

impl From<Text> for String {
    fn from(text: Text) -> String {
        text.cells().into()
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        String::from(*self).fmt(f)
    }
}
