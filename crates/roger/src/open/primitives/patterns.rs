//! A backtracking matcher for bytes. A language compiles its own syntax of patterns to the items that
//! `docs/operators.md` lists.

use tenter_heap::{HeapFull, Kinds, Value};
use tenter_objects::text::{Chars, Sort, Text};
use tenter_vm::{Fault, Interrupt, Primitive, Runtime};

use super::{expected, position, reading};

const SET_BYTES: usize = 32;
const MAX_CAPTURES: usize = 32;
/// How many repetitions may be waiting to try another length.
const MAX_DEPTH: usize = 200;
const ATTEMPTS_BETWEEN_POLLS: u32 = 1 << 16;

type Set = [u8; SET_BYTES];

#[inline(always)]
fn has(set: &Set, byte: u8) -> bool {
    set[usize::from(byte >> 3)] & 1 << (byte & 7) != 0
}

#[derive(Clone, Copy)]
enum Capture {
    Part(u32, u32),
    Position(u32),
}

/// Why there is neither a match nor a failure.
enum Halt {
    TooDeep,
    /// At an item `!`, with its number.
    Refused(u8),
    Malformed,
    Interrupted,
}

struct Matcher<'a> {
    subject: &'a [u8],
    captures: [Capture; MAX_CAPTURES],
    count: usize,
    attempts: u32,
    interrupt: &'a Interrupt,
}

/// Where the match ends, if there is one.
type Matched = Result<Option<usize>, Halt>;

impl Matcher<'_> {
    #[inline(always)]
    fn is_in(&self, set: &Set, at: usize) -> bool {
        self.subject.get(at).is_some_and(|&byte| has(set, byte))
    }

    fn capture(&mut self, number: u8) -> Result<&mut Capture, Halt> {
        self.count = self.count.max(usize::from(number) + 1);
        self.captures.get_mut(usize::from(number)).ok_or(Halt::Malformed)
    }

    fn run(&mut self, mut items: &[u8], mut at: usize, depth: usize) -> Matched {
        self.attempts = self.attempts.wrapping_add(1);
        if depth > MAX_DEPTH {
            return Err(Halt::TooDeep);
        } else if self.attempts.is_multiple_of(ATTEMPTS_BETWEEN_POLLS) && self.interrupt.take() {
            return Err(Halt::Interrupted);
        }
        loop {
            let (next, rest) = match *items {
                [] => return Ok(Some(at)),
                [b'c', byte, ref rest @ ..] => {
                    ((self.subject.get(at) == Some(&byte)).then_some(at + 1), rest)
                }
                [b'$', ref rest @ ..] => ((at == self.subject.len()).then_some(at), rest),
                [b'(', number, ref rest @ ..] => {
                    *self.capture(number)? = Capture::Part(at as u32, at as u32);
                    (Some(at), rest)
                }
                [b')', number, ref rest @ ..] => {
                    if let Capture::Part(_, end) = self.capture(number)? {
                        *end = at as u32;
                    }
                    (Some(at), rest)
                }
                [b'p', number, origin, ref rest @ ..] => {
                    *self.capture(number)? = Capture::Position(at as u32 + u32::from(origin));
                    (Some(at), rest)
                }
                [b'r', number, ref rest @ ..] => (self.repeated(number, at)?, rest),
                [b'b', open, close, ref rest @ ..] => (self.balanced(open, close, at), rest),
                [b'!', number, ..] => return Err(Halt::Refused(number)),
                [how, ref rest @ ..] => {
                    let (set, rest) = rest.split_first_chunk().ok_or(Halt::Malformed)?;
                    match how {
                        b'1' => (self.is_in(set, at).then_some(at + 1), rest),
                        b'f' => (self.is_frontier(set, at).then_some(at), rest),
                        b'?' | b'*' | b'-' if !self.is_in(set, at) => (Some(at), rest),
                        b'?' => match self.run(rest, at + 1, depth + 1)? {
                            None => (Some(at), rest),
                            found => return Ok(found),
                        },
                        b'*' | b'+' => {
                            return self.longest(set, usize::from(how == b'+'), rest, at, depth);
                        }
                        b'-' => return self.shortest(set, rest, at, depth),
                        _ => return Err(Halt::Malformed),
                    }
                }
            };
            let Some(next) = next else { return Ok(None) };
            (items, at) = (rest, next);
        }
    }

    #[inline(always)]
    fn longest(
        &mut self,
        set: &Set,
        least: usize,
        rest: &[u8],
        at: usize,
        depth: usize,
    ) -> Matched {
        let most = self.subject[at..].iter().take_while(|&&byte| has(set, byte)).count();
        for length in (least..most + 1).rev() {
            if let found @ Some(_) = self.run(rest, at + length, depth + 1)? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn shortest(&mut self, set: &Set, rest: &[u8], mut at: usize, depth: usize) -> Matched {
        loop {
            match self.run(rest, at, depth + 1)? {
                None if self.is_in(set, at) => at += 1,
                outcome => return Ok(outcome),
            }
        }
    }

    fn is_frontier(&self, set: &Set, at: usize) -> bool {
        let byte = |at: usize| self.subject.get(at).copied().unwrap_or(0);
        !has(set, byte(at.wrapping_sub(1))) && has(set, byte(at))
    }

    fn repeated(&mut self, number: u8, at: usize) -> Result<Option<usize>, Halt> {
        let Capture::Part(start, end) = *self.capture(number)? else { return Ok(None) };
        let part = self.subject.get(start as usize..end as usize).unwrap_or_default();
        Ok(self.subject[at..].starts_with(part).then_some(at + part.len()))
    }

    fn balanced(&self, open: u8, close: u8, at: usize) -> Option<usize> {
        let inner = self.subject[at..].strip_prefix(&[open])?;
        let mut depth = 1;
        let closes = |&byte: &u8| {
            depth += if byte == close { -1 } else { i64::from(byte == open) };
            depth == 0
        };
        inner.iter().position(closes).map(|length| at + length + 2)
    }

    /// The start and the end of the first match.
    fn search(&mut self, items: &[u8], mut at: usize) -> Result<Option<(usize, usize)>, Halt> {
        if let [b'^', rest @ ..] = items {
            return Ok(self.run(rest, at, 0)?.map(|end| (at, end)));
        }
        let mut first = items;
        while let [b'(', _, rest @ ..] = first {
            first = rest;
        }
        while at <= self.subject.len() {
            let rest = &self.subject[at..];
            let skipped = match *first {
                [b'c', byte, ..] => memchr::memchr(byte, rest),
                [b'1' | b'+', ref set @ ..] => {
                    let set = set.first_chunk().ok_or(Halt::Malformed)?;
                    rest.iter().position(|&byte| has(set, byte))
                }
                _ => Some(0),
            };
            let Some(start) = skipped.map(|skipped| at + skipped) else { break };
            if let Some(end) = self.run(items, start, 0)? {
                return Ok(Some((start, end)));
            }
            at = start + 1;
        }
        Ok(None)
    }
}

fn bytes(value: Value) -> Result<Text, Fault> {
    Text::of(value, Sort::Bytes).ok_or_else(|| expected("a byte string", value))
}

fn narrow(chars: Chars<'_>) -> &[u8] {
    if let Chars::Narrow(bytes) = chars { bytes } else { &[] }
}

pub const BYTE_SET: Primitive = reading("byte-set", 2, |runtime, all| {
    let (ranges, mut set) = (bytes(all[0])?, [0; SET_BYTES]);
    for &[low, high] in narrow(ranges.chars(&runtime.heap)).as_chunks().0 {
        (low..=high).for_each(|byte| set[usize::from(byte >> 3)] |= 1 << (byte & 7));
    }
    if !all[1].is(Kinds::FALSE | Kinds::NIL) {
        set = set.map(|bits| !bits);
    }
    Ok(Text::new(&mut runtime.heap, Sort::Bytes, Chars::Narrow(&set))?.value())
});

pub const MATCH_PATTERN: Primitive = reading("match-pattern", 3, |runtime, all| {
    let (items, subject) = (bytes(all[0])?, bytes(all[1])?);
    let mut matcher = Matcher {
        subject: narrow(subject.chars(&runtime.heap)),
        captures: [Capture::Position(0); MAX_CAPTURES],
        count: 0,
        attempts: 0,
        interrupt: &runtime.interrupt,
    };
    match matcher.search(narrow(items.chars(&runtime.heap)), position(all[2], subject.len())?) {
        Ok(None) => Ok(Value::NIL),
        Ok(Some(whole)) => {
            let Matcher { captures, count, .. } = matcher;
            Ok(found(runtime, subject, whole, &captures[..count])?)
        }
        Err(Halt::TooDeep) => Ok(Value::FALSE),
        Err(Halt::Refused(number)) => Ok(Value::index(number.into())),
        Err(Halt::Malformed) => Err(expected("the items of a pattern", all[0])),
        Err(Halt::Interrupted) => Err(Fault::Interrupted),
    }
});

fn found(
    runtime: &mut Runtime,
    subject: Text,
    (start, end): (usize, usize),
    captures: &[Capture],
) -> Result<Value, HeapFull> {
    let (heap, mut list) = (&mut runtime.heap, Value::NIL);
    for &capture in captures.iter().rev() {
        let value = match capture {
            Capture::Part(start, end) => {
                subject.slice(heap, start as usize..start.max(end) as usize)?.value()
            }
            Capture::Position(at) => Value::index(at as usize),
        };
        list = heap.pair(value, list)?;
    }
    [end, start].into_iter().try_fold(list, |list, at| heap.pair(Value::index(at), list))
}
