//! Weak references, ephemerons, finalisers and weak tables.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;
use tenter_heap::{
    Class, CollectorKind, Ephemeron, Extent, FinaliserQueue, Heap, HeapConfig, Object, Reach,
    Shape, Survivor, Value, WeakRef, WeakTable,
};

const ARRAY: Shape = Shape::new(Class::Array, 0);
const ROOTS: usize = 6;

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn heaps() -> impl Iterator<Item = Heap> {
    CollectorKind::NAMED.into_iter().flat_map(|(_, collector)| {
        let config = HeapConfig { collector, max_bytes: 256 << 20, stress: false };
        [false, true].map(|stress| new_heap(HeapConfig { stress, ..config }))
    })
}

fn collect(heap: &mut Heap, extent: Extent, roots: &mut Vec<Value>) {
    // SAFETY: these tests keep all their values in `roots` or in a weak table.
    unsafe { heap.collect(extent, roots, 0) }.unwrap();
}

fn token(heap: &mut Heap, number: usize) -> Value {
    heap.pair(Value::index(number), Value::NIL).unwrap()
}

fn number_in(token: Value) -> usize {
    token.as_pair().unwrap().first().as_fixnum().unwrap() as usize
}

type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Node {
    /// A pair if its number is even, and else an array.
    Strong([Option<Id>; 2]),
    Reference(Option<Id>),
    Ephemeron(Option<(Id, Option<Id>)>),
}

/// Every node that the heap still has.
#[derive(Default)]
struct Census(BTreeMap<Id, Value>);

impl WeakTable for Census {
    fn sweep(&mut self, _: Extent, survivor: Survivor) {
        self.0.retain(|_, value| survivor(*value).map(|moved| *value = moved).is_some());
    }
}

/// The same graph in plain Rust, collected in the slowest and most obvious way.
#[derive(Default)]
struct Model {
    nodes: BTreeMap<Id, Node>,
    roots: [Option<Id>; ROOTS],
    watched: Vec<Id>,
    due: Vec<Id>,
    /// The nodes from this one on are young.
    first_young: Id,
}

impl Model {
    fn close(&mut self, live: &mut BTreeSet<Id>) {
        loop {
            let successors = live.iter().flat_map(|id| match self.nodes[id] {
                Node::Strong(links) => links,
                Node::Ephemeron(Some((key, value))) if live.contains(&key) => [value, None],
                _ => [None; 2],
            });
            let new: Vec<Id> = successors.flatten().filter(|id| !live.contains(id)).collect();
            if new.is_empty() {
                break;
            }
            live.extend(new);
        }
        for id in live.iter() {
            if let Some(Node::Reference(target)) = self.nodes.get_mut(id) {
                target.take_if(|target| !live.contains(target));
            }
        }
    }

    fn collect(&mut self, extent: Extent) {
        let mut live: BTreeSet<Id> =
            self.roots.iter().flatten().chain(&self.due).copied().collect();
        if extent == Extent::Young {
            live.extend(self.nodes.range(..self.first_young).map(|(id, _)| id));
        }
        self.close(&mut live);
        let dead: Vec<Id> = self.watched.extract_if(.., |id| !live.contains(id)).collect();
        self.due.extend(dead.iter().rev());
        live.extend(dead);
        self.close(&mut live);
        self.nodes.retain(|id, node| {
            if let Node::Ephemeron(entry) = node {
                entry.take_if(|(key, _)| !live.contains(key));
            }
            live.contains(id)
        });
    }
}

struct Trial {
    heap: Heap,
    census: Rc<RefCell<Census>>,
    queue: FinaliserQueue,
    model: Model,
    next_id: Id,
    random: Rng,
    /// How many references and ephemerons were seen broken, and how many objects were finalised.
    seen: [usize; 3],
}

impl Trial {
    fn value(&self, id: Option<Id>) -> Value {
        id.map_or(Value::NIL, |id| self.census.borrow().0[&id])
    }

    /// Mostly a root, or else any node that has not been collected.
    fn pick(&mut self) -> Option<Id> {
        match self.random.u8(..4) {
            0 => self.random.choice(self.model.nodes.keys()).copied(),
            _ => self.model.roots[self.random.usize(..ROOTS)],
        }
    }

    fn add(&mut self) {
        let (id, a, b) = (self.next_id, self.pick(), self.pick());
        let (x, y, heap) = (self.value(a), self.value(b), &mut self.heap);
        let (node, value) = match (self.random.u8(..4), a) {
            (0, Some(_)) => (Node::Reference(a), WeakRef::new(heap, x).unwrap().value()),
            (1, Some(key)) => {
                (Node::Ephemeron(Some((key, b))), Ephemeron::new(heap, x, y).unwrap().value())
            }
            _ if id % 2 == 0 => (Node::Strong([a, b]), heap.pair(x, y).unwrap()),
            _ => (Node::Strong([a, b]), heap.with_values(ARRAY, &[x, y]).unwrap().value()),
        };
        self.census.borrow_mut().0.insert(id, value);
        self.model.nodes.insert(id, node);
        self.model.roots[self.random.usize(..ROOTS)] = Some(id);
        self.next_id += 1;
    }

    fn change(&mut self, id: Id) {
        let to = self.pick();
        let (subject, value) = (self.value(Some(id)), self.value(to));
        match self.model.nodes.get_mut(&id).unwrap() {
            Node::Strong(links) => {
                links[0] = to;
                match subject.as_pair() {
                    Some(pair) => self.heap.set_first(pair, value),
                    None => self.heap.set(subject.as_object().unwrap(), 0, value),
                }
            }
            Node::Ephemeron(entry) => {
                *entry = entry.map(|(key, _)| (key, to));
                Ephemeron::of(subject).unwrap().replace(&mut self.heap, value);
            }
            Node::Reference(_) => {}
        }
    }

    fn collect(&mut self, extent: Extent) {
        let mut roots = self.model.roots.map(|root| self.value(root)).to_vec();
        let before = self.heap.stats();
        collect(&mut self.heap, extent, &mut roots);
        let after = self.heap.stats();
        if extent == Extent::Young && after.minor_collections > before.minor_collections {
            self.model.collect(Extent::Young);
        }
        if after.major_collections > before.major_collections {
            self.model.collect(Extent::Everything);
        }
        self.model.first_young = self.next_id;

        assert!(self.census.borrow().0.keys().eq(self.model.nodes.keys()));
        assert_eq!(roots, self.model.roots.map(|root| self.value(root)));
        let watched = self.queue.watched(&self.heap).iter().map(|object| object.value());
        assert!(watched.eq(self.model.watched.iter().map(|&id| self.value(Some(id)))));
        for (id, node) in self.model.nodes.clone() {
            self.check(self.value(Some(id)), node);
        }
    }

    fn check(&mut self, value: Value, node: Node) {
        match node {
            Node::Strong(links) => {
                let fields = match value.as_pair() {
                    Some(pair) => [pair.first(), pair.second()],
                    None => [0, 1].map(|index| value.as_object().unwrap().get(index)),
                };
                assert_eq!(fields, links.map(|link| self.value(link)));
            }
            Node::Reference(target) => {
                let expected = target.map(|_| self.value(target));
                assert_eq!(WeakRef::of(value).unwrap().target(), expected);
                self.seen[0] += usize::from(target.is_none());
            }
            Node::Ephemeron(entry) => {
                let expected = entry.map(|(key, held)| (self.value(Some(key)), self.value(held)));
                assert_eq!(Ephemeron::of(value).unwrap().entry(), expected);
                self.seen[1] += usize::from(entry.is_none());
            }
        }
    }

    fn finalise(&mut self) {
        let id = (!self.model.due.is_empty()).then(|| self.model.due.remove(0));
        let taken = self.queue.take_due(&mut self.heap).map_or(Value::NIL, Object::value);
        assert_eq!(taken, self.value(id));
        self.seen[2] += usize::from(id.is_some());
        self.model.roots[self.random.usize(..ROOTS)] = id;
    }

    fn step(&mut self) {
        match (self.random.u16(..400), self.pick()) {
            (0, _) => {
                self.queue.make_all_due(&mut self.heap);
                self.model.due.extend(self.model.watched.drain(..).rev());
            }
            (..10, _) => self.collect(Extent::Everything),
            (..40, _) => self.collect(Extent::Young),
            (..90, _) => self.finalise(),
            (..150, Some(id)) => self.change(id),
            (..190, Some(id)) => {
                if let Some(object) = self.value(Some(id)).as_object() {
                    self.queue.watch(&mut self.heap, object);
                    self.model.watched.push(id);
                }
            }
            _ => self.add(),
        }
    }
}

#[test]
fn random_graphs_agree_with_the_model() {
    for seed in 0..8 {
        for mut heap in heaps() {
            let (census, queue) =
                (heap.weak_table(Census::default()), FinaliserQueue::new(&mut heap));
            let (model, random) = (Model::default(), Rng::with_seed(seed));
            let mut trial = Trial { heap, census, queue, model, next_id: 0, random, seen: [0; 3] };
            (0..3000).for_each(|_| trial.step());
            assert!(trial.seen.iter().all(|&count| count > 10), "{:?}", trial.seen);
        }
    }
}

/// In this order, a collector that went through the ephemerons again and again would take hours.
#[test]
fn a_long_chain_of_ephemerons_lives_and_dies_with_its_first_key() {
    const LENGTH: usize = 200_000;
    for mut heap in heaps() {
        let keys: Vec<Value> = (0..=LENGTH).map(|number| token(&mut heap, number)).collect();
        let link = |keys: &[Value]| Ephemeron::new(&mut heap, keys[0], keys[1]).unwrap().value();
        let mut roots: Vec<Value> = keys.windows(2).map(link).collect();
        Rng::with_seed(1).shuffle(&mut roots);
        roots.push(keys[0]);
        let entries = |roots: &[Value]| -> Vec<(Value, Value)> {
            roots.iter().filter_map(|&root| Ephemeron::of(root)?.entry()).collect()
        };
        for extent in [Extent::Young, Extent::Everything] {
            collect(&mut heap, extent, &mut roots);
            let is_right = |&&(key, next): &&_| number_in(key) + 1 == number_in(next);
            assert_eq!(entries(&roots).iter().filter(is_right).count(), LENGTH);
        }
        roots.pop();
        collect(&mut heap, Extent::Everything, &mut roots);
        assert_eq!((entries(&roots).len(), heap.used_bytes()), (0, 24 * LENGTH));
    }
}

/// If each looked at all the old ones, this would take many minutes.
#[test]
fn minor_collections_pass_over_old_weak_objects() {
    const COUNT: usize = 100_000;
    let mut heap = new_heap(HeapConfig::default());
    let (queue, all) = (FinaliserQueue::new(&mut heap), heap.filled(ARRAY, COUNT, Value::NIL));
    let all = all.unwrap();
    for index in 0..COUNT {
        let reference = WeakRef::new(&mut heap, all.value()).unwrap().value();
        let ephemeron = Ephemeron::new(&mut heap, all.value(), reference).unwrap().value();
        queue.watch(&mut heap, ephemeron.as_object().unwrap());
        heap.set(all, index, if index % 2 == 0 { ephemeron } else { Value::NIL });
    }
    let mut roots = vec![all.value()];
    (0..200_000).for_each(|_| collect(&mut heap, Extent::Young, &mut roots));
    assert_eq!(heap.stats().major_collections, 0);
    assert_eq!(std::iter::from_fn(|| queue.take_due(&mut heap)).count(), COUNT / 2);
}

#[test]
fn what_has_no_identity_never_dies() {
    for mut heap in heaps() {
        let targets = [heap.float(1e100), heap.float(1.5), Value::index(7)];
        let mut roots = targets.map(|it| WeakRef::new(&mut heap, it).unwrap().value()).to_vec();
        collect(&mut heap, Extent::Everything, &mut roots);
        let targets = roots.iter().map(|&root| WeakRef::of(root).unwrap().target().unwrap());
        assert_eq!(format!("{:?}", targets.collect::<Vec<_>>()), "[1e100, 1.5, 7]");
    }
}

/// The nursery is moved whole, and the mark stack is dropped while an ephemeron's value is traced.
#[test]
fn weakness_holds_in_a_heap_that_is_nearly_full() {
    for (_, collector) in CollectorKind::NAMED {
        let config = HeapConfig { collector, max_bytes: 16 << 20, stress: true };
        let mut heap = new_heap(config);
        let queue = FinaliserQueue::new(&mut heap);
        let [key, inner_key, lost] = [0, 1, 2].map(|number| token(&mut heap, number));
        let finalised = heap.with_values(ARRAY, &[Value::index(3)]).unwrap();
        queue.watch(&mut heap, finalised);
        let mut deep = Value::NIL;
        for depth in 0..100_000 {
            let side = if depth == 90_000 { inner_key } else { token(&mut heap, depth) };
            deep = heap.pair(deep, side).unwrap();
        }
        let held = token(&mut heap, 4);
        let mut ephemeron = |key, value| Ephemeron::new(&mut heap, key, value).unwrap().value();
        let mut roots = vec![ephemeron(key, deep), ephemeron(inner_key, held), key];
        roots.push(WeakRef::new(&mut heap, lost).unwrap().value());
        while heap.used_bytes() < 12 << 20 && heap.pair(key, key).is_ok() {}
        collect(&mut heap, Extent::Young, &mut roots);

        assert_eq!(number_in(Ephemeron::of(roots[1]).unwrap().entry().unwrap().1), 4);
        assert_eq!(WeakRef::of(roots[3]).unwrap().target(), None);
        assert_eq!(queue.take_due(&mut heap).unwrap().get(0), Value::index(3));
        assert_eq!(heap.used_bytes(), 32 * 100_000 + 2 * 24 + 4 * 16);
    }
}

#[test]
fn a_walk_reaches_just_what_a_collection_would_keep() {
    for mut heap in heaps() {
        let [key, value, late_key, late_value, lost_key, lost_value, target, watched] =
            std::array::from_fn(|id| heap.with_values(ARRAY, &[Value::index(id)]).unwrap());
        let late = heap.pair(value.value(), late_key.value()).unwrap();
        let mut roots =
            [(key, late), (late_key, late_value.value()), (lost_key, lost_value.value())]
                .map(|(key, value)| Ephemeron::new(&mut heap, key.value(), value).unwrap().value())
                .to_vec();
        roots.extend([WeakRef::new(&mut heap, target.value()).unwrap().value(), key.value()]);
        FinaliserQueue::new(&mut heap).watch(&mut heap, watched);
        // These two are roots for the collection only, as the constants of dead code are.
        roots.extend([lost_key.value(), target.value()]);
        collect(&mut heap, Extent::Young, &mut roots);

        let mut reach = Reach::new(&heap);
        roots[..5].iter().rev().for_each(|&root| reach.add(root));
        let arrays = reach.filter(|object| object.shape() == ARRAY);
        let mut ids: Vec<i64> = arrays.map(|array| array.get(0).as_fixnum().unwrap()).collect();
        ids.sort();
        assert_eq!(ids, [0, 1, 2, 3, 7]);
    }
}
