//! Data that is constant until proved otherwise. In a hinted interpreter, a trace folds what it
//! reads from a constant object, and a write there retires the code that has folded from that object.
//!
//! That place is then not folded again. An instruction whose reads are overwritten again and again
//! stops folding altogether, so code is retired only so often.
//!
//! Stores pay for this only in programs that have hints, and mostly with one comparison against
//! the range of addresses that holds all watched objects.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Object, Value, tag};
use tenter_jit::{Assumption, Pc, Tables};
use tenter_objects::arrays::Array;
use tenter_objects::text::Text;

use crate::code::WATCHED_RANGE;
use crate::runtime::Stop;
use crate::{Fault, Runtime};

/// For each reading instruction.
const MAX_SURPRISES: u8 = 16;
/// A longer object is taken to hold elements that are all used alike.
const MAX_RECORD_LENGTH: usize = 4;

#[derive(Debug, Default)]
struct Use {
    /// Each folded index, with an instruction that folded it.
    folded: FxHashMap<u64, FxHashSet<Pc>>,
    /// That none of those is written.
    assumption: Option<Assumption>,
    /// The indices that have been written, or that native code writes without a check. `None` stands
    /// for all.
    written: FxHashSet<Option<u64>>,
}

#[derive(Debug)]
pub(crate) struct Unwritten {
    /// Whether the program has hints.
    pub is_active: bool,
    /// That it has none, so that stores need no check.
    pub stays_inactive: Assumption,
    objects: FxHashMap<Value, Use>,
    /// For each instruction, how often something that it has folded was then written.
    surprises: FxHashMap<Pc, u8>,
}

impl Unwritten {
    pub fn new(tables: &Tables) -> Unwritten {
        let (objects, surprises) = Default::default();
        Unwritten { is_active: false, stays_inactive: tables.new_assumption(), objects, surprises }
    }

    /// To be called when compiled code has been dropped.
    pub fn clear(&mut self, tables: &mut Tables) {
        self.objects.clear();
        tables.statics_mut()[WATCHED_RANGE..][..2].fill(Value::index(0));
    }

    /// Sends every store of the interpreter through [`Runtime::may_write`].
    pub fn watch_everything(&mut self, tables: &mut Tables) {
        self.is_active = true;
        let bounds = [Value::index(0), Value::index(Value::MAX_FIXNUM as usize)];
        tables.statics_mut()[WATCHED_RANGE..][..2].copy_from_slice(&bounds);
    }

    pub fn watches(&self, object: Value) -> bool {
        self.objects.get(&object).is_some_and(|uses| !uses.folded.is_empty())
    }

    pub fn objects(&self) -> impl Iterator<Item = Value> {
        self.objects.keys().copied()
    }

    /// For positions outside the JIT's footprint, whose code is gone.
    pub fn forget_positions(&mut self, is_gone: impl Fn(Pc) -> bool) {
        self.surprises.retain(|&pc, _| !is_gone(pc));
    }

    pub fn visit(&mut self, tables: &mut Tables, visitor: &mut dyn FnMut(&mut Value)) {
        let objects = std::mem::take(&mut self.objects);
        if !objects.is_empty() {
            self.clear(tables);
        }
        for (mut object, uses) in objects {
            visitor(&mut object);
            if !uses.folded.is_empty() {
                cover(tables, object);
            }
            self.objects.insert(object, uses);
        }
    }
}

/// Widens the watched range. Its start and length read as fixnums.
fn cover(tables: &mut Tables, object: Value) {
    let address = object.bits() & !tag::MASK;
    let range = &mut tables.statics_mut()[WATCHED_RANGE..][..2];
    let (start, length) = (range[0].bits(), range[1].bits());
    let low = if length == 0 { address } else { start.min(address) };
    let high = (start + length).max(address + 8);
    range
        .copy_from_slice(&[low, high - low].map(|bits| Value::index((bits >> tag::BITS) as usize)));
}

impl Runtime {
    pub(crate) fn begin_watching(&mut self) {
        if !std::mem::replace(&mut self.unwritten.is_active, true) {
            self.failed_assumptions.push(self.unwritten.stays_inactive);
        }
    }

    /// What the instruction at `pc` has to assume to take the place for constant, if it may. The place
    /// is then watched.
    pub(crate) fn fold_place(&mut self, pc: Pc, object: Value, index: u64) -> Option<Assumption> {
        if self.unwritten.surprises.get(&pc).is_some_and(|&count| count >= MAX_SURPRISES) {
            return None;
        }
        let uses = self.unwritten.objects.entry(object).or_default();
        if uses.written.contains(&None) || uses.written.contains(&Some(index)) {
            return None;
        }
        uses.folded.entry(index).or_default().insert(pc);
        cover(&mut self.tables, object);
        Some(*uses.assumption.get_or_insert_with(|| self.tables.new_assumption()))
    }

    /// Notes that native code will write here unchecked.
    pub(crate) fn note_native_write(&mut self, object: Value, index: Option<u64>) {
        self.unwritten.objects.entry(object).or_default().written.insert(index);
    }

    /// Whether a write may go ahead; `None` stands for every index. If not, the machine must stop,
    /// and will run the instruction again.
    pub(crate) fn may_write(&mut self, object: Value, index: Option<u64>) -> bool {
        self.audit_write(object);
        let Unwritten { objects, surprises, .. } = &mut self.unwritten;
        let Some(uses) = objects.get_mut(&object) else { return true };
        if index.map_or(uses.folded.is_empty(), |index| !uses.folded.contains_key(&index)) {
            return true;
        }
        let overwritten = uses.folded.drain().filter(|&(at, _)| index.is_none_or(|it| it == at));
        for reader in overwritten.flat_map(|(_, readers)| readers).collect::<FxHashSet<Pc>>() {
            let count = surprises.entry(reader).or_default();
            *count = count.saturating_add(1);
        }
        // The next write to an array is likely to be to another element.
        let length = Text::of_any_sort(object)
            .map(Text::len)
            .or(Array::of_any_shape(object).map(Array::len))
            .or(object.as_object().map(Object::len));
        let is_array = length.is_some_and(|length| length > MAX_RECORD_LENGTH);
        uses.written.insert(index.filter(|_| !is_array));
        self.failed_assumptions.extend(uses.assumption.take());
        self.stop = Some(Stop::Retry);
        false
    }

    /// As `may_write`, for a primitive that may change any of its arguments.
    pub(crate) fn may_write_all(&mut self, arguments: &[Value]) -> Result<(), Fault> {
        let may = arguments.iter().all(|&argument| self.may_write(argument, None));
        may.then_some(()).ok_or(Fault::Interrupted)
    }
}
