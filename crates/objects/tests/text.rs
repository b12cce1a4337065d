//! Texts against vectors of characters.

use std::ops::Range;

use fastrand::Rng;
use tenter_heap::{CollectorKind, Extent, Heap, HeapConfig, HeapFull, Value};
use tenter_objects::Interner;
use tenter_objects::text::{Chars, Sort, Text, Width};

const SORTS: [Sort; 3] = [Sort::Unicode, Sort::Mutable, Sort::Bytes];
const POOL: usize = 8;
const LONGEST: usize = 3000;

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

fn plain_heap() -> Heap {
    new_heap(HeapConfig::default())
}

fn text(heap: &mut Heap, sort: Sort, content: &str) -> Text {
    Text::from_utf8(heap, sort, content.as_bytes()).unwrap()
}

fn join(heap: &mut Heap, first: Text, second: Text) -> Text {
    Text::of_any_sort(first.append(heap, second).unwrap()).unwrap()
}

/// Few enough that searches succeed. The bytes of U+0100 and U+0001 match each other's askew.
fn alphabet(random: &mut Rng, sort: Sort) -> &'static [char] {
    const ALL: [char; 7] = ['a', 'b', '\u{1}', '\u{ff}', '\u{100}', 'λ', '😀'];
    &ALL[..if sort == Sort::Bytes || random.u8(..4) > 0 { random.usize(1..=4) } else { ALL.len() }]
}

fn character(random: &mut Rng, sort: Sort) -> char {
    let alphabet = alphabet(random, sort);
    alphabet[random.usize(..alphabet.len())]
}

fn content(random: &mut Rng, sort: Sort) -> Vec<char> {
    let (alphabet, most) = (alphabet(random, sort), [1, 4, 70, 600][random.usize(..4)]);
    (0..random.usize(..=most)).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

fn range(random: &mut Rng, length: usize) -> Range<usize> {
    let most = if random.bool() { length } else { length / 8 };
    let start = random.usize(..=most);
    start..length - random.usize(..=most.min(length - start))
}

/// Does one thing to the texts and to their models.
fn change(
    random: &mut Rng,
    heap: &mut Heap,
    sort: Sort,
    roots: &mut [Value],
    models: &mut [Vec<char>],
) -> Result<(), HeapFull> {
    let [a, b, c] = [(); 3].map(|()| random.usize(..POOL));
    let [mut first, second, third] = [a, b, c].map(|it| Text::of(roots[it], sort).unwrap());
    let (made, model) = match random.u8(..if sort == Sort::Mutable { 10 } else { 7 }) {
        0 => {
            let model = content(random, sort);
            let made = match random.u8(..3) {
                0 => Text::new(heap, sort, Chars::Wide(&model))?,
                1 if sort != Sort::Bytes => text(heap, sort, &String::from_iter(&model)),
                _ => Text::collect(heap, sort, || model.iter().copied())?,
            };
            assert_eq!(made.width() == Width::Wide, model.iter().any(|&it| it > '\u{ff}'));
            (made, model)
        }
        1 | 2 => {
            let range = range(random, first.len());
            (first.slice(heap, range.clone())?, models[a][range].to_vec())
        }
        3 if first.len() + second.len() + third.len() < LONGEST => {
            let model = [&models[a][..], &models[b], &models[c]].concat();
            (first.join(heap, [second, third].into_iter())?, model)
        }
        4 if first.len() + second.len() < LONGEST => {
            (join(heap, first, second), [&models[a][..], &models[b]].concat())
        }
        3..=6 => {
            let (character, count) =
                (character(random, sort), [0, 1, 1, 1, 5, 19][random.usize(..6)]);
            let tail = Text::repeated(heap, sort, character, count)?;
            (join(heap, first, tail), [&models[a][..], &vec![character; count]].concat())
        }
        7 | 8 => {
            let (range, character) = (range(random, first.len()), character(random, sort));
            let range = range.start..range.end.min(range.start + 9);
            models[a][range.clone()].fill(character);
            return first.fill(heap, range, character);
        }
        _ => {
            let range = range(random, second.len().min(first.len()));
            let at = random.usize(..=first.len() - range.len());
            let copied = models[b][range.clone()].to_vec();
            models[a][at..at + copied.len()].copy_from_slice(&copied);
            return first.overwrite(heap, at, second, range);
        }
    };
    assert!(!roots.contains(&made.value()));
    let slot = random.usize(..POOL);
    (roots[slot], models[slot]) = (made.value(), model);
    Ok(())
}

fn check_pair(random: &mut Rng, heap: &mut Heap, sort: Sort, texts: [(Text, &[char]); 2]) {
    let [(a, model), (b, other_model)] = texts;
    assert_eq!(
        (a == b, a.chars(heap).cmp(&b.chars(heap))),
        (model == other_model, model.cmp(other_model))
    );

    let fresh = Text::new(heap, sort, Chars::Wide(model)).unwrap();
    assert!(a == fresh && a.digest(heap) == fresh.digest(heap));
    assert_eq!(a.cached_digest(), Some(a.digest(heap)));
    assert_eq!(a.digest(heap) == b.digest(heap), model == other_model);

    let part = range(random, b.len());
    let part = part.start..part.end.min(part.start + [1, 3, 12, 200][random.usize(..4)]);
    let found = (0..=model.len()).find(|&at| model[at..].starts_with(&other_model[part.clone()]));
    assert_eq!(a.chars(heap).find(b.chars(heap).slice(part)), found);

    let (expected, mut encoded) = (String::from_iter(model), vec![0; a.chars(heap).utf8_len()]);
    a.chars(heap).encode_utf8(&mut encoded);
    let mut written = Vec::new();
    a.chars(heap).write_utf8(|bytes| std::io::Write::write_all(&mut written, bytes)).unwrap();
    assert_eq!([&encoded, &written, a.chars(heap).to_str().as_bytes()], [expected.as_bytes(); 3]);
    assert_eq!(String::from(a), expected);
    assert!(a.iter(0..a.len()).rev().eq(model.iter().rev().copied()));
    assert!((0..=a.len()).all(|index| a.get(index) == model.get(index).copied()));
}

#[test]
fn texts_behave_as_vectors_of_characters() {
    for (seed, mut heap) in (0..).zip(heaps()) {
        for sort in SORTS {
            let (mut random, heap) = (Rng::with_seed(seed), &mut heap);
            let mut roots: Vec<Value> = (0..POOL).map(|_| text(heap, sort, "").value()).collect();
            let mut models = vec![Vec::new(); POOL];
            for _ in 0..2500 {
                change(&mut random, heap, sort, &mut roots, &mut models).unwrap();
                if heap.collection_is_due() || random.u8(..50) == 0 {
                    let is_major = random.u8(..8) == 0;
                    let extent = if is_major { Extent::Everything } else { Extent::Young };
                    collect(heap, extent, &mut roots);
                }
                let held = |slot: usize| (Text::of(roots[slot], sort).unwrap(), &models[slot][..]);
                for (text, model) in (0..POOL).map(held) {
                    assert_eq!(text.chars(heap), Chars::Wide(model));
                    assert!(sort != Sort::Bytes || text.width() == Width::Narrow);
                }
                if random.u8(..3) == 0 {
                    let pair = [(); 2].map(|()| held(random.usize(..POOL)));
                    check_pair(&mut random, heap, sort, pair);
                }
            }
        }
    }
}

#[test]
fn repeated_appending_allocates_linearly() {
    for (sort, piece) in [(Sort::Unicode, "λ"), (Sort::Mutable, "x"), (Sort::Bytes, "λ")] {
        let mut heap = plain_heap();
        let mut roots =
            vec![text(&mut heap, sort, "").value(), text(&mut heap, sort, piece).value()];
        let count = 200_000;
        for _ in 0..count {
            let [so_far, piece] = [0, 1].map(|it| Text::of(roots[it], sort).unwrap());
            roots[0] = join(&mut heap, so_far, piece).value();
            if heap.collection_is_due() {
                collect(&mut heap, Extent::Young, &mut roots);
            }
        }
        assert!(heap.stats().allocated_bytes < 60 * count as u64, "{:?}", heap.stats());
        assert_eq!(Text::of(roots[0], sort).unwrap(), text(&mut heap, sort, &piece.repeat(count)));
    }
}

/// The bytes that stay when only this is held.
fn retained(make: impl FnOnce(&mut Heap) -> Text) -> usize {
    let mut heap = plain_heap();
    let mut roots = vec![make(&mut heap).value()];
    collect(&mut heap, Extent::Everything, &mut roots);
    heap.used_bytes()
}

#[test]
fn short_texts_and_first_joins_have_no_room_to_spare() {
    let joined = |pieces: usize, piece: &str| {
        retained(|heap| {
            let piece = text(heap, Sort::Unicode, piece);
            (1..pieces).fold(piece, |so_far, _| join(heap, so_far, piece))
        })
    };
    assert_eq!(joined(1, "éééééééé"), 48 + 8);
    assert_eq!(joined(56, "a"), 48 + 56);
    assert_eq!(joined(2, &"a".repeat(4000)), 48 + 8000);
}

#[test]
fn slices_share_storage_but_keep_little_of_it_alive() {
    let mut allocated = 0;
    let retained = retained(|heap| {
        let mut rest = Text::repeated(heap, Sort::Unicode, 'a', 100_000).unwrap();
        while rest.len() > 1000 {
            rest = rest.slice(heap, 10..rest.len()).unwrap();
        }
        allocated = heap.stats().allocated_bytes;
        rest
    });
    assert!(allocated < 600_000 && retained <= 48 + 4 * 1000, "{allocated}, {retained}");
}

#[test]
fn a_full_heap_leaves_texts_as_they_were() {
    let mut heap = new_heap(HeapConfig { max_bytes: 4 << 20, ..HeapConfig::default() });
    let mut long = Text::repeated(&mut heap, Sort::Mutable, 'a', 1 << 20).unwrap();
    assert_eq!(long.fill(&mut heap, 0..1, 'λ'), Err(HeapFull));
    assert_eq!(long.join(&mut heap, [long; 4].into_iter()), Err(HeapFull));
    assert_eq!(
        Text::of_any_sort(long.value()).unwrap().chars(&heap),
        Chars::Narrow(&[b'a'; 1 << 20])
    );
}

#[test]
fn bytes_that_are_not_utf8_stay_only_in_byte_strings() {
    let (mut heap, bytes) = (plain_heap(), b"\xCE\xBB\xFF");
    assert_eq!(
        Text::from_utf8(&mut heap, Sort::Bytes, bytes).unwrap().chars(&heap),
        Chars::Narrow(bytes)
    );
    let decoded = Text::from_utf8(&mut heap, Sort::Unicode, bytes).unwrap();
    assert_eq!(decoded.chars(&heap).to_str(), "λ\u{FFFD}");
}

#[test]
fn interning_goes_by_content_and_not_by_width() {
    let (mut heap, letters) = (plain_heap(), "é".repeat(500));
    let (heap, sort) = (&mut heap, Sort::Unicode);
    let mut interner = Interner::new(heap);
    let narrow = text(heap, sort, &letters);
    let wide = text(heap, sort, &format!("{letters}λ")).slice(heap, 0..500).unwrap();
    let other = text(heap, sort, &letters.replacen('é', "e", 1));
    assert_eq!((narrow.width(), wide.width()), (Width::Narrow, Width::Wide));
    let interned = [narrow, wide, other].map(|it| interner.intern_text(heap, it).unwrap());
    assert_eq!(interned, [narrow, narrow, other].map(Text::value));
}
