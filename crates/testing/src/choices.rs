//! The random choices of a generator, recorded so that its program can be shrunk.
//!
//! Any list of numbers replays as some well-formed program. Shorter lists and smaller numbers give
//! simpler ones, so no generator needs a shrinker of its own.

use std::ops::{Bound, RangeBounds};

/// How many programs shrinking may try.
const MAX_ATTEMPTS: usize = 3000;

enum Source {
    Random(fastrand::Rng),
    /// Zeros follow its end.
    Replay(std::vec::IntoIter<u64>),
}

pub struct Choices {
    source: Source,
    made: Vec<u64>,
}

macro_rules! ranges {
    ($($type:ident)*) => {
        $(pub fn $type(&mut self, range: impl RangeBounds<$type>) -> $type {
            let start = if let Bound::Included(&start) = range.start_bound() { start } else { $type::MIN };
            let last = match range.end_bound() {
                Bound::Included(&last) => last,
                Bound::Excluded(&end) => end - 1,
                Bound::Unbounded => $type::MAX,
            };
            (start as i128 + i128::from(self.up_to(last.abs_diff(start) as u64))) as $type
        })*
    };
}

impl Choices {
    pub fn with_seed(seed: u64) -> Choices {
        Choices { source: Source::Random(fastrand::Rng::with_seed(seed)), made: Vec::new() }
    }

    fn up_to(&mut self, most: u64) -> u64 {
        let choice = match &mut self.source {
            Source::Random(random) => random.u64(..=most),
            Source::Replay(choices) => choices.next().unwrap_or(0).min(most),
        };
        self.made.push(choice);
        choice
    }

    ranges!(u8 u32 usize i32);

    pub fn bool(&mut self) -> bool {
        self.up_to(1) == 1
    }

    /// True once in so many times, and false when shrunk.
    pub fn one_in(&mut self, times: u64) -> bool {
        self.up_to(times - 1) == times - 1
    }

    pub fn choice<I: IntoIterator<IntoIter: ExactSizeIterator>>(
        &mut self,
        items: I,
    ) -> Option<I::Item> {
        let mut items = items.into_iter();
        items.nth(self.usize(..items.len().max(1)))
    }

    /// One of a list that is not empty.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.usize(..items.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.usize(..=last)));
    }

    /// The shortest text found that still `fails`, starting from the one that these choices made.
    pub fn shrink(
        self,
        generate: impl Fn(&mut Choices) -> String,
        fails: impl Fn(&str) -> bool,
    ) -> String {
        let replay = |made: Vec<u64>| {
            let mut choices =
                Choices { source: Source::Replay(made.into_iter()), made: Vec::new() };
            (generate(&mut choices), choices.made)
        };
        let ((mut text, mut made), mut attempts) = (replay(self.made), 0);
        let mut width = made.len();
        while width > 0 && attempts < MAX_ATTEMPTS {
            let (before, mut start) = (text.len(), 0);
            while start < made.len() && attempts < MAX_ATTEMPTS {
                let end = made.len().min(start + width);
                let fillings = [
                    vec![],
                    vec![0; end - start],
                    made[start..end].iter().map(|it| it / 2).collect(),
                ];
                let candidates = fillings
                    .into_iter()
                    .map(|it| replay([&made[..start], &it, &made[end..]].concat()));
                let mut shorter = candidates.filter(|(other, _)| other.len() < text.len());
                match shorter.find(|(other, _)| {
                    attempts += 1;
                    fails(other)
                }) {
                    Some(better) => (text, made) = better,
                    None => start = end,
                }
            }
            width = if width == 1 && text.len() < before { 8 } else { width / 2 };
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_keeps_only_what_the_failure_needs() {
        let generate = |random: &mut Choices| {
            std::iter::from_fn(|| (random.u8(..40) > 0).then(|| format!("{} ", random.u32(..1000))))
                .collect::<String>()
        };
        let fails = |text: &str| text.split_whitespace().any(|word| word.len() == 3);
        let long = (0..20).filter_map(|seed| {
            let mut choices = Choices::with_seed(seed);
            (generate(&mut choices).len() > 40).then_some(choices)
        });
        let lengths: Vec<usize> = long.map(|it| it.shrink(generate, fails).len()).collect();
        assert!(lengths.len() > 5 && lengths.iter().all(|&length| length == 4), "{lengths:?}");
    }
}
