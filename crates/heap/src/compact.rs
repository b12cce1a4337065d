//! Policy: mark what is reachable in a space, then slide it to the start, keeping its order.
//!
//! Every word of a live object is marked. An object's new address is then the number of marks
//! before it, so objects need no forwarding word and one pass both moves and updates them.

use std::ops::Range;

use crate::shape::{is_header, object_words, raw_words_after, untraced_words_after};
use crate::value::tag;
use crate::weak::{Finalising, Tracer, WeakRoots};
use crate::{Class, Extent, Object, Roots, Shape, Value};

const BLOCK_WORDS: usize = u64::BITS as usize;
/// The mark stack may have this many entries, or one for each `WORDS_PER_ENTRY` of the space.
const LEAST_STACK: usize = 1 << 16;
const WORDS_PER_ENTRY: usize = 256;

/// Compacts `space` and returns its new end.
///
/// # Safety
/// `space` holds well-formed objects, and no pointer in it or in the roots points elsewhere.
pub(crate) unsafe fn compact(
    space: Range<usize>,
    roots: &mut dyn Roots,
    weak: &mut WeakRoots,
) -> usize {
    let words = space.len() / 8;
    let mut marks = Marks {
        start: space.start as *mut u64,
        words,
        bits: vec![0; words / BLOCK_WORDS + 2],
        unscanned: Vec::new(),
        most_unscanned: LEAST_STACK.max(words / WORDS_PER_ENTRY),
        has_dropped_runs: false,
        weak_objects: Vec::new(),
    };
    roots.visit(Extent::Everything, &mut |root| marks.mark_from(*root, &mut |_| {}));
    marks.recover_dropped_runs(&mut |_| {});
    weak.settle(&mut marks, Extent::Everything, Finalising::Now);
    (marks.unscanned, marks.weak_objects) = Default::default();
    let plan = Plan::new(marks);
    weak.sweep(Extent::Everything, &|value| Some(plan.forward(plan.marks.survivor(value)?)));
    roots.visit(Extent::Everything, &mut |root| *root = plan.forward(*root));
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") {
        // SAFETY: the processor has the feature.
        return unsafe { plan.slide_with_popcnt(words) };
    }
    plan.slide(words)
}

struct Marks {
    start: *mut u64,
    words: usize,
    bits: Vec<u64>,
    /// Runs of fields still to be looked at. A run takes one entry, however long it is.
    unscanned: Vec<Range<*const Value>>,
    most_unscanned: usize,
    has_dropped_runs: bool,
    weak_objects: Vec<Object>,
}

impl Tracer for Marks {
    fn survivor(&self, value: Value) -> Option<Value> {
        (!value.is_pointer() || self.is_marked(self.index(value))).then_some(value)
    }

    fn keep(&mut self, value: Value, reached: &mut impl FnMut(Value)) -> Value {
        self.mark_from(value, reached);
        self.recover_dropped_runs(reached);
        value
    }

    fn next_weak_object(&mut self) -> Option<Object> {
        self.weak_objects.pop()
    }
}

impl Marks {
    #[inline(always)]
    fn index(&self, value: Value) -> usize {
        (value.address() as usize - self.start as usize) / 8
    }

    #[inline(always)]
    fn is_marked(&self, index: usize) -> bool {
        self.bits[index / BLOCK_WORDS] >> (index % BLOCK_WORDS) & 1 == 1
    }

    fn mark_from(&mut self, root: Value, reached: &mut impl FnMut(Value)) {
        let Some(mut fields) = self.mark(root, reached) else { return };
        loop {
            while !fields.is_empty() {
                // SAFETY: `fields` lies inside a live object.
                let field = unsafe { *fields.start };
                fields.start = fields.start.wrapping_add(1);
                if let Some(inner) = self.mark(field, reached) {
                    if !fields.is_empty() {
                        self.put_off(fields);
                    }
                    fields = inner;
                }
            }
            let Some(next) = self.unscanned.pop() else { return };
            fields = next;
        }
    }

    #[inline(always)]
    fn put_off(&mut self, fields: Range<*const Value>) {
        if self.unscanned.len() == self.unscanned.capacity() {
            self.make_room();
        }
        self.unscanned.push(fields);
    }

    /// Without a bound, a list that is linked through its first field needs a stack of its own size.
    #[cold]
    fn make_room(&mut self) {
        let length = self.unscanned.len();
        if length >= self.most_unscanned {
            self.unscanned.clear();
            self.has_dropped_runs = true;
        } else {
            self.unscanned.reserve_exact(length.max(64).min(self.most_unscanned - length));
        }
    }

    /// A dropped run lies in a marked object, so looking at all those again finds it.
    fn recover_dropped_runs(&mut self, reached: &mut impl FnMut(Value)) {
        let words = self.words;
        while std::mem::take(&mut self.has_dropped_runs) {
            let mut index = self.next(0, true, words);
            while index < words {
                // SAFETY: this is a header or a value of a live object, as payloads are skipped.
                let word = unsafe { *self.start.add(index) };
                self.mark_from(Value(word), reached);
                index = self.next(index + 1 + untraced_words_after(word), true, words);
            }
        }
    }

    /// Marks what `value` points to, and returns its fields if it was unmarked.
    #[inline(always)]
    fn mark(
        &mut self,
        value: Value,
        reached: &mut impl FnMut(Value),
    ) -> Option<Range<*const Value>> {
        if !value.is_pointer() {
            return None;
        }
        let index = self.index(value);
        if self.is_marked(index) {
            return None;
        }
        let address: *const Value = value.address().cast();
        let (skipped, words) = if value.bits() & tag::MASK == tag::PAIR {
            (0, 2)
        } else {
            // SAFETY: any other pointer points to a header.
            let header = unsafe { *value.address() };
            if Shape::of_header(header).is_traced() {
                (1, 1 + Object(value).len())
            } else {
                if Shape::of_header(header).class() == Class::Weak {
                    self.weak_objects.push(Object(value));
                }
                (object_words(header), object_words(header))
            }
        };
        reached(value);
        self.set(index, words);
        Some(address.wrapping_add(skipped)..address.wrapping_add(words))
    }

    #[inline(always)]
    fn set(&mut self, mut index: usize, mut count: usize) {
        while count > 0 {
            let offset = index % BLOCK_WORDS;
            let here = count.min(BLOCK_WORDS - offset);
            self.bits[index / BLOCK_WORDS] |= u64::MAX >> (BLOCK_WORDS - here) << offset;
            index += here;
            count -= here;
        }
    }

    /// The first word from `index` on whose mark is `wanted`, or `end`.
    fn next(&self, mut index: usize, wanted: bool, end: usize) -> usize {
        while index < end {
            let block = self.bits[index / BLOCK_WORDS];
            let rest = if wanted { block } else { !block } >> (index % BLOCK_WORDS);
            if rest != 0 {
                return end.min(index + rest.trailing_zeros() as usize);
            }
            index = (index / BLOCK_WORDS + 1) * BLOCK_WORDS;
        }
        end
    }
}

struct Plan {
    marks: Marks,
    live_before_block: Vec<usize>,
    /// Everything below this address is live, and so stays where it is.
    first_gap: u64,
}

impl Plan {
    fn new(marks: Marks) -> Plan {
        let running_total = |live: &mut usize, block: &u64| {
            Some(std::mem::replace(live, *live + block.count_ones() as usize))
        };
        let live_before_block = marks.bits.iter().scan(0, running_total).collect();
        let first_gap = marks.start.wrapping_add(marks.next(0, false, usize::MAX)) as u64;
        Plan { marks, live_before_block, first_gap }
    }

    #[inline(always)]
    fn forward(&self, value: Value) -> Value {
        if value.bits() < self.first_gap || !value.is_pointer() {
            return value;
        }
        let index = self.marks.index(value);
        let earlier = self.marks.bits[index / BLOCK_WORDS] & ((1 << (index % BLOCK_WORDS)) - 1);
        let live = self.live_before_block[index / BLOCK_WORDS] + earlier.count_ones() as usize;
        Value(self.marks.start.wrapping_add(live) as u64 | value.bits() & tag::MASK)
    }

    /// Forwarding counts bits, and that is a third of the work without an instruction for it.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "popcnt")]
    fn slide_with_popcnt(&self, words: usize) -> usize {
        self.slide(words)
    }

    #[inline(always)]
    fn slide(&self, words: usize) -> usize {
        let start = self.marks.start;
        let mut to = start;
        let mut index = self.marks.next(0, true, words);
        while index < words {
            let run_end = self.marks.next(index, false, words);
            while index < run_end {
                // SAFETY: a run of marks covers whole objects, and `to` never passes `index`.
                unsafe {
                    let word = *start.add(index);
                    let mut count = 1;
                    if is_header(word) {
                        count += raw_words_after(word);
                        if count > 1 {
                            to.copy_from(start.add(index), count);
                        }
                        to.write(word);
                    } else {
                        to.write(self.forward(Value(word)).bits());
                    }
                    to = to.add(count);
                    index += count;
                }
            }
            index = self.marks.next(run_end, true, words);
        }
        to as usize
    }
}
