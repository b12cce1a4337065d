//! Data that is constant until proved otherwise. In a hinted interpreter, a trace folds what it
//! reads from a constant object, and a write there drops all compiled code.
//!
//! That place is then never folded again. After a few such flushes, the instruction that read it
//! stops folding as well, so there are only so many.
//! Stores pay for this only in programs that have hints, and mostly with one comparison against
//! the range of addresses that holds all watched objects.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Value, tag};
use tenter_jit::{Pc, Tables};

use crate::code::WATCHED_RANGE;
use crate::runtime::Stop;
use crate::{Fault, Runtime};

const MAX_SURPRISES: usize = 16;
/// A longer object is taken to hold elements that are all used alike.
const MAX_RECORD_LENGTH: usize = 4;

#[derive(Debug, Default)]
struct Use {
    /// Each folded index, with an instruction that folded it.
    folded: FxHashMap<u64, FxHashSet<Pc>>,
    /// The indices that native code writes without a check; `None` stands for all.
    written: FxHashSet<Option<u64>>,
}

#[derive(Debug, Default)]
pub(crate) struct Unwritten {
    /// Whether the program has hints.
    pub is_active: bool,
    objects: FxHashMap<Value, Use>,
    /// The first few places that were folded and then written.
    surprises: Vec<(Value, Option<u64>)>,
    disproved: FxHashSet<Pc>,
}

impl Unwritten {
    /// To be called when compiled code has been dropped.
    pub fn clear(&mut self, tables: &mut Tables) {
        self.objects.clear();
        tables.statics_mut()[WATCHED_RANGE..][..2].fill(Value::index(0));
    }

    /// Sends every store of the interpreter through [`Runtime::may_write`].
    pub fn watch_everything(&mut self, tables: &mut Tables) {
        self.is_active = true;
        let bounds = [Value::index(0), Value::from_bits(i64::MAX as u64 & !tag::MASK)];
        tables.statics_mut()[WATCHED_RANGE..][..2].copy_from_slice(&bounds);
    }

    pub fn watches(&self, object: Value) -> bool {
        self.objects.get(&object).is_some_and(|uses| !uses.folded.is_empty())
    }

    pub fn visit(&mut self, tables: &mut Tables, visitor: &mut dyn FnMut(&mut Value)) {
        self.surprises.iter_mut().for_each(|(object, _)| visitor(object));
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
    range.copy_from_slice(&[low, high - low].map(Value::from_bits));
}

impl Runtime {
    /// Whether the instruction at `pc` may take the place for constant. It is then watched.
    pub(crate) fn fold_place(&mut self, pc: Pc, object: Value, index: u64) -> bool {
        let Unwritten { disproved, surprises, .. } = &self.unwritten;
        if disproved.contains(&pc)
            || [None, Some(index)].iter().any(|&at| surprises.contains(&(object, at)))
        {
            return false;
        }
        let uses = self.unwritten.objects.entry(object).or_default();
        if uses.written.contains(&None) || uses.written.contains(&Some(index)) {
            return false;
        }
        uses.folded.entry(index).or_default().insert(pc);
        cover(&mut self.tables, object);
        true
    }

    /// Notes that native code will write here unchecked.
    pub(crate) fn note_native_write(&mut self, object: Value, index: Option<u64>) {
        self.unwritten.objects.entry(object).or_default().written.insert(index);
    }

    /// Whether a write may go ahead; `None` stands for every index. If not, the machine must stop,
    /// and will run the instruction again.
    pub(crate) fn may_write(&mut self, object: Value, index: Option<u64>) -> bool {
        self.audit_write(object);
        let Some(Use { folded, .. }) = self.unwritten.objects.get(&object) else { return true };
        if index.map_or(folded.is_empty(), |index| !folded.contains_key(&index)) {
            return true;
        }
        let readers = folded.iter().filter(|&(&at, _)| index.is_none_or(|index| index == at));
        if self.unwritten.surprises.len() < MAX_SURPRISES {
            // The next write to an array is likely to be to another element.
            let is_array = object.as_object().is_some_and(|it| it.len() > MAX_RECORD_LENGTH);
            self.unwritten.surprises.push((object, index.filter(|_| !is_array)));
        } else {
            self.unwritten.disproved.extend(readers.flat_map(|(_, readers)| readers));
        }
        self.is_code_stale = true;
        self.stop = Some(Stop::Retry);
        false
    }

    /// As `may_write`, for a primitive that may change any of its arguments.
    pub(crate) fn may_write_all(&mut self, arguments: &[Value]) -> Result<(), Fault> {
        let may = arguments.iter().all(|&argument| self.may_write(argument, None));
        may.then_some(()).ok_or(Fault::Interrupted)
    }
}
