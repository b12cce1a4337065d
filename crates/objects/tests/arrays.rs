//! Arrays against vectors.

use std::ops::Range;

use fastrand::Rng;
use tenter_heap::{Class, CollectorKind, Extent, Heap, HeapConfig, HeapFull, Shape, Value};
use tenter_objects::arrays::{Array, Element, ElementKind, Growable, MIN_ADAPTIVE_LENGTH};

const SHAPE: Shape = Shape::new(Class::Array, 1);
const POOL: usize = 6;
const FAMILIES: u8 = 8;

/// A value, apart from where the heap has it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Model {
    Immediate(Value),
    Float(u64),
    Pair(Value),
}

impl Model {
    fn of(element: Element) -> Model {
        let Some(float) = element.as_float() else {
            let value = element.as_value().unwrap();
            return value.as_pair().map_or(Model::Immediate(value), |it| Model::Pair(it.first()));
        };
        Model::Float(float.to_bits())
    }

    fn to_value(self, heap: &mut Heap) -> Value {
        match self {
            Model::Immediate(value) => value,
            Model::Float(bits) => heap.checked_float(f64::from_bits(bits)).unwrap(),
            Model::Pair(first) => heap.pair(first, Value::NIL).unwrap(),
        }
    }

    /// One of a family of values, most of which share a kind.
    fn random(random: &mut Rng, family: u8) -> Model {
        const EDGES: [i64; 6] = [-1, 255, 256, i32::MIN as i64, i32::MAX as i64, 1 << 31];
        // The NaNs that stand for blanks are among these.
        const NANS: [u64; 3] = [0x7FF8 << 48, 0x7FFD_B1A4 << 32, 0x7FFD_B1A4 << 32 | 1];
        let (edge, float) =
            (EDGES[random.usize(..6)], [1.5, -0.0, 1e100, 5e-324][random.usize(..4)]);
        Model::Immediate(match family {
            0 => Value::boolean(random.u8(..4) == 0),
            1 => Value::index(random.usize(..2) * random.usize(..256)),
            2 => Value::int32(random.i32(0..256)),
            3 => Value::fixnum(edge).unwrap(),
            4 => Value::int32(edge as i32),
            5 if random.u8(..8) == 0 => return Model::Float(NANS[random.usize(..3)]),
            5 => return Model::Float(f64::to_bits(float)),
            6 => [Value::FALSE, Value::index(0)][random.usize(..2)],
            _ => return Model::Pair(Value::index(random.usize(..99))),
        })
    }
}

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn collect(heap: &mut Heap, extent: Extent, roots: &mut Vec<Value>) {
    // SAFETY: these tests keep all their values in `roots`.
    unsafe { heap.collect(extent, roots, 0) }.unwrap();
}

fn plain_heap() -> Heap {
    new_heap(HeapConfig::default())
}

fn filled(heap: &mut Heap, length: usize, fill: Value) -> Result<Array, HeapFull> {
    Array::filled(heap, SHAPE, length, fill, None, Value::NIL)
}

fn contents(array: Array) -> Vec<Model> {
    array.elements(0..array.len()).map(Model::of).collect()
}

fn range(random: &mut Rng, most: usize) -> Range<usize> {
    let start = random.usize(..=most);
    start..random.usize(start..=most)
}

/// Does one thing to the arrays and to their models.
fn change(random: &mut Rng, heap: &mut Heap, roots: &mut [Value], models: &mut [Vec<Model>]) {
    let (at, other) = (random.usize(..POOL), random.usize(..POOL));
    let [array, source] = [at, other].map(|it| Array::of_any_shape(roots[it]).unwrap());
    let family = if random.u8(..6) == 0 { random.u8(..FAMILIES) } else { at as u8 };
    let item = Model::random(random, family);
    let (value, length) = (item.to_value(heap), random.usize(..5 * MIN_ADAPTIVE_LENGTH));
    let (copied, model) = (models[other].clone(), &mut models[at]);
    match (random.u8(..12), Growable::of(roots[at])) {
        (0, _) => {
            // The shortest that has each kind is longer than the rest of this test needs.
            let long = filled(heap, 1 << 16, value).unwrap();
            roots[at] =
                Array::joined(heap, SHAPE, [(long, 0..length)].into_iter()).unwrap().value();
            *model = vec![item; length];
        }
        (1, _) => (roots[at], *model) = (Growable::new(heap).unwrap().array().value(), Vec::new()),
        (2, _) => {
            let (first, second) = (range(random, model.len()), range(random, copied.len()));
            *model = [&model[first.clone()], &copied[second.clone()]].concat();
            let parts = [(array, first), (source, second)].into_iter();
            roots[at] = Array::joined(heap, SHAPE, parts).unwrap().value();
        }
        (3, _) => {
            let range = range(random, model.len());
            array.fill(heap, range.clone(), value).unwrap();
            model[range].fill(item);
        }
        (4, _) => {
            let range = range(random, copied.len().min(model.len()));
            let start = random.usize(..=model.len() - range.len());
            array.copy_from(heap, start, source, range.clone()).unwrap();
            model[start..][..range.len()].copy_from_slice(&copied[range]);
        }
        (5, Some(growable)) => {
            growable.resize(heap, length, value).unwrap();
            model.resize(length, item);
        }
        (6 | 7, Some(growable)) => {
            assert_eq!(growable.pop(heap).unwrap().map(|it| Model::of(it.into())), model.pop());
        }
        (8..=10, Some(growable)) => {
            growable.push(heap, value).unwrap();
            model.push(item);
        }
        _ if model.is_empty() => {}
        _ => {
            let index = random.usize(..model.len());
            let before = Array::joined(heap, SHAPE, [(array, 0..model.len())].into_iter()).unwrap();
            array.set(heap, index, value).unwrap();
            if std::mem::replace(&mut model[index], item) != item {
                assert_eq!(before.first_difference(array, index), Some(index));
                assert!(before.first_difference(array, 0).is_some_and(|first| first <= index));
            }
        }
    }
}

#[test]
fn arrays_behave_as_vectors_do() {
    let mut kinds = std::collections::BTreeSet::new();
    let collectors = CollectorKind::NAMED.into_iter().flat_map(|it| [(it.1, false), (it.1, true)]);
    for (seed, (collector, stress)) in (0..).zip(collectors) {
        let mut heap = new_heap(HeapConfig { collector, stress, ..HeapConfig::default() });
        let (mut random, mut models) = (Rng::with_seed(seed), vec![Vec::new(); POOL]);
        let mut roots = vec![filled(&mut heap, 0, Value::NIL).unwrap().value(); POOL];
        for step in 0..4000 {
            change(&mut random, &mut heap, &mut roots, &mut models);
            if heap.collection_is_due() || step % 50 == 0 {
                let extent = if step % 500 == 0 { Extent::Everything } else { Extent::Young };
                collect(&mut heap, extent, &mut roots);
            }
            for (&root, model) in roots.iter().zip(&models) {
                let array = Array::of_any_shape(root).unwrap();
                assert_eq!(&contents(array), model, "seed {seed}, step {step}");
                kinds.insert(array.kind());
            }
        }
    }
    assert_eq!(kinds.len(), 8, "{kinds:?}");
}

#[test]
fn an_array_widens_no_further_than_it_must() {
    use ElementKind::*;
    let mut heap = plain_heap();
    let (zero, half, byte) = (Value::index(0), heap.float(0.5), Value::index(255));
    for (fill, stores, kind) in [
        (Value::TRUE, &[Value::FALSE][..], Booleans),
        (zero, &[byte], FixnumBytes),
        (zero, &[Value::index(256)], ShortFixnums),
        (zero, &[Value::index(1 << 31)], Values),
        (zero, &[Value::int32(0)], Values),
        (Value::int32(0), &[Value::int32(255)], Int32Bytes),
        (Value::int32(0), &[Value::int32(-1)], Int32s),
        (half, &[heap.float(1e100)], Floats),
        (half, &[zero], FloatsAndBlanks),
        (zero, &[half], FloatsAndBlanks),
        (Value::FALSE, &[half, zero], FloatsAndBlanks),
        (zero, &[byte, half], Values),
    ] {
        let array = filled(&mut heap, 1 << 16, fill).unwrap();
        (0..).zip(stores).for_each(|(index, &value)| array.set(&mut heap, index, value).unwrap());
        assert_eq!(array.kind(), kind, "{fill:?} {stores:?}");
        assert_eq!(Array::of(array.value(), SHAPE), Some(array));
        assert_eq!(Array::of(array.value(), Shape::new(Class::Array, 2)), None);
    }
}

#[test]
fn the_less_an_array_can_gain_the_longer_it_must_be_to_adapt() {
    let mut heap = plain_heap();
    let [half, one] = [heap.float(0.5), Value::index(1)];
    for (fill, least) in [
        (half, 64),
        (Value::int32(1), 1 << 10),
        (one, 1 << 16),
        (Value::TRUE, 1 << 10),
        (Value::FALSE, 1 << 16),
    ] {
        assert!(filled(&mut heap, least - 1, fill).unwrap().as_direct().is_some(), "{fill:?}");
        assert!(filled(&mut heap, least, fill).unwrap().as_direct().is_none(), "{fill:?}");
    }
    assert!(filled(&mut heap, 1 << 16, Value::NIL).unwrap().as_direct().is_some());
}

#[test]
fn growing_is_linear_and_shrinking_gives_the_room_back() {
    let mut heap = plain_heap();
    let growable = Growable::new(&mut heap).unwrap();
    (0..100_000).for_each(|number| growable.push(&mut heap, Value::index(number)).unwrap());
    while growable.pop(&mut heap).unwrap().is_some() {
        assert!(growable.capacity() <= 64.max(4 * growable.array().len()));
    }
    assert!(heap.stats().allocated_bytes < 100_000 * 4 * 4);
}

#[test]
fn a_removed_element_is_not_kept_alive() {
    let mut heap = plain_heap();
    let (growable, large) =
        (Growable::new(&mut heap).unwrap(), filled(&mut heap, 9999, Value::NIL));
    growable.push(&mut heap, large.unwrap().value()).unwrap();
    growable.pop(&mut heap).unwrap();
    collect(&mut heap, Extent::Everything, &mut vec![growable.array().value()]);
    assert!(heap.used_bytes() < 1000);
}

#[test]
fn an_array_that_has_no_room_to_widen_stays_as_it_was() {
    let mut heap = new_heap(HeapConfig { max_bytes: 1 << 20, ..HeapConfig::default() });
    let most = heap.capacity() / size_of::<Value>();
    assert_eq!(filled(&mut heap, most, Value::TRUE), Err(HeapFull));
    let array = filled(&mut heap, most - 1, Value::TRUE).unwrap();
    assert_eq!(array.set(&mut heap, 0, Value::NIL), Err(HeapFull));
    assert_eq!(contents(array), vec![Model::Immediate(Value::TRUE); most - 1]);
}
