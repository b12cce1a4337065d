//! Several regular expressions, tried together at the start of a text.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, HirKind};
use tenter_source::Diagnostic;

use crate::Result;
use crate::grammar::Regex;

const MAX_AUTOMATON_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub length: usize,
    /// Its place among those that the matcher was made of.
    pub regex: usize,
}

/// The greedy regexes share an automaton that finds their longest matches. That would run past the
/// end of `/\*.*?\*/`, so a regex with a lazy repetition has one of its own, which stops where
/// backtracking would.
pub(super) struct Matcher(Vec<Group>);

struct Group {
    automaton: DFA,
    /// The regex for each of the automaton's patterns, in rising order.
    regexes: Vec<usize>,
}

/// A matcher at work. It builds the automata's states as the text needs them.
pub(super) struct Search<'a>(Vec<(&'a Group, Cache)>);

impl Matcher {
    pub fn new(regexes: &[&Regex]) -> Result<Matcher> {
        let group = |members: &[usize], kind: MatchKind| {
            let patterns: Vec<&Hir> = members.iter().map(|&it| &*regexes[it].parsed).collect();
            let config = thompson::Config::new()
                .nfa_size_limit(Some(MAX_AUTOMATON_BYTES))
                .which_captures(WhichCaptures::None);
            let nfa =
                thompson::Compiler::new().configure(config).build_many_from_hir(&patterns).ok()?;
            let automaton = DFA::builder()
                .configure(DFA::config().match_kind(kind))
                .build_from_nfa(nfa)
                .ok()?;
            Some(Group { automaton, regexes: members.to_vec() })
        };
        let too_large = |culprit: usize| {
            Diagnostic::at(regexes[culprit].span, "this regular expression is too large")
        };
        let (lazy, greedy): (Vec<_>, Vec<_>) =
            (0..regexes.len()).partition(|&it| is_lazy(&regexes[it].parsed));
        let mut groups = Vec::new();
        if let Some(&first) = greedy.first() {
            groups.push(group(&greedy, MatchKind::All).ok_or_else(|| {
                let culprit = greedy.iter().find(|&&it| group(&[it], MatchKind::All).is_none());
                too_large(culprit.copied().unwrap_or(first))
            })?);
        }
        let mut lazy_bytes = 0;
        for regex in lazy {
            let own = group(&[regex], MatchKind::LeftmostFirst).ok_or_else(|| too_large(regex))?;
            lazy_bytes += own.automaton.get_nfa().memory_usage();
            if lazy_bytes > MAX_AUTOMATON_BYTES {
                return Err(too_large(regex));
            }
            groups.push(own);
        }
        Ok(Matcher(groups))
    }

    pub fn search(&self) -> Search<'_> {
        Search(self.0.iter().map(|group| (group, group.automaton.create_cache())).collect())
    }
}

fn is_lazy(regex: &Hir) -> bool {
    matches!(regex.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min))
        || regex.kind().subs().iter().any(is_lazy)
}

impl Search<'_> {
    /// Of equally long matches, that of the first regex.
    pub fn longest(&mut self, text: &str) -> Option<Match> {
        let mut best: Option<Match> = None;
        for (group, cache) in &mut self.0 {
            group.walk(cache, text, |length, regex| {
                if best
                    .is_none_or(|it| length > it.length || length == it.length && regex < it.regex)
                {
                    best = Some(Match { length, regex });
                }
            });
        }
        best
    }

    /// The match of each regex that has one.
    pub fn all(&mut self, text: &str) -> Vec<Match> {
        let mut matches = Vec::<Match>::new();
        for (group, cache) in &mut self.0 {
            group.walk(cache, text, |length, regex| {
                match matches.iter_mut().find(|it| it.regex == regex) {
                    Some(shorter) => shorter.length = length,
                    None => matches.push(Match { length, regex }),
                }
            });
        }
        matches
    }
}

impl Group {
    /// Reports each length and regex that match, shortest first.
    fn walk(&self, cache: &mut Cache, text: &str, mut found: impl FnMut(usize, usize)) {
        let automaton = &self.automaton;
        // A step fails only for an automaton that is set up to give up, and these are not.
        let mut step: Option<LazyStateID> =
            automaton.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).ok();
        // The automaton reports a match one byte after it ends.
        for length in 0..=text.len() {
            let Some(state) = step else { return };
            step = match text.as_bytes().get(length) {
                Some(&byte) => automaton.next_state(cache, state, byte).ok(),
                None => automaton.next_eoi_state(cache, state).ok(),
            };
            match step {
                Some(state) if state.is_match() => {
                    for index in 0..automaton.match_len(cache, state) {
                        found(
                            length,
                            self.regexes[automaton.match_pattern(cache, state, index).as_usize()],
                        );
                    }
                }
                Some(state) if state.is_dead() => return,
                _ => {}
            }
        }
    }
}
