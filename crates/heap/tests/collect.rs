use tenter_heap::{Class, CollectorKind, Extent, Heap, HeapConfig, HeapFull, Shape, Value};

const ARRAY: Shape = Shape::new(Class::Array, 0);
const BYTES: Shape = Shape::new(Class::Bytes, 0);

fn collect(heap: &mut Heap, extent: Extent, roots: &mut Vec<Value>) -> Result<(), HeapFull> {
    // SAFETY: these tests keep all their values in `roots`.
    unsafe { heap.collect(extent, roots, 0) }
}

fn heaps(config: HeapConfig) -> impl Iterator<Item = Heap> {
    let start = move |(_, collector)| Heap::new(HeapConfig { collector, ..config }).unwrap();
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
                    let mut bytes = heap.zeroed(BYTES, id % 40).unwrap();
                    bytes.bytes_mut().fill(id as u8);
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
            assert_eq!(node.get(1).as_object().unwrap().bytes(), vec![id as u8; id % 40]);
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
