//! What the safe functions refuse, and that they stay within their objects.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tenter_heap::{Class, CollectorKind, Extent, Heap, HeapConfig, Shape, Value, tag};

const ARRAY: Shape = Shape::new(Class::Array, 0);
const BYTES: Shape = Shape::new(Class::Bytes, 0);
const TEXT: Shape = Shape::new(Class::Text, 0);

fn heap_with(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

fn heap() -> Heap {
    heap_with(HeapConfig::default())
}

fn panics<R>(action: impl FnOnce() -> R) -> bool {
    catch_unwind(AssertUnwindSafe(action)).is_err()
}

#[test]
fn no_pointer_or_header_is_an_immediate() {
    let mut heap = heap();
    for value in [Value::index(7), Value::int32(-1), heap.float(0.5), Value::char('λ'), Value::NIL]
    {
        assert_eq!(Value::immediate(value.bits()), Some(value));
    }
    let pair = heap.pair(Value::NIL, Value::NIL).unwrap();
    let pointers = [pair, heap.float(1e100), heap.int64(i64::MAX)].map(Value::bits);
    for bits in pointers.into_iter().chain([ARRAY.header(1), tag::MOVED]) {
        assert_eq!(Value::immediate(bits), None);
    }
}

#[test]
fn a_view_of_values_sees_later_stores() {
    let mut heap = heap();
    let array = heap.filled(ARRAY, 3, Value::NIL).unwrap();
    let view = array.values();
    heap.set(array, 0, Value::TRUE);
    heap.fill(array, 1..3, Value::FALSE);
    let seen: Vec<Value> = view.iter().map(|cell| cell.get()).collect();
    assert_eq!(seen, [Value::TRUE, Value::FALSE, Value::FALSE]);
    assert_eq!(heap.with_cells(ARRAY, &view[..1]).unwrap().get(0), Value::TRUE);
}

#[test]
fn units_go_where_they_are_sent() {
    let mut heap = heap();
    let bytes = heap.with_bytes(BYTES, 10, |bytes| bytes[0] = 1).unwrap();
    heap.write_units::<u8>(bytes, 1, &[2, 3]);
    heap.copy_units::<u8>(bytes, 1, bytes, 0..3);
    heap.fill_units(bytes, 1..2, u32::MAX);
    heap.write_each_unit::<u8>(bytes, 8, 8..);
    assert_eq!(bytes.bytes(&heap), [1, 1, 2, 3, 255, 255, 255, 255, 8, 9]);
    let text = heap.zeroed(TEXT, 3).unwrap();
    heap.set_unit(text, 2, 'λ');
    assert_eq!(heap.read(text.cells::<char>()), ['\0', '\0', 'λ']);
}

#[test]
fn only_a_boxed_number_lends_its_words_freely_and_it_is_never_written_to() {
    let mut heap = heap();
    let [number, bytes] = [Shape::BOXED_NUMBER, BYTES].map(|it| heap.with_words(it, &[7]).unwrap());
    let words = number.number_words();
    assert!(panics(|| bytes.number_words().len()));
    assert!(panics(|| heap.set_unit(number, 0, 1_u8)));
    assert!(panics(|| heap.fill_units(number, 0..1, 1_u64)));
    assert!(panics(|| heap.write_units(number, 0, &[1_u32])));
    assert!(panics(|| heap.write_cells(number, 0, bytes.cells::<u8>())));
    assert!(panics(|| heap.write_each_unit::<u8>(number, 0, 1..)));
    assert!(panics(|| heap.copy_units::<u8>(number, 1, bytes, 0..1)));
    assert_eq!(words, [7]);
}

#[test]
fn a_write_of_the_wrong_units_or_in_the_wrong_place_is_refused() {
    let mut heap = heap();
    let [bytes, text, array] = [BYTES, TEXT, ARRAY].map(|shape| heap.zeroed(shape, 10).unwrap());
    assert!(panics(|| heap.set_unit(array, 0, tag::OBJECT)));
    assert!(panics(|| heap.set_unit(text, 0, u32::MAX)));
    assert!(panics(|| heap.set_unit(bytes, 1, 1_u64)));
    assert!(panics(|| heap.fill_units(bytes, 0..3, 1_u32)));
    assert!(panics(|| heap.write_units::<u8>(bytes, usize::MAX, &[1, 1])));
    assert!(panics(|| heap.write_cells(bytes, 9, &bytes.cells::<u8>()[..2])));
    assert!(panics(|| heap.write_each_unit::<u8>(bytes, 11, 1..)));
    assert!(panics(|| heap.copy_units::<u8>(bytes, 1, bytes, 0..10)));
    assert_eq!(bytes.bytes(&heap), [0; 10]);

    let used = heap.used_bytes();
    assert!(panics(|| heap.with_words(ARRAY, &[tag::OBJECT])));
    assert_eq!(heap.used_bytes(), used, "no unfilled object is left behind");
}

#[test]
fn boxing_without_a_safe_point_stops_at_the_end_of_the_space() {
    for (_, collector) in CollectorKind::NAMED {
        let mut heap = heap_with(HeapConfig { collector, max_bytes: 1 << 20, stress: false });
        assert!(panics(|| (0..1 << 23).for_each(|_| _ = heap.float(1e100))));
        assert!(panics(|| heap.int64(i64::MAX)));
    }
}

#[test]
fn a_walk_of_the_kept_objects_passes_over_what_was_cut_off() {
    let mut heap = heap();
    // Large objects are kept from the start, and the first leaves one word behind it.
    let cut = heap.with_words_up_to(BYTES, 1 << 16, |words| words.len() - 1).unwrap();
    let next = heap.with_words(BYTES, &vec![ARRAY.header(0); 1 << 16]).unwrap();
    let mut roots = vec![cut.value(), next.value()];
    // SAFETY: only the roots are used afterwards.
    unsafe { heap.collect(Extent::Young, &mut roots, 0) }.unwrap();
    assert_eq!(heap.kept_objects().map(|it| it.value()).collect::<Vec<_>>(), roots);
}
