//! Common subexpressions: a pure operation or a test is done once between labels.

use rustc_hash::FxHashMap;

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::ir::Ref;
use crate::ops::{Checked, Test};

#[derive(Default)]
pub(super) struct Computed {
    pure: FxHashMap<Def, Ref>,
    /// Apart from `pure`, because a wrapping result cannot stand in for a checked one.
    checked: FxHashMap<(Checked, Ref, Ref), Ref>,
    tests: FxHashMap<Test<Ref>, bool>,
    /// The dividend and divisor of each division that has been turned into other operations.
    quotients: FxHashMap<Ref, (Ref, i64)>,
}

impl Computed {
    pub fn clear(&mut self) {
        self.pure.clear();
        self.checked.clear();
        self.tests.clear();
        self.quotients.clear();
    }
}

impl Optimiser<'_> {
    fn reuse(&self, found: Option<&Ref>) -> Option<Ref> {
        found.filter(|_| self.passes.has(Pass::Cse)).map(|&word| self.resolve(word))
    }

    pub(super) fn find_computed(&self, def: Def) -> Option<Ref> {
        self.reuse(self.computed.pure.get(&def))
    }

    pub(super) fn note_computed(&mut self, def: Def, result: Ref) {
        self.computed.pure.insert(def, result);
    }

    pub(super) fn find_checked(&self, op: Checked, a: Ref, b: Ref) -> Option<Ref> {
        self.reuse(self.computed.checked.get(&(op, a, b)))
    }

    pub(super) fn note_checked(&mut self, op: Checked, a: Ref, b: Ref, result: Ref) {
        self.computed.checked.insert((op, a, b), result);
    }

    pub(super) fn find_quotient(&self, word: Ref) -> Option<(Ref, i64)> {
        self.computed.quotients.get(&word).copied()
    }

    pub(super) fn note_quotient(&mut self, word: Ref, dividend: Ref, divisor: i64) {
        self.computed.quotients.insert(word, (dividend, divisor));
    }

    pub(super) fn find_test(&self, test: Test<Ref>) -> Option<bool> {
        self.computed.tests.get(&test).copied().filter(|_| self.passes.has(Pass::Cse))
    }

    pub(super) fn note_test(&mut self, test: Test<Ref>, outcome: bool) {
        self.computed.tests.insert(test, outcome);
    }
}
