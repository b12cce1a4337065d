//! A number for an object that stays the same although the object moves.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Heap, Survivor, Value, WeakTable};

/// Headers have no room for it, so it is kept outside the heap, for the objects that were asked about.
pub struct Identities {
    numbers: Rc<RefCell<Numbers>>,
    given: u64,
}

/// By address.
#[derive(Default)]
struct Numbers {
    young: FxHashMap<Value, u64>,
    old: FxHashMap<Value, u64>,
}

impl Identities {
    pub fn new(heap: &mut Heap) -> Identities {
        Identities { numbers: heap.weak_table(Numbers::default()), given: 0 }
    }

    /// Objects and pairs are numbered from 1, in the order in which they are first asked about.
    #[inline]
    pub fn of(&mut self, heap: &Heap, object: Value) -> u64 {
        let Numbers { young, old } = &mut *self.numbers.borrow_mut();
        *(if heap.is_young(object) { young } else { old }).entry(object).or_insert_with(|| {
            self.given += 1;
            self.given
        })
    }

    /// For an object that keeps its number itself.
    pub(crate) fn fresh(&mut self) -> u64 {
        self.given += 1;
        self.given
    }
}

impl WeakTable for Numbers {
    fn sweep(&mut self, extent: Extent, survivor: Survivor) {
        let moved = |(object, number): (Value, u64)| Some((survivor(object)?, number));
        if extent == Extent::Everything {
            let mut kept = FxHashMap::with_capacity_and_hasher(self.old.len(), Default::default());
            kept.extend(std::mem::take(&mut self.old).into_iter().filter_map(moved));
            kept.shrink_to(2 * kept.len());
            self.old = kept;
        }
        self.old.extend(std::mem::take(&mut self.young).into_iter().filter_map(moved));
    }
}
