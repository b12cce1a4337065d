//! Making texts: from characters, by slicing and by joining. Each result is a new object.
//!
//! All allocating comes before any change, so a call that finds the heap full can be made again.

use std::ops::Range;

use tenter_heap::{Allocate, Heap, HeapFull, Shape, Value};

use super::digest::{MAX_EXACT_LENGTH, exact_digest, packed};
use super::{Cells, Chars, Sort, State, Storage, Text, Width};

/// A shorter result of joining gets no room to grow, other than the rest of its last word.
const LEAST_GROWING: usize = 64;
/// A shorter slice is a copy.
const LEAST_SHARING: usize = 256;
/// A slice keeps alive at most this many times the storage that it uses.
const MOST_RETAINED: usize = 4;

impl Text {
    /// The text of all that is in new storage.
    #[inline(always)]
    fn filling(
        heap: &mut impl Allocate,
        sort: Sort,
        (storage, width): (Storage, Width),
    ) -> Result<Text, HeapFull> {
        assert!(width == Width::Narrow || sort != Sort::Bytes, "a byte string is narrow");
        let all = 0..storage.capacity();
        let first = storage.cells(all.clone()).get(0).map_or(0, |first| first as usize);
        Text::create(heap, sort, (storage, width), all, first, State::NEW)
    }

    /// A copy of the characters. Here and below, those for a byte string must be below U+0100.
    #[inline(always)]
    pub fn new(heap: &mut impl Allocate, sort: Sort, chars: Chars) -> Result<Text, HeapFull> {
        let bytes = match chars {
            Chars::Narrow(bytes) => bytes,
            Chars::Wide(wide) => return Text::copied_from_wide(heap, sort, wide),
        };
        if bytes.len() <= MAX_EXACT_LENGTH {
            return Text::short(heap, sort, packed(bytes), bytes.len());
        }
        let storage = (Storage::narrow(heap, bytes, &[])?, Width::Narrow);
        Text::create(heap, sort, storage, 0..bytes.len(), first_code(chars), State::NEW)
    }

    /// Its digest costs next to nothing, and spares a table's lookup a call.
    #[inline(always)]
    fn short(
        heap: &mut impl Allocate,
        sort: Sort,
        packed: u64,
        length: usize,
    ) -> Result<Text, HeapFull> {
        let storage = (Storage::narrow(heap, &packed.to_le_bytes(), &[])?, Width::Narrow);
        let state = State::NEW.with_digest(Some(exact_digest(packed, length)));
        Text::create(heap, sort, storage, 0..length, usize::from(packed as u8), state)
    }

    #[inline(never)]
    fn copied_from_wide(
        heap: &mut impl Allocate,
        sort: Sort,
        wide: &[char],
    ) -> Result<Text, HeapFull> {
        let width = Chars::Wide(wide).needed_width();
        let storage = Storage::collected(heap, width, wide.len(), wide.iter().copied())?;
        Text::filling(heap, sort, (storage, width))
    }

    #[inline]
    pub fn repeated(
        heap: &mut Heap,
        sort: Sort,
        character: char,
        count: usize,
    ) -> Result<Text, HeapFull> {
        let width = Width::of(character);
        let storage = Storage::blank(heap, width, count)?;
        storage.fill(heap, 0..count, character);
        Text::filling(heap, sort, (storage, width))
    }

    /// Goes through the characters twice, to need no copy of them.
    #[inline]
    pub fn collect<I: Iterator<Item = char>>(
        heap: &mut impl Allocate,
        sort: Sort,
        characters: impl Fn() -> I,
    ) -> Result<Text, HeapFull> {
        let (length, highest) =
            characters().fold((0, '\0'), |(length, highest), next| (length + 1, next.max(highest)));
        let width = Width::of(highest);
        let storage = Storage::collected(heap, width, length, characters())?;
        Text::filling(heap, sort, (storage, width))
    }

    /// A byte string takes the bytes as they are. In the others, what is not UTF-8 becomes U+FFFD.
    #[inline]
    pub fn from_utf8(heap: &mut impl Allocate, sort: Sort, bytes: &[u8]) -> Result<Text, HeapFull> {
        if sort == Sort::Bytes || bytes.is_ascii() {
            return Text::new(heap, sort, Chars::Narrow(bytes));
        }
        let decoded = String::from_utf8_lossy(bytes);
        Text::collect(heap, sort, || decoded.chars())
    }

    /// The range must be in bounds.
    #[inline(always)]
    pub fn slice(self, heap: &mut Heap, range: Range<usize>) -> Result<Text, HeapFull> {
        let allocator = &mut heap.allocator();
        let (sort, chars) = (self.sort, self.chars_beside(allocator).slice(range.clone()));
        if chars.len() < LEAST_SHARING || chars.len() * MOST_RETAINED < self.storage.capacity() {
            return Text::new(allocator, sort, chars);
        }
        let range = self.start + range.start..self.start + range.end;
        let storage = (self.storage, self.width());
        let slice =
            Text::create(allocator, sort, storage, range, first_code(chars), State::NEW.shared())?;
        self.set_state(heap, self.state().shared());
        Ok(slice)
    }

    /// As [`Text::join`] with one other text, but quicker for short narrow ones.
    #[inline(always)]
    pub fn append(self, heap: &mut Heap, other: Text) -> Result<Value, HeapFull> {
        let (sort, length) = (self.sort, self.length + other.length);
        let first = if self.is_empty() { other.first_code() } else { self.first_code() };
        if let (Width::Narrow, Cells::Narrow(right)) = (self.width(), other.cells()) {
            if right.len() == 1 && self.has_room_for(length) {
                // Nothing uses this place, so it does no harm if the heap then turns out to be full.
                self.storage.write(heap, self.end(), Cells::Narrow(right));
                return self.extended(heap, Width::Narrow, length, first).map(Text::value);
            } else if let (..LEAST_GROWING, Cells::Narrow(left)) = (length, self.cells()) {
                let allocator = &mut heap.allocator();
                let (left, right) = (allocator.read(left), allocator.read(right));
                let storage = (Storage::narrow(allocator, left, right)?, Width::Narrow);
                let state = State::NEW.at_fill_mark();
                return Text::create(heap, sort, storage, 0..length, first, state).map(Text::value);
            }
        }
        join_values(heap, sort, self.value(), other.value())
    }

    /// This text and then the others, which must be of its sort. To join to the last result again
    /// and again takes linear time.
    #[inline]
    pub fn join(
        self,
        heap: &mut Heap,
        others: impl Iterator<Item = Text> + Clone,
    ) -> Result<Text, HeapFull> {
        let (mut length, mut width, mut first) = (self.length, self.width(), self.first_code());
        for other in others.clone() {
            debug_assert_eq!(other.sort, self.sort);
            first = if length == 0 { other.first_code() } else { first };
            (length, width) = (length + other.length, width.max(other.width()));
        }
        let joined = match width == self.width() && self.has_room_for(length) {
            true => self.extended(heap, width, length, first)?,
            false => self.moved(heap, width, length, first)?,
        };
        let mut end = joined.start + self.length;
        for other in others {
            joined.storage.write(heap, end, other.cells());
            end += other.length;
        }
        Ok(joined)
    }

    #[inline(always)]
    fn has_room_for(self, length: usize) -> bool {
        self.state().is_at_fill_mark() && self.start + length <= self.storage.capacity()
    }

    /// A longer text in the same storage, whose further characters are still to be written.
    #[inline(always)]
    fn extended(
        self,
        heap: &mut Heap,
        width: Width,
        length: usize,
        first: usize,
    ) -> Result<Text, HeapFull> {
        let (sort, range) = (self.sort, self.start..self.start + length);
        let (own_state, state) = (self.state(), State::NEW.shared().at_fill_mark());
        let extended = Text::create(heap, sort, (self.storage, width), range, first, state)?;
        self.set_state(heap, own_state.shared().behind_fill_mark());
        Ok(extended)
    }

    /// As `extended`, in new storage.
    #[inline(always)]
    fn moved(
        self,
        heap: &mut Heap,
        width: Width,
        length: usize,
        first: usize,
    ) -> Result<Text, HeapFull> {
        // A first join is often the only one, so it is the second that leaves room.
        let is_growing = length >= LEAST_GROWING && self.state().is_at_fill_mark();
        let storage = match is_growing {
            true => roomy_storage(heap, width, length, self.length / 2)?,
            false => Storage::blank(heap, width, length)?,
        };
        storage.write(heap, 0, self.cells());
        let (sort, state) = (self.sort, State::NEW.at_fill_mark());
        let moved = Text::create(heap, sort, (storage, width), 0..length, first, state)?;
        // Of many texts with this one as their prefix, only the first gets room.
        if is_growing {
            self.set_state(heap, self.state().behind_fill_mark());
        }
        Ok(moved)
    }
}

#[inline(always)]
fn first_code(chars: Chars) -> usize {
    chars.get(0).map_or(0, |first| first as usize)
}

/// Takes no views, so that a caller's quick cases can keep theirs in registers.
#[inline(never)]
fn join_values(
    heap: &mut Heap,
    sort: Sort,
    first: Value,
    second: Value,
) -> Result<Value, HeapFull> {
    let view = |value: Value| Text::of(value, sort).expect("both are of one sort");
    let (first, second) = (view(first), view(second));
    first.join(heap, std::iter::once(second)).map(Text::value)
}

/// Does without the room if the heap has none.
fn roomy_storage(
    heap: &mut Heap,
    width: Width,
    length: usize,
    room: usize,
) -> Result<Storage, HeapFull> {
    let capacity = (length + room).min(Shape::MAX_LENGTH as usize).max(length);
    Storage::blank(heap, width, capacity).or_else(|HeapFull| Storage::blank(heap, width, length))
}
