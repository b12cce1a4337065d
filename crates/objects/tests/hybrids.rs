//! Hybrids against a map, with keys that move between the elements and the table.

use std::collections::BTreeMap;

use tenter_heap::{Heap, HeapConfig, Value};
use tenter_objects::Library;
use tenter_objects::shaped::{Hybrid, Origin};

#[test]
fn integer_keys_behave_as_in_a_map() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        // SAFETY: the heap is never collected, and is dropped last.
        let heap = &mut unsafe { Heap::new(HeapConfig::default()) }.unwrap();
        let library = &mut Library::new(heap);
        let (hybrid, mut model) = (Hybrid::new(library, heap, 0).unwrap(), BTreeMap::new());
        let (removals, is_queue) = (random.u32(1..5), random.bool());
        for step in 0..1500 {
            let border = hybrid.border(library, heap, Value::NIL).unwrap();
            assert!(border == 0 || model.contains_key(&border), "seed {seed}");
            assert!(!model.contains_key(&(border + 1)), "seed {seed}");

            let is_removal = random.u32(..10) < removals;
            let last = model.keys().next_back().copied().unwrap_or(0);
            let index = match random.u32(..8) {
                0 => random.usize(..last + 50),
                1 => border + random.usize(..4),
                _ if is_removal && is_queue => model.keys().next().copied().unwrap_or(0),
                _ => last + usize::from(!is_removal),
            };
            let value = if is_removal { Value::NIL } else { Value::index(step) };
            let key = if random.bool() { Value::index(index) } else { heap.float(index as f64) };
            assert!(hybrid.put(library, heap, (key, Origin::Data), value, Value::NIL).unwrap());
            _ = if is_removal { model.remove(&index) } else { model.insert(index, value) };

            let probe = random.usize(..last + 3);
            let expected = model.get(&probe).copied().unwrap_or(Value::NIL);
            assert_eq!(hybrid.get(library, heap, Value::index(probe)), expected, "seed {seed}");
        }
        let numbered = |(key, value): (Value, Value)| (key.as_fixnum().unwrap() as usize, value);
        let mut entries = Vec::from_iter(hybrid.entries().map(numbered));
        entries.sort_by_key(|entry| entry.0);
        assert_eq!(entries, Vec::from_iter(model), "seed {seed}");
    }
}
