//! The room that tables and hidden classes take, and keys that are meant to collide.

use tenter_heap::{Extent, Heap, HeapConfig, Value};
use tenter_objects::shaped::{Origin, Shaped};
use tenter_objects::tables::{Key, Sameness, Table};
use tenter_objects::text::{Sort, Text};
use tenter_objects::{Identities, Library};

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn heap(max_bytes: usize) -> Heap {
    new_heap(HeapConfig { max_bytes, ..HeapConfig::default() })
}

fn text(heap: &mut Heap, content: &str) -> Value {
    Text::from_utf8(heap, Sort::Unicode, content.as_bytes()).unwrap().value()
}

struct Fixture(Heap, Identities, Table);

impl Fixture {
    fn new(sameness: Sameness, max_bytes: usize) -> Fixture {
        let mut heap = heap(max_bytes);
        let (identities, table) = (Identities::new(&mut heap), Table::new(&mut heap, sameness));
        Fixture(heap, identities, table.unwrap())
    }

    fn key(&mut self, value: Value) -> Key {
        Key::new(value, self.2.sameness(), &mut self.0, &mut self.1).unwrap()
    }

    fn add(&mut self, value: Value) -> bool {
        let key = self.key(value);
        self.2.set(&mut self.0, key, value).is_ok()
    }

    fn remove(&mut self, value: Value) {
        let key = self.key(value);
        assert_eq!(self.2.remove(&mut self.0, key), Some(value));
    }
}

#[test]
fn room_follows_the_number_of_entries() {
    for stride in [1_usize, 3] {
        let mut it = Fixture::new(Sameness::Identity, 1 << 30);
        let key = |number: usize| Value::index(stride * number);
        (0..20_000).for_each(|number| assert!(it.add(key(number))));
        for number in 0..19_999 {
            it.remove(key(number));
            assert!(it.2.capacity() <= 8 * it.2.len().max(4));
        }
        // As a queue.
        for number in 20_000..60_000 {
            it.add(key(number));
            it.remove(key(number - 1));
            assert!(it.2.capacity() <= 32);
        }
        assert_eq!(Vec::from_iter(it.2.entries()), [(key(59_999), key(59_999))]);
    }
}

#[test]
fn a_table_that_cannot_grow_keeps_its_entries() {
    for stride in [1_usize, 3] {
        let mut it = Fixture::new(Sameness::Identity, 1 << 20);
        let count =
            (0..).take_while(|number: &usize| it.add(Value::index(stride * number))).count();
        let keys = (0..count).map(|number| Value::index(stride * number));
        assert!(count > 1000 && it.2.entries().map(|entry| entry.0).eq(keys.clone()));
        keys.for_each(|key| it.remove(key));
    }
}

#[test]
fn keys_that_defeat_simple_hashes_do_not_collide() {
    type Family = fn(&mut Heap, usize) -> Value;
    let families: [Family; 5] = [
        |_, number| Value::index(number << 40),
        |_, number| Value::index(number * ((1 << 32) + 1)),
        |heap, number| heap.checked_float(number as f64 * 1e300).unwrap(),
        |heap, number| text(heap, &format!("{0}{number}{0}", "a".repeat(300))),
        // "Aa" and "BB" are alike to every hash that multiplies by 31.
        |heap, number| {
            text(heap, &String::from_iter((0..12).map(|bit| ["Aa", "BB"][number >> bit & 1])))
        },
    ];
    for family in families {
        let mut it = Fixture::new(Sameness::Content, 1 << 30);
        let keys = Vec::from_iter((0..4096).map(|number| family(&mut it.0, number)));
        keys.iter().for_each(|&key| assert!(it.add(key)));
        let table = it.2;
        assert_eq!(table.len(), keys.len());
        assert!(keys.into_iter().all(|key| table.collisions(it.key(key)) <= 3));
    }
}

#[test]
fn texts_are_one_key_only_by_content() {
    for (sameness, count) in [(Sameness::Identity, 2), (Sameness::Content, 1)] {
        let mut it = Fixture::new(sameness, 1 << 30);
        for _ in 0..2 {
            let key = text(&mut it.0, "same");
            it.add(key);
        }
        assert_eq!(it.2.len(), count);
    }
}

#[test]
fn classes_die_with_their_objects() {
    let mut heap = heap(1 << 30);
    let mut library = Library::new(&mut heap);
    for round in 0..40 {
        for number in 0..500 {
            let name = (text(&mut heap, &format!("{round} {number}")), Origin::Program);
            let object = Shaped::new(&mut library, &mut heap, 1, Value::NIL).unwrap();
            object.set(&mut library, &mut heap, name, Value::TRUE).unwrap();
        }
        let mut roots = |_, visitor: &mut dyn FnMut(&mut Value)| library.visit_roots(visitor);
        // SAFETY: no value is used afterwards.
        unsafe { heap.collect(Extent::Everything, &mut roots, 0).unwrap() };
        assert!(heap.used_bytes() < 400_000, "{} in round {round}", heap.used_bytes());
    }
}
