//! Compiles several regular expressions, to be tried together.

use regex_automata::MatchKind;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_syntax::hir::{Hir, HirKind};
use tenter_source::Diagnostic;

use crate::Result;
use crate::grammar::Regex;

const MAX_AUTOMATON_BYTES: usize = 1 << 20;

/// The greedy regexes share an automaton that finds their longest matches. That would run past the
/// end of `/\*.*?\*/`, so a regex with a lazy repetition has one of its own, which stops where
/// backtracking would.
pub(super) struct Matcher(pub Vec<Group>);

pub(super) struct Group {
    pub automaton: DFA,
    /// The regex for each of the automaton's patterns, in rising order.
    pub regexes: Vec<usize>,
}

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
}

fn is_lazy(regex: &Hir) -> bool {
    matches!(regex.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min))
        || regex.kind().subs().iter().any(is_lazy)
}
