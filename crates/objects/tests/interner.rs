use std::collections::HashMap;

use tenter_heap::{Class, CollectorKind, Extent, Heap, HeapConfig, Object, Shape, UnitCell, Value};
use tenter_objects::Interner;
use tenter_objects::hash::seeded_hash;

const NAME: Shape = Shape::new(Class::Bytes, 0);

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn collect(heap: &mut Heap, extent: Extent, roots: &mut Vec<Value>) {
    // SAFETY: these tests keep all their values in `roots`.
    unsafe { heap.collect(extent, roots, 0) }.unwrap();
}

fn heaps() -> impl Iterator<Item = Heap> {
    CollectorKind::NAMED.into_iter().flat_map(|(_, collector)| {
        let config = HeapConfig { collector, ..HeapConfig::default() };
        [false, true].map(|stress| new_heap(HeapConfig { stress, ..config }))
    })
}

/// Also tells whether the object is new.
fn intern(interner: &mut Interner, heap: &mut Heap, name: u64) -> (Value, bool) {
    let mut is_new = false;
    let has_name = |object: Object| UnitCell::hold(object.cells(), &[name]);
    let value = interner.intern(seeded_hash(&name.to_ne_bytes()), has_name, || {
        is_new = true;
        heap.with_words(NAME, &[name]).map(Object::value)
    });
    (value.unwrap(), is_new)
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Present,
    /// A minor collection may or may not have taken it.
    Unknown,
}

#[test]
fn a_name_has_one_object_while_it_is_held() {
    for mut heap in heaps() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut interner = Interner::new(&mut heap);
        let (mut roots, mut names) = (vec![Value::NIL; 40], [None; 40]);
        let mut model: HashMap<u64, Fate> = HashMap::new();
        for _ in 0..20_000 {
            if random.u8(..30) == 0 {
                let extent = if random.u8(..4) == 0 { Extent::Everything } else { Extent::Young };
                collect(&mut heap, extent, &mut roots);
                model.retain(|&name, fate| {
                    *fate = if names.contains(&Some(name)) { Fate::Present } else { Fate::Unknown };
                    *fate == Fate::Present || extent == Extent::Young
                });
            }
            let (name, slot) = (random.u64(..150), random.usize(..40));
            let (value, is_new) = intern(&mut interner, &mut heap, name);
            assert_eq!(heap.read(value.as_object().unwrap().cells::<u64>()), [name]);
            match model.insert(name, Fate::Present) {
                Some(Fate::Unknown) => {}
                fate => assert_eq!(is_new, fate.is_none()),
            }
            for (root, held) in roots.iter().zip(names) {
                assert_eq!(*root == value, held == Some(name));
            }
            (roots[slot], names[slot]) = (value, Some(name));
        }
    }
}

#[test]
fn the_index_shrinks_when_the_objects_die() {
    for mut heap in heaps() {
        let mut interner = Interner::new(&mut heap);
        let mut roots = (0..50_000).map(|name| intern(&mut interner, &mut heap, name).0).collect();
        collect(&mut heap, Extent::Young, &mut roots);
        assert!(interner.capacity() >= 50_000);
        roots.truncate(3);
        collect(&mut heap, Extent::Everything, &mut roots);
        assert!(interner.capacity() < 20 && heap.used_bytes() == 3 * 16);
        assert_eq!(intern(&mut interner, &mut heap, 2), (roots[2], false));
    }
}
