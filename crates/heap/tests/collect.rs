use tenter_heap::{Class, CollectorKind, Extent, Heap, HeapConfig, HeapFull, Shape, Value};

const ARRAY: Shape = Shape::new(Class::Array, 0);
const BYTES: Shape = Shape::new(Class::Bytes, 0);

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn collect(heap: &mut Heap, extent: Extent, roots: &mut Vec<Value>) -> Result<(), HeapFull> {
    // SAFETY: these tests keep all their values in `roots`.
    unsafe { heap.collect(extent, roots, 0) }
}

fn heaps(config: HeapConfig) -> impl Iterator<Item = Heap> {
    let start = move |(_, collector)| new_heap(HeapConfig { collector, ..config });
    CollectorKind::NAMED.into_iter().map(start)
}

fn stressed() -> HeapConfig {
    HeapConfig { stress: true, ..HeapConfig::default() }
}

/// Each node is `[number, bytes, float, link, link]`; a plain vector mirrors the links.
#[test]
fn a_random_graph_survives_collections() {
    for (seed, mut heap) in (0..20).flat_map(|seed| heaps(stressed()).map(move |it| (seed, it))) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut roots = vec![Value::NIL; 8];
        let mut links = Vec::new();
        let number =
            |node: Value| node.as_object().map(|node| node.get(0).as_fixnum().unwrap() as usize);
        for _ in 0..1000 {
            let (a, b) = (roots[random.usize(..8)], roots[random.usize(..8)]);
            match (random.u8(..5), a.as_object()) {
                (0, _) => collect(&mut heap, Extent::Young, &mut roots).unwrap(),
                (1, Some(node)) => {
                    let side = random.usize(..2);
                    let pair = heap.pair(b, Value::NIL).unwrap();
                    heap.set(node, 3 + side, pair);
                    let mirror: &mut [_; 2] = &mut links[number(a).unwrap()];
                    mirror[side] = number(b);
                }
                _ => {
                    let id = links.len();
                    let bytes = heap.with_bytes(BYTES, id % 40, |it| it.fill(id as u8)).unwrap();
                    let float = heap.float(1e100 * id as f64);
                    let [left, right] = [a, b].map(|link| heap.pair(link, Value::NIL).unwrap());
                    let fields = [Value::index(id), bytes.value(), float, left, right];
                    roots[random.usize(..8)] = heap.with_values(ARRAY, &fields).unwrap().value();
                    links.push([number(a), number(b)]);
                }
            }
        }
        collect(&mut heap, Extent::Everything, &mut roots).unwrap();
        let mut seen = std::collections::HashMap::new();
        while let Some(value) = roots.pop() {
            let Some((id, node)) = number(value).zip(value.as_object()) else { continue };
            if let Some(earlier) = seen.insert(id, value) {
                assert_eq!(earlier, value, "a shared node was duplicated");
                continue;
            }
            assert_eq!(node.get(1).as_object().unwrap().bytes(&heap), vec![id as u8; id % 40]);
            assert_eq!(node.get(2).as_float(), Some(1e100 * id as f64));
            let targets = [3, 4].map(|field| node.get(field).as_pair().unwrap().first());
            assert_eq!(targets.map(number), links[id]);
            roots.extend(targets);
        }
        assert!(heap.stats().major_collections > 1 && seen.len() > 1);
        assert_eq!(heap.kept_objects().count(), 2 * seen.len());
    }
}

#[test]
fn nesting_a_million_deep_uses_no_native_stack() {
    for mut heap in heaps(HeapConfig::default()) {
        let mut roots = vec![Value::NIL];
        for _ in 0..1_000_000 {
            roots[0] = heap.pair(roots[0], Value::TRUE).unwrap();
        }
        collect(&mut heap, Extent::Everything, &mut roots).unwrap();
        let chain = std::iter::successors(roots[0].as_pair(), |pair| pair.first().as_pair());
        assert_eq!(chain.count(), 1_000_000);
    }
}

#[test]
fn a_large_object_keeps_its_young_contents() {
    for mut heap in heaps(stressed()) {
        let young = heap.pair(Value::TRUE, Value::NIL).unwrap();
        let mut roots = vec![heap.filled(ARRAY, 100_000, young).unwrap().value()];
        collect(&mut heap, Extent::Young, &mut roots).unwrap();
        let last = roots[0].as_object().unwrap().get(99_999);
        assert_eq!(last.as_pair().unwrap().first(), Value::TRUE);
    }
}

#[test]
fn the_cap_refuses_and_a_collection_makes_room() {
    for mut heap in heaps(HeapConfig { max_bytes: 1 << 20, ..HeapConfig::default() }) {
        let fitting = (0..9).take_while(|_| heap.filled(ARRAY, 50_000, Value::NIL).is_ok()).count();
        assert!(matches!(fitting, 1 | 2), "{heap:?}");
        collect(&mut heap, Extent::Everything, &mut Vec::new()).unwrap();
        assert!(heap.filled(ARRAY, 50_000, Value::NIL).is_ok());
        assert_eq!(heap.filled(ARRAY, usize::MAX, Value::NIL), Err(HeapFull));
    }
}

#[test]
fn the_peak_counts_what_is_held_now_and_outlasts_collections() {
    for mut heap in heaps(HeapConfig::default()) {
        let mut roots = vec![heap.pair(Value::NIL, Value::NIL).unwrap()];
        heap.filled(ARRAY, 99_999, Value::NIL).unwrap();
        assert_eq!(heap.stats().peak_bytes, 800_016);
        collect(&mut heap, Extent::Everything, &mut roots).unwrap();
        assert_eq!((heap.used_bytes(), heap.stats().peak_bytes), (16, 800_016));
        heap.filled(ARRAY, 100_000, Value::NIL).unwrap();
        assert_eq!(heap.stats().peak_bytes, 800_024);
        assert_eq!(heap.stats().allocated_bytes, 1_600_024);
    }
}

/// Elements are numbers, bare or in a pair; a plain vector mirrors them.
#[test]
fn bulk_stores_agree_with_a_plain_vector() {
    const LENGTH: usize = 9000;
    for mut heap in heaps(stressed()).chain(heaps(HeapConfig::default())) {
        let mut random = fastrand::Rng::with_seed(2);
        let mut array = || heap.filled(ARRAY, LENGTH, Value::index(0)).unwrap().value();
        let (mut roots, mut model) = (vec![array(), array()], [vec![0; LENGTH], vec![0; LENGTH]]);
        for turn in 1..600 {
            let (to, from) = (random.usize(..2), random.usize(..2));
            let [target, source] = [to, from].map(|index| roots[index].as_object().unwrap());
            let most = [3, 12, 200, LENGTH][random.usize(..4)];
            let count = random.usize(..=most);
            let (at, start) = (random.usize(..=LENGTH - count), random.usize(..=LENGTH - count));
            match random.u8(..6) {
                0 => collect(&mut heap, Extent::Young, &mut roots).unwrap(),
                1 | 2 => {
                    let boxed = heap.pair(Value::index(turn), Value::NIL).unwrap();
                    let value = if turn % 3 == 0 { Value::index(turn) } else { boxed };
                    heap.fill(target, at..at + count, value);
                    model[to][at..at + count].fill(turn);
                }
                _ => {
                    heap.copy(target, at, source, start..start + count);
                    let copied = model[from][start..start + count].to_vec();
                    model[to][at..at + count].copy_from_slice(&copied);
                }
            }
            if turn % 20 == 0 {
                assert_eq!(numbers_in(roots[to]), model[to]);
            }
        }
    }
}

fn numbers_in(array: Value) -> Vec<usize> {
    let bare = |value: Value| value.as_pair().map_or(value, |pair| pair.first());
    let array = array.as_object().unwrap();
    array.values().iter().map(|cell| bare(cell.get()).as_fixnum().unwrap() as usize).collect()
}

#[test]
fn a_million_stores_between_two_collections_are_all_kept() {
    const LENGTH: usize = 400_000;
    for mut heap in heaps(stressed()) {
        let mut roots = vec![heap.filled(ARRAY, LENGTH, Value::NIL).unwrap().value()];
        collect(&mut heap, Extent::Young, &mut roots).unwrap();
        for number in 0..3 * LENGTH {
            let boxed = heap.pair(Value::index(number), Value::NIL).unwrap();
            heap.set(roots[0].as_object().unwrap(), number % LENGTH, boxed);
        }
        collect(&mut heap, Extent::Young, &mut roots).unwrap();
        assert!(numbers_in(roots[0]).into_iter().eq(2 * LENGTH..3 * LENGTH));
    }
}

/// It is also too deep for the mark stack.
#[test]
fn an_area_that_fills_most_of_the_heap_survives() {
    const NODES: usize = 200_000;
    for mut heap in heaps(HeapConfig { max_bytes: 18 << 20, ..stressed() }) {
        let mut roots = vec![heap.filled(ARRAY, 1, Value::NIL).unwrap().value()];
        collect(&mut heap, Extent::Young, &mut roots).unwrap();
        let mut list = Value::NIL;
        for number in 0..NODES {
            // These bytes look like a young pointer.
            let bytes = heap.with_words(BYTES, &[list.bits()]).unwrap();
            list = heap.pair(list, bytes.value()).unwrap();
            if number == 1 {
                roots.push(Value::index(list.as_pair().unwrap().first().bits() as usize));
            }
        }
        heap.set(roots[0].as_object().unwrap(), 0, list);
        roots.push(heap.filled(ARRAY, 40_000, list).unwrap().value());
        while heap.used_bytes() < 12 << 20 && heap.pair(list, list).is_ok() {}
        collect(&mut heap, Extent::Young, &mut roots).unwrap();

        let list = roots[0].as_object().unwrap().get(0);
        assert_eq!(roots[2].as_object().unwrap().get(39_999), list);
        let nodes = std::iter::successors(list.as_pair(), |pair| pair.first().as_pair());
        let word = |bytes: Value| bytes.as_object().unwrap().bytes(&heap).try_into().unwrap();
        let words: Vec<u64> = nodes.map(|node| u64::from_le_bytes(word(node.second()))).collect();
        let first = roots[1].as_fixnum().unwrap() as u64;
        assert!(words.iter().rev().skip(1).copied().eq((first..).step_by(32).take(NODES - 1)));
        assert_eq!(heap.used_bytes(), 16 + 32 * NODES + 8 * 40_001);
    }
}

#[test]
fn checked_floats_stop_at_the_cap() {
    for mut heap in heaps(HeapConfig { max_bytes: 1 << 20, ..HeapConfig::default() }) {
        let made = (0..1 << 20).map_while(|_| heap.checked_float(1e100).ok()).last();
        assert_eq!(made.unwrap().as_float(), Some(1e100));
        assert!(heap.used_bytes() <= 1 << 20);
        assert_eq!(heap.checked_float(1.5).unwrap().as_float(), Some(1.5));
    }
}

#[test]
fn only_the_latest_object_is_lengthened() {
    for mut heap in heaps(HeapConfig::default()) {
        let [earlier, latest] = [(); 2].map(|()| heap.filled(ARRAY, 2, Value::index(1)).unwrap());
        assert!(!heap.lengthen(earlier, 4, Value::index(2)));
        assert!(!heap.lengthen(latest, 1, Value::index(2)));
        assert!(!heap.lengthen(latest, usize::MAX, Value::index(2)));
        assert!(heap.lengthen(latest, 4, Value::index(2)));
        let after = heap.filled(ARRAY, 1, Value::index(3)).unwrap();
        let mut roots = [earlier, latest, after].map(|object| object.value()).to_vec();
        collect(&mut heap, Extent::Young, &mut roots).unwrap();
        let contents = Vec::from_iter(roots.into_iter().map(numbers_in));
        assert_eq!(contents, [vec![1, 1], vec![1, 1, 2, 2], vec![3]]);
    }
}
