//! Runs a [`Matcher`] at the start of a text.
//!
//! A token such as the end of a template string, ``/\}[^`]*`/``, makes each `}` of a program read on
//! to the end of the file. So a long walk notes its state at regular places. A later walk that comes
//! to one in the same state must end in the same way, and stops there.

use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_automata::util::start;
use rustc_hash::FxHashMap;

use super::matcher::{Group, Matcher};

const BYTES_PER_MILESTONE: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub length: usize,
    /// Its place among those that the matcher was made of.
    pub regex: usize,
}

pub(super) struct Search<'a> {
    walkers: Vec<Walker<'a>>,
    matches: Vec<Match>,
    pub bytes_read: usize,
}

impl<'a> Search<'a> {
    pub fn new(matcher: &'a Matcher) -> Search<'a> {
        let walker = |group: &'a Group| Walker {
            group,
            cache: group.automaton.create_cache(),
            milestones: FxHashMap::default(),
            walks: Vec::new(),
        };
        Search {
            walkers: matcher.0.iter().map(walker).collect(),
            matches: Vec::new(),
            bytes_read: 0,
        }
    }

    /// Of equally long matches, that of the first regex.
    pub fn longest(&mut self, text: &'a str) -> Option<Match> {
        self.all(text).iter().copied().max_by_key(|it| (it.length, std::cmp::Reverse(it.regex)))
    }

    /// The match of each regex that has one.
    pub fn all(&mut self, text: &'a str) -> &[Match] {
        self.matches.clear();
        for walker in &mut self.walkers {
            self.bytes_read += walker.walk(text.as_bytes(), &mut self.matches);
        }
        &self.matches
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Milestone {
    /// The text that is left, by its address. It outlives the search.
    rest: *const [u8],
    state: LazyStateID,
    /// The automaton numbers its states afresh each time that its cache fills up.
    numbering: usize,
}

struct Walk {
    text_length: usize,
    matches: Vec<Match>,
}

struct Walker<'a> {
    group: &'a Group,
    cache: Cache,
    /// The walk that first passed each.
    milestones: FxHashMap<Milestone, usize>,
    walks: Vec<Walk>,
}

impl Walker<'_> {
    /// Adds to `matches`, and returns the number of bytes that it read.
    fn walk(&mut self, text: &[u8], matches: &mut Vec<Match>) -> usize {
        let Group { automaton, regexes } = self.group;
        let (cache, known, first) = (&mut self.cache, self.milestones.len(), matches.len());
        let mut note = |found: Match| match matches.iter_mut().find(|it| it.regex == found.regex) {
            Some(shorter) => *shorter = found,
            None => matches.push(found),
        };
        // A step fails only for an automaton that is set up to give up, and these are not.
        let mut step =
            automaton.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).ok();
        let mut length = 0;
        while let Some(state) = step.filter(|state| !state.is_dead() && length <= text.len()) {
            let rest = &text[length..];
            if length >= BYTES_PER_MILESTONE && rest.len().is_multiple_of(BYTES_PER_MILESTONE) {
                let milestone = Milestone { rest, state, numbering: cache.clear_count() };
                let walk = *self.milestones.entry(milestone).or_insert(self.walks.len());
                if let Some(earlier) = self.walks.get(walk) {
                    for &Match { length: old, regex } in &earlier.matches {
                        let left = earlier.text_length - old;
                        if left <= rest.len() {
                            note(Match { length: text.len() - left, regex });
                        }
                    }
                    break;
                }
            }
            step = match rest.first() {
                Some(&byte) => automaton.next_state(cache, state, byte).ok(),
                None => automaton.next_eoi_state(cache, state).ok(),
            };
            // The automaton reports a match one byte after it ends.
            if let Some(state) = step.filter(LazyStateID::is_match) {
                for index in 0..automaton.match_len(cache, state) {
                    let regex = regexes[automaton.match_pattern(cache, state, index).as_usize()];
                    note(Match { length, regex });
                }
            }
            length += 1;
        }
        if self.milestones.len() > known {
            self.walks.push(Walk { text_length: text.len(), matches: matches[first..].to_vec() });
        }
        length
    }
}
