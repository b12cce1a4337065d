//! Allocation and the write barrier, which are the same under every collector.

use std::cell::RefCell;
use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::collector::{Area, Collector, OVERRUN, Request, SLACK};
use crate::remembered::RememberedSet;
use crate::shape::{is_header, object_words};
use crate::value::tag;
use crate::weak::WeakRoots;
use crate::{
    CollectorKind, Form, Layout, Object, Pair, Record, Shape, Value, ValueCell, WeakTable,
};

/// The collector may place objects from this size up outside the area.
const LARGE_OBJECT: usize = 256 << 10;
/// A bulk store of up to this many values is remembered field by field.
const SHORT_RUN: usize = 8;
/// A fill or copy of fixed size may touch this many bytes after the last object.
const OVERSHOOT: usize = 64;

/// Copies a few bytes as two runs of fixed size that may overlap, which needs no call.
///
/// # Safety
/// `to` has room for the bytes, and lies apart from them.
#[inline(always)]
unsafe fn copy_bytes(from: &[u8], to: *mut u8) {
    let (length, from) = (from.len(), from.as_ptr());
    // SAFETY: the caller's promise, and each run below lies within the length.
    let copy =
        |at: usize, size: usize| unsafe { to.add(at).copy_from_nonoverlapping(from.add(at), size) };
    let ends = |size: usize| [0, length - size].into_iter().for_each(|at| copy(at, size));
    match length {
        0 => {}
        1 => copy(0, 1),
        2..4 => ends(2),
        4..8 => ends(4),
        8..=16 => ends(8),
        _ => copy(0, length),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct HeapConfig {
    pub collector: CollectorKind,
    pub max_bytes: usize,
    /// Make a collection due after every allocation, and wreck what it leaves behind.
    pub stress: bool,
}

impl Default for HeapConfig {
    fn default() -> Self {
        HeapConfig { collector: CollectorKind::default(), max_bytes: 2048 << 20, stress: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory")]
pub struct HeapFull;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Roots that have not changed since the previous collection may be left out.
    Young,
    Everything,
}

pub trait Roots {
    /// Shows each root to the visitor exactly once. Objects are on the move meanwhile.
    fn visit(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value));
}

impl<F: FnMut(Extent, &mut dyn FnMut(&mut Value))> Roots for F {
    fn visit(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        self(extent, visitor);
    }
}

impl Roots for Vec<Value> {
    fn visit(&mut self, _: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        self.iter_mut().for_each(visitor);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct HeapStats {
    pub allocated_bytes: u64,
    pub promoted_bytes: u64,
    /// The most bytes of objects, live or not, that the heap has held at once.
    pub peak_bytes: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
    pub time: Duration,
    pub longest_pause: Duration,
    /// The part of `time` that went to collections of everything.
    pub major_time: Duration,
}

impl HeapStats {
    /// Over the minor collections that were not part of a major one.
    pub fn mean_minor_pause(&self) -> Duration {
        let count = self.minor_collections.saturating_sub(self.major_collections);
        (self.time - self.major_time).div_f64(count.max(1) as f64)
    }
}

#[derive(Debug)]
pub struct Heap {
    top: usize,
    /// A collection is due once `top` reaches this.
    limit: usize,
    /// Past this, the area or what a collection copies from it would overflow its space.
    slack_end: usize,
    young_start: usize,
    area: Area,
    has_overrun: bool,
    remembered: RememberedSet,
    pub(crate) weak: WeakRoots,
    config: HeapConfig,
    stats: HeapStats,
    collector: Box<dyn Collector>,
}

impl Heap {
    /// # Safety
    /// A value that points into this heap is used only on this thread, is given to no other heap,
    /// and is not looked into once the heap has been dropped. Nor is any view of it.
    pub unsafe fn new(config: HeapConfig) -> io::Result<Heap> {
        let collector = config.collector.start(config)?;
        let young_start = collector.young_start();
        let old =
            if young_start == usize::MAX { 0..0 } else { collector.kept().start..young_start };
        let mut heap = Heap {
            top: 0,
            limit: 0,
            slack_end: 0,
            young_start,
            area: collector.area(),
            has_overrun: false,
            remembered: RememberedSet::new(old)?,
            weak: WeakRoots::default(),
            config,
            stats: HeapStats::default(),
            collector,
        };
        heap.begin_area();
        Ok(heap)
    }

    fn begin_area(&mut self) {
        self.area = self.collector.area();
        self.top = self.area.start;
        self.has_overrun = false;
        let room = (self.capacity() + SLACK - OVERSHOOT).saturating_sub(self.used_bytes());
        self.slack_end = self.top + room;
        let budget = if self.config.stress { 1 } else { self.area.budget.max(1) };
        self.limit = self.top + budget.min(room);
    }

    pub fn max_bytes(&self) -> usize {
        self.config.max_bytes
    }

    /// How many bytes of objects there can be at once.
    pub fn capacity(&self) -> usize {
        self.collector.capacity()
    }

    pub fn is_stressed(&self) -> bool {
        self.config.stress
    }

    /// Where all objects are, right after a collection.
    pub(crate) fn settled_space(&self) -> Range<usize> {
        assert_eq!(self.area_bytes(), 0, "nothing has been allocated since the last collection");
        self.collector.kept()
    }

    pub fn used_bytes(&self) -> usize {
        self.collector.kept().len() + self.area_bytes()
    }

    fn area_bytes(&self) -> usize {
        self.top - self.area.start
    }

    pub fn stats(&self) -> HeapStats {
        let allocated_bytes = self.stats.allocated_bytes + self.area_bytes() as u64;
        // Use only grows between collections, so it peaks at the start of one, or now.
        let peak_bytes = self.stats.peak_bytes.max(self.used_bytes() as u64);
        HeapStats { allocated_bytes, peak_bytes, ..self.stats }
    }

    /// Changes whenever objects of `extent` may have moved.
    pub fn epoch(&self, extent: Extent) -> u64 {
        match extent {
            Extent::Young => self.stats.minor_collections + self.stats.major_collections,
            Extent::Everything => self.stats.major_collections,
        }
    }

    /// Right after a collection of everything: all that is live, but for pairs and floats.
    pub fn kept_objects(&self) -> impl Iterator<Item = Object> {
        let mut rest = self.collector.kept();
        std::iter::from_fn(move || {
            while !rest.is_empty() {
                // SAFETY: the range holds well-formed objects, and payloads are skipped.
                let (address, word) = (rest.start, unsafe { *(rest.start as *const u64) });
                rest.start += 8 * if is_header(word) { object_words(word) } else { 1 };
                if is_header(word) && Shape::of_header(word) != Shape::FLOAT {
                    return Some(Object(Value(address as u64 | tag::OBJECT)));
                }
            }
            None
        })
    }

    #[inline(always)]
    pub fn collection_is_due(&self) -> bool {
        self.top >= self.limit
    }

    /// Brings the next collection as much nearer as allocating these bytes would. It is for objects
    /// that hold something outside the heap until they are finalised.
    pub fn hasten_collection(&mut self, bytes: usize) {
        self.limit = self.limit.saturating_sub(bytes);
    }

    /// Whether a collection has been put off for as long as is safe.
    pub fn collection_is_urgent(&self) -> bool {
        self.area_bytes() > self.area.budget + (SLACK / 4).min(self.config.max_bytes / 8)
    }

    #[inline(always)]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && value.bits() as usize >= self.young_start
    }

    /// Allocates without a check.
    ///
    /// # Safety
    /// The form's shape has values. The caller fills every field before anything reads it, and
    /// reaches a safe point soon after a collection is due.
    #[inline(always)]
    pub unsafe fn allocate_unfilled(&mut self, form: Form) -> Value {
        let address = self.top as u64;
        self.top += form.bytes();
        let Form::Object(shape, length) = form else {
            return Value(address | tag::PAIR);
        };
        // SAFETY: the slack above the limit has room.
        unsafe { (address as *mut u64).write(shape.header(length.into())) };
        Value(address | tag::OBJECT)
    }

    /// Room for a number's box, which may lie past the limit.
    #[inline(always)]
    pub(crate) fn take_slack(&mut self, bytes: usize) -> usize {
        let address = self.top;
        assert!(address + bytes <= self.slack_end, "a safe point is long overdue");
        self.top += bytes;
        address
    }

    /// Boxes the float if it must, even in a full heap. Panics once the slack is used up, which
    /// takes millions of boxes with no safe point.
    #[inline(always)]
    pub fn float(&mut self, number: f64) -> Value {
        Value::small_float(number).unwrap_or_else(|| {
            let address = self.take_slack(16);
            // SAFETY: just taken.
            unsafe { (address as *mut [u64; 2]).write([Shape::FLOAT.header(8), number.to_bits()]) };
            Value(address as u64 | tag::BOXED_FLOAT)
        })
    }

    /// As `float`, for a caller that may make any number of them before the next safe point.
    #[inline]
    pub fn checked_float(&mut self, number: f64) -> Result<Value, HeapFull> {
        if let Some(small) = Value::small_float(number) {
            return Ok(small);
        }
        let address = self.reserve(16)?;
        // SAFETY: just reserved.
        unsafe { address.cast::<[u64; 2]>().write([Shape::FLOAT.header(8), number.to_bits()]) };
        Ok(Value(address as u64 | tag::BOXED_FLOAT))
    }

    #[inline(always)]
    fn reserve(&mut self, bytes: usize) -> Result<*mut u64, HeapFull> {
        let address = self.top;
        if bytes >= LARGE_OBJECT || address + bytes > self.limit {
            return self.reserve_past_limit(bytes);
        }
        self.top += bytes;
        Ok(address as *mut u64)
    }

    #[cold]
    fn reserve_past_limit(&mut self, bytes: usize) -> Result<*mut u64, HeapFull> {
        if self.used_bytes() + bytes > self.collector.capacity() {
            return Err(HeapFull);
        }
        if bytes >= LARGE_OBJECT
            && let Some(address) = self.collector.reserve_large(bytes)
        {
            self.stats.allocated_bytes += bytes as u64;
            self.slack_end = self.slack_end.saturating_sub(bytes);
            // Large objects count against the budget, so that they too bring on collections.
            self.hasten_collection(bytes);
            return Ok(address as *mut u64);
        }
        self.top += bytes;
        if self.area_bytes() > self.area.budget + OVERRUN && !self.has_overrun {
            self.has_overrun = true;
            self.collector.release_spare_memory();
        }
        Ok((self.top - bytes) as *mut u64)
    }

    #[inline(always)]
    fn object(&mut self, shape: Shape, length: usize) -> Result<Object, HeapFull> {
        let header = shape.header(
            u32::try_from(length).ok().filter(|&it| it <= Shape::MAX_LENGTH).ok_or(HeapFull)?,
        );
        let address = self.reserve(8 * shape.words(length))?;
        // SAFETY: just reserved.
        unsafe { address.write(header) };
        Ok(Object(Value(address as u64 | tag::OBJECT)))
    }

    #[inline(always)]
    pub fn pair(&mut self, first: Value, second: Value) -> Result<Value, HeapFull> {
        let address = self.reserve(16)?;
        // SAFETY: just reserved.
        unsafe { address.cast::<[Value; 2]>().write([first, second]) };
        Ok(Value(address as u64 | tag::PAIR))
    }

    #[inline]
    pub fn filled(&mut self, shape: Shape, length: usize, fill: Value) -> Result<Object, HeapFull> {
        assert!(shape.layout() == Layout::Values);
        let object = self.object(shape, length)?;
        // SAFETY: the object is new and has `length` values.
        unsafe { std::slice::from_raw_parts_mut(object.elements(Layout::Values), length) }
            .fill(fill);
        Ok(object)
    }

    /// Gives an object of values this greater length, if it is the latest object and there is room
    /// after it. A trace takes a length for fixed, so the caller must act as if it had replaced the object.
    #[inline]
    pub fn lengthen(&mut self, object: Object, length: usize, fill: Value) -> bool {
        let (shape, old) = (object.shape(), object.values().len());
        let start = (object.value().bits() - tag::OBJECT) as usize;
        let bytes = 8 * shape.words(length.min(LARGE_OBJECT));
        let is_latest = start >= self.area.start && start + 8 * shape.words(old) == self.top;
        if !is_latest || length < old || bytes >= LARGE_OBJECT || start + bytes > self.limit {
            return false;
        }
        self.top = start + bytes;
        // SAFETY: the memory after the object was free, and is now reserved.
        unsafe {
            (start as *mut u64).write(shape.header(length as u32));
            let added = object.elements::<Value>(Layout::Values).add(old);
            std::slice::from_raw_parts_mut(added, length - old).fill(fill);
        }
        true
    }

    #[inline]
    pub fn with_values(&mut self, shape: Shape, values: &[Value]) -> Result<Object, HeapFull> {
        assert!(shape.layout() == Layout::Values);
        let object = self.object(shape, values.len())?;
        let elements: *mut Value = object.elements(Layout::Values);
        // SAFETY: the object is new and has room for the values.
        unsafe { elements.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        Ok(object)
    }

    /// As `with_values`, for values that are in another object.
    #[inline]
    pub fn with_cells(&mut self, shape: Shape, cells: &[ValueCell]) -> Result<Object, HeapFull> {
        // SAFETY: a cell has the layout of a value, and allocating writes to no existing object.
        let values = unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) };
        self.with_values(shape, values)
    }

    #[inline(always)]
    pub fn record<const N: usize>(
        &mut self,
        shape: Shape,
        values: [Value; N],
    ) -> Result<Record<N>, HeapFull> {
        assert!(shape.layout() == Layout::Values);
        let object = self.object(shape, N)?;
        // SAFETY: the object is new and has room for the values.
        unsafe { object.value().address().add(1).cast::<[Value; N]>().write(values) };
        Ok(Record(object))
    }

    /// An object of bytes: those of `first`, those of `second`, and zeros up to a whole word.
    #[inline(always)]
    pub fn with_padded_bytes(
        &mut self,
        shape: Shape,
        first: &[u8],
        second: &[u8],
    ) -> Result<Object, HeapFull> {
        assert!(shape.layout() == Layout::Bytes);
        let words = (first.len() + second.len()).div_ceil(8);
        let object = self.object(shape, 8 * words)?;
        // SAFETY: the object is new, and has this many words after its header.
        unsafe {
            let header = object.value().address();
            if words > 0 {
                header.add(words).write(0);
            }
            copy_bytes(first, header.add(1).cast());
            copy_bytes(second, header.add(1).cast::<u8>().add(first.len()));
        }
        Ok(object)
    }

    /// An object of bytes that holds these words.
    #[inline(always)]
    pub fn with_words(&mut self, shape: Shape, words: &[u64]) -> Result<Object, HeapFull> {
        assert!(shape.layout() == Layout::Bytes);
        let object = self.object(shape, size_of_val(words))?;
        let elements: *mut u64 = object.elements(Layout::Bytes);
        // SAFETY: the object is new and has room for the words.
        unsafe { elements.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        Ok(object)
    }

    /// An object of bytes whose length is known only once it is written. `write` gets `most` words
    /// that are zero, and tells how many to keep.
    #[inline]
    pub fn with_words_up_to(
        &mut self,
        shape: Shape,
        most: usize,
        write: impl FnOnce(&mut [u64]) -> usize,
    ) -> Result<Object, HeapFull> {
        let object = self.zeroed(shape, most.saturating_mul(8))?;
        // SAFETY: the object is new and has this many words.
        let words = unsafe { std::slice::from_raw_parts_mut(object.elements(Layout::Bytes), most) };
        let kept = write(words);
        // A scan of the space takes what is cut off for fixnums.
        words[kept..].fill(0);
        // SAFETY: nothing else has seen the object, and it only gets shorter.
        unsafe { object.value().address().write(shape.header(8 * kept as u32)) };
        Ok(object)
    }

    /// An object of bytes or code points, all zero.
    #[inline]
    pub fn zeroed(&mut self, shape: Shape, length: usize) -> Result<Object, HeapFull> {
        let object = self.object(shape, length)?;
        // SAFETY: the object is new, and a short one is the last in the area, which has slack.
        unsafe {
            let payload = object.value().address().add(1);
            // A fill of fixed size needs no call.
            match shape.words(length) - 1 {
                ..=4 => payload.write_bytes(0, 4),
                words => payload.write_bytes(0, words),
            }
        }
        Ok(object)
    }

    #[inline(always)]
    pub fn set(&mut self, object: Object, index: usize, value: Value) {
        assert!(index < object.len());
        // SAFETY: the layout and the index are checked.
        unsafe { self.write(object.elements::<Value>(Layout::Values).add(index), value) }
    }

    #[inline(always)]
    pub fn set_field<const N: usize>(&mut self, record: Record<N>, index: usize, value: Value) {
        // SAFETY: a record is an object of values, and the index is checked.
        unsafe { self.write(record.field(index), value) }
    }

    #[inline(always)]
    pub fn set_first(&mut self, pair: Pair, value: Value) {
        // SAFETY: a pair is two values.
        unsafe { self.write(pair.0.address().cast(), value) }
    }

    #[inline(always)]
    pub fn set_second(&mut self, pair: Pair, value: Value) {
        // SAFETY: a pair is two values.
        unsafe { self.write(pair.0.address().add(1).cast(), value) }
    }

    /// Stores the value at each of the positions.
    #[inline]
    pub fn fill(&mut self, object: Object, positions: Range<usize>, value: Value) {
        let cells = &object.values()[positions];
        cells.iter().for_each(|cell| cell.0.set(value));
        if self.is_young(value) {
            // SAFETY: these are fields of the object.
            unsafe { self.remember_run(cells.as_ptr().cast_mut().cast(), cells.len()) }
        }
    }

    /// Copies the values at `positions` of `from` to `to`, from `at` on. The two may overlap.
    #[inline]
    pub fn copy(&mut self, to: Object, at: usize, from: Object, positions: Range<usize>) {
        let (source, count) = (from.values()[positions.clone()].as_ptr(), positions.len());
        assert!(count <= to.values()[at..].len());
        // SAFETY: the layouts and the positions are checked.
        unsafe {
            let first = to.elements::<Value>(Layout::Values).add(at);
            first.copy_from(source.cast(), count);
            self.remember_run(first, count);
        }
    }

    /// The write barrier for a bulk store.
    ///
    /// # Safety
    /// These are fields of one object of values in this heap.
    #[inline]
    unsafe fn remember_run(&mut self, first: *mut Value, count: usize) {
        if first as usize >= self.young_start || self.young_start == usize::MAX {
            return;
        }
        // SAFETY: the caller's promise.
        unsafe {
            if count <= SHORT_RUN {
                (0..count).for_each(|index| self.write(first.add(index), *first.add(index)));
            } else if let Some(skipped) = (0..count).position(|it| self.is_young(*first.add(it))) {
                self.remembered.add_run(first.add(skipped), count - skipped);
            }
        }
    }

    /// Stores with the write barrier.
    ///
    /// # Safety
    /// `field` is a field of a pair or of an object of values in this heap.
    #[inline(always)]
    pub unsafe fn write(&mut self, field: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        unsafe {
            field.write(value);
            if (field as usize) < self.young_start && self.is_young(value) {
                self.remember(field);
            }
        }
    }

    /// Notes that a field of an old object may now point to a young one. However often this is
    /// called between two collections, the notes take bounded memory.
    ///
    /// # Safety
    /// As for [`Heap::write`].
    pub unsafe fn remember(&mut self, field: *mut Value) {
        if self.remembered.add(field) {
            self.limit = 0;
        }
    }

    /// The next free address, for code that allocates inline.
    #[inline(always)]
    pub fn top(&self) -> usize {
        self.top
    }

    /// # Safety
    /// The memory from the previous top to `top` has been filled with well-formed objects.
    #[inline(always)]
    pub unsafe fn set_top(&mut self, top: usize) {
        self.top = top;
    }

    /// Inline allocation must reach a safe point soon after the top reaches this.
    #[inline(always)]
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// A store needs [`Heap::remember`] if the value is at or above this and the field below.
    pub fn young_start(&self) -> usize {
        self.young_start
    }

    /// Has every collection sweep the table, for as long as it exists.
    pub fn weak_table<T: WeakTable + 'static>(&mut self, table: T) -> Rc<RefCell<T>> {
        let table = Rc::new(RefCell::new(table));
        self.weak.tables.push(Rc::<RefCell<T>>::downgrade(&table));
        table
    }

    /// Collects at least `extent`. `root_bytes` is the size of the roots that every collection
    /// must scan.
    ///
    /// # Safety
    /// `roots` covers every value that is used afterwards, and holds only valid values. No view of an
    /// object is held meanwhile. The roots and each [`WeakTable`] keep to the rules of their traits,
    /// and the heap is not used again after a panic.
    pub unsafe fn collect(
        &mut self,
        extent: Extent,
        roots: &mut dyn Roots,
        root_bytes: usize,
    ) -> Result<(), HeapFull> {
        let started = Instant::now();
        self.stats = self.stats();
        let request = Request {
            extent,
            roots,
            root_bytes,
            top: self.top,
            remembered: &mut self.remembered,
            weak: &mut self.weak,
        };
        // SAFETY: the caller vouches for the roots, and allocation leaves only well-formed objects.
        let collected = unsafe { self.collector.collect(request) };
        self.remembered.drain(|_| {});
        self.begin_area();

        let (stats, pause) = (&mut self.stats, started.elapsed());
        stats.minor_collections += u64::from(collected.promoted_bytes.is_some());
        stats.major_collections += u64::from(collected.is_major);
        stats.promoted_bytes += collected.promoted_bytes.unwrap_or(0) as u64;
        stats.time += pause;
        stats.major_time += if collected.is_major { pause } else { Duration::ZERO };
        stats.longest_pause = stats.longest_pause.max(pause);
        if collected.is_full { Err(HeapFull) } else { Ok(()) }
    }
}
