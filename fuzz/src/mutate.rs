//! Mutations that tend to keep a text well formed, so that it gets past the parser.

use std::ops::Range;

use fastrand::Rng;

/// For `fuzz_mutator!`. Half of the mutations are libFuzzer's own, on bytes.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    match random.bool().then(|| rearrange(&buffer[..size], &mut random)).flatten() {
        Some(text) if (1..=max_size).contains(&text.len()) => {
            buffer[..text.len()].copy_from_slice(&text);
            text.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(buffer, size, max_size),
    }
}

/// Deletes a piece, or puts another in its place or in front of it.
fn rearrange(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let pieces = match random.u8(..4) {
        0 => words(text),
        1 => groups(text),
        2 => [words(text), groups(text)].concat(),
        _ => lines(text),
    };
    let (target, source) = (random.choice(&pieces)?, &text[random.choice(&pieces)?.clone()]);
    let (before, after) = (&text[..target.start], &text[target.end..]);
    Some(match random.u8(..4) {
        0 => [before, after].concat(),
        1 if source.ends_with(b"\n") => [before, source, &text[target.start..]].concat(),
        1 => [before, source, b" ", &text[target.start..]].concat(),
        _ => [before, source, after].concat(),
    })
}

fn ranges<'a>(parts: impl Iterator<Item = &'a [u8]>) -> impl Iterator<Item = Range<usize>> {
    parts.scan(0, |end, part| {
        *end += part.len();
        Some(*end - part.len()..*end)
    })
}

fn lines(text: &[u8]) -> Vec<Range<usize>> {
    ranges(text.split_inclusive(|&byte| byte == b'\n')).collect()
}

fn words(text: &[u8]) -> Vec<Range<usize>> {
    let is_in_word = |byte: &u8| !b" \n()[]{},;:\"".contains(byte);
    let runs = ranges(text.chunk_by(|a, b| is_in_word(a) == is_in_word(b)));
    runs.filter(|run| is_in_word(&text[run.start])).collect()
}

/// Each pair of brackets with its content, and with the name of a call in front.
fn groups(text: &[u8]) -> Vec<Range<usize>> {
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for (at, byte) in text.iter().enumerate() {
        if b"([{".contains(byte) {
            open.push(
                at - text[..at].iter().rev().take_while(|it| it.is_ascii_alphanumeric()).count(),
            );
        } else if b")]}".contains(byte) {
            groups.extend(open.pop().map(|start| start..at + 1));
        }
    }
    groups
}
