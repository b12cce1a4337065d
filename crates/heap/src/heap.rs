//! The generational heap: a nursery that is evacuated into an old space, which is compacted.
//!
//! Both spaces lie in one reservation with the nursery on top, so one comparison tells young from
//! old. Every survivor of a minor collection becomes old.

use std::io;
use std::time::{Duration, Instant};

use crate::compact::compact;
use crate::evacuate::Evacuation;
use crate::value::tag;
use crate::{Form, Layout, Mapping, Object, Pair, Shape, Value};

const MIB: usize = 1 << 20;
const LARGE_PAGE: usize = 2 * MIB;
const FIRST_NURSERY: usize = MIB / 2;
const USUAL_NURSERY: usize = 4 * MIB;
const FIRST_MAJOR_AT: usize = 12 * MIB;
/// Objects from this size up start in the old space, to be spared a copy.
const LARGE_OBJECT: usize = MIB / 4;
/// Room for inline allocation between a collection falling due and the next safe point.
const SLACK: usize = 64 * MIB;
const MAX_REMEMBERED: usize = 1 << 17;
/// Under stress, one collection in this many is a major one.
const STRESS_MAJOR_PERIOD: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub struct HeapConfig {
    pub max_bytes: usize,
    /// Make a collection due after every allocation, and wreck what it leaves behind.
    pub stress: bool,
}

impl Default for HeapConfig {
    fn default() -> Self {
        HeapConfig { max_bytes: 2048 * MIB, stress: false }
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
    /// Shows each root to the visitor exactly once.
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
    pub minor_collections: u64,
    pub major_collections: u64,
    pub time: Duration,
    pub longest_pause: Duration,
}

#[derive(Debug)]
pub struct Heap {
    top: usize,
    /// A collection is due once `top` reaches this.
    limit: usize,
    young_start: usize,
    nursery_bytes: usize,
    old_start: usize,
    old_top: usize,
    /// Old objects above this were allocated since the last collection and are scanned whole.
    old_scanned: usize,
    major_at: usize,
    /// Old fields that may point into the nursery.
    remembered: Vec<*mut Value>,
    config: HeapConfig,
    stats: HeapStats,
    mapping: Mapping,
}

impl Heap {
    pub fn new(config: HeapConfig) -> io::Result<Heap> {
        let too_large = || io::Error::from(io::ErrorKind::OutOfMemory);
        let space = (config.max_bytes.checked_add(SLACK + LARGE_PAGE)).ok_or_else(too_large)?;
        let space = space / LARGE_PAGE * LARGE_PAGE;
        let mapping = Mapping::reserve(space.saturating_mul(2).saturating_add(2 * LARGE_PAGE))?;
        let old_start = mapping.start().next_multiple_of(LARGE_PAGE);
        let young_start = old_start + space;
        let mut heap = Heap {
            top: young_start,
            limit: 0,
            young_start,
            nursery_bytes: FIRST_NURSERY.min(config.max_bytes / 8),
            old_start,
            old_top: old_start,
            old_scanned: old_start,
            major_at: FIRST_MAJOR_AT,
            remembered: Vec::new(),
            config,
            stats: HeapStats::default(),
            mapping,
        };
        // A short run stays on small pages and so never pays for clearing a large one.
        heap.mapping.prefer_large_pages(old_start + LARGE_PAGE..young_start);
        heap.mapping.prefer_large_pages(young_start + LARGE_PAGE..heap.mapping.end());
        heap.reset_limit();
        Ok(heap)
    }

    pub fn max_bytes(&self) -> usize {
        self.config.max_bytes
    }

    pub fn used_bytes(&self) -> usize {
        self.old_bytes() + self.young_bytes()
    }

    fn old_bytes(&self) -> usize {
        self.old_top - self.old_start
    }

    fn young_bytes(&self) -> usize {
        self.top - self.young_start
    }

    pub fn stats(&self) -> HeapStats {
        let allocated_bytes = self.stats.allocated_bytes + self.young_bytes() as u64;
        HeapStats { allocated_bytes, ..self.stats }
    }

    /// Changes whenever objects of `extent` may have moved.
    pub fn epoch(&self, extent: Extent) -> u64 {
        match extent {
            Extent::Young => self.stats.minor_collections,
            Extent::Everything => self.stats.major_collections,
        }
    }

    #[inline(always)]
    pub fn collection_is_due(&self) -> bool {
        self.top >= self.limit
    }

    /// Whether a collection has been put off for as long as is safe.
    pub fn collection_is_urgent(&self) -> bool {
        self.young_bytes() > self.nursery_bytes + (SLACK / 4).min(self.config.max_bytes / 8)
    }

    #[inline(always)]
    pub fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && value.bits() as usize >= self.young_start
    }

    /// Allocates without a check. The caller fills every field, and reaches a safe point soon.
    #[inline(always)]
    pub fn allocate_unfilled(&mut self, form: Form) -> Value {
        let address = self.top as u64;
        self.top += form.bytes();
        let Form::Object(shape, length) = form else {
            return Value::from_bits(address | tag::PAIR);
        };
        // SAFETY: the slack above the limit has room.
        unsafe { (address as *mut u64).write(shape.header(length.into())) };
        Value::from_bits(address | tag::OBJECT)
    }

    /// Boxes the float if it must, without a check, as `allocate_unfilled` does.
    #[inline(always)]
    pub fn float(&mut self, number: f64) -> Value {
        Value::small_float(number).unwrap_or_else(|| {
            let address = self.top;
            self.top += 16;
            // SAFETY: the slack above the limit has room.
            unsafe { (address as *mut [u64; 2]).write([Shape::FLOAT.header(8), number.to_bits()]) };
            Value::from_bits(address as u64 | tag::BOXED_FLOAT)
        })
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
        if self.used_bytes() + bytes > self.config.max_bytes {
            return Err(HeapFull);
        }
        let top = if bytes < LARGE_OBJECT {
            &mut self.top
        } else {
            self.stats.allocated_bytes += bytes as u64;
            // Large objects count against the nursery, so that they too bring on collections.
            self.limit = self.limit.saturating_sub(bytes);
            &mut self.old_top
        };
        *top += bytes;
        Ok((*top - bytes) as *mut u64)
    }

    #[inline(always)]
    fn object(&mut self, shape: Shape, length: usize) -> Result<Object, HeapFull> {
        let header = shape.header(u32::try_from(length).map_err(|_| HeapFull)?);
        let address = self.reserve(8 * shape.words(length))?;
        // SAFETY: just reserved.
        unsafe { address.write(header) };
        Ok(Object(Value::from_bits(address as u64 | tag::OBJECT)))
    }

    #[inline(always)]
    pub fn pair(&mut self, first: Value, second: Value) -> Result<Value, HeapFull> {
        let address = self.reserve(16)?;
        // SAFETY: just reserved.
        unsafe { address.cast::<[Value; 2]>().write([first, second]) };
        Ok(Value::from_bits(address as u64 | tag::PAIR))
    }

    #[inline]
    pub fn filled(&mut self, shape: Shape, length: usize, fill: Value) -> Result<Object, HeapFull> {
        let object = self.object(shape, length)?;
        // SAFETY: the object is new and has `length` values.
        unsafe { std::slice::from_raw_parts_mut(object.elements(Layout::Values), length) }
            .fill(fill);
        Ok(object)
    }

    #[inline]
    pub fn with_values(&mut self, shape: Shape, values: &[Value]) -> Result<Object, HeapFull> {
        let object = self.object(shape, values.len())?;
        let elements: *mut Value = object.elements(Layout::Values);
        // SAFETY: the object is new and has room for the values.
        unsafe { elements.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        Ok(object)
    }

    /// An object of bytes or code points, all zero.
    #[inline]
    pub fn zeroed(&mut self, shape: Shape, length: usize) -> Result<Object, HeapFull> {
        let object = self.object(shape, length)?;
        // SAFETY: the object is new and has this many words.
        unsafe { object.value().address().add(1).write_bytes(0, shape.words(length) - 1) };
        Ok(object)
    }

    #[inline(always)]
    pub fn set(&mut self, object: Object, index: usize, value: Value) {
        assert!(index < object.len());
        // SAFETY: the layout and the index are checked.
        unsafe { self.write(object.elements::<Value>(Layout::Values).add(index), value) }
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

    /// Notes that a field of an old object may now point into the nursery.
    ///
    /// # Safety
    /// As for [`Heap::write`].
    pub unsafe fn remember(&mut self, field: *mut Value) {
        self.remembered.push(field);
        if self.remembered.len() >= MAX_REMEMBERED {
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

    /// Collects at least `extent`. `root_bytes` is the size of the roots that every collection
    /// must scan; the nursery grows with it, so that a deep stack does not cost quadratic time.
    ///
    /// # Safety
    /// `roots` covers every value that is used afterwards, and holds only valid values.
    pub unsafe fn collect(
        &mut self,
        extent: Extent,
        roots: &mut dyn Roots,
        root_bytes: usize,
    ) -> Result<(), HeapFull> {
        let started = Instant::now();
        self.collect_young(roots);
        let max_bytes = self.config.max_bytes;
        let nursery_bytes = USUAL_NURSERY.max(2 * root_bytes).min(max_bytes / 8);
        self.nursery_bytes = nursery_bytes.min(self.nursery_bytes.max(root_bytes) * 2);

        let ceiling = max_bytes - self.nursery_bytes;
        let stressed =
            self.config.stress && self.stats.minor_collections.is_multiple_of(STRESS_MAJOR_PERIOD);
        let mut outcome = Ok(());
        if extent == Extent::Everything || stressed || self.old_bytes() > self.major_at.min(ceiling)
        {
            self.collect_old(roots);
            // With less room than this, the program would do little but collect.
            if self.old_bytes() + max_bytes / 32 > ceiling {
                outcome = Err(HeapFull);
            }
        }
        self.reset_limit();
        let pause = started.elapsed();
        self.stats.time += pause;
        self.stats.longest_pause = self.stats.longest_pause.max(pause);
        outcome
    }

    fn reset_limit(&mut self) {
        self.limit =
            self.young_start + if self.config.stress { 1 } else { self.nursery_bytes.max(1) };
    }

    fn collect_young(&mut self, roots: &mut dyn Roots) {
        let promoted_from = self.old_top;
        // SAFETY: the old space has room for a full heap and the slack; remembered fields are in
        // old objects, which have not moved since they were remembered.
        unsafe {
            let mut evacuation = Evacuation::new(self.young_start..self.top, self.old_top);
            roots.visit(Extent::Young, &mut |root| evacuation.visit(root));
            for field in self.remembered.drain(..) {
                evacuation.visit(&mut *field);
            }
            self.old_top = evacuation.finish(self.old_scanned);
        }
        self.old_scanned = self.old_top;
        self.stats.minor_collections += 1;
        self.stats.allocated_bytes += self.young_bytes() as u64;
        self.stats.promoted_bytes += (self.old_top - promoted_from) as u64;
        self.discard(self.young_start, self.top, 2 * self.nursery_bytes.max(USUAL_NURSERY));
        self.top = self.young_start;
    }

    fn collect_old(&mut self, roots: &mut dyn Roots) {
        let previous_top = self.old_top;
        // SAFETY: the nursery has just been emptied, so every pointer points into the old space.
        self.old_top = unsafe { compact(self.old_start..self.old_top, roots) };
        self.old_scanned = self.old_top;
        self.major_at = FIRST_MAJOR_AT.max(2 * self.old_bytes());
        self.stats.major_collections += 1;
        self.discard(self.old_top, previous_top, 2 * self.major_at);
    }

    /// Deals with vacated memory, keeping the first `kept` bytes for reuse.
    fn discard(&self, start: usize, end: usize, kept: usize) {
        if self.config.stress {
            // SAFETY: the range is vacant. The pattern reads as a wild pointer.
            unsafe { (start as *mut u8).write_bytes(0xD9, end - start) };
        }
        if start + kept < end {
            self.mapping.release(start + kept..end);
        }
    }
}
