//! Common subexpressions: a pure operation or a test is done once between labels.

use rustc_hash::FxHashMap;

use super::words::Def;
use crate::ir::{Checked, Ref, Test};

#[derive(Default)]
pub(super) struct Cse {
    is_on: bool,
    pure: FxHashMap<Def, Ref>,
    /// Apart from `pure`, because a wrapping result cannot stand in for a checked one.
    checked: FxHashMap<(Checked, Ref, Ref), Ref>,
    tests: FxHashMap<Test<Ref>, bool>,
}

impl Cse {
    pub fn switched(self, is_on: bool) -> Cse {
        Cse { is_on, ..self }
    }

    pub fn clear(&mut self) {
        self.pure.clear();
        self.checked.clear();
        self.tests.clear();
    }

    pub fn find(&self, def: Def) -> Option<Ref> {
        self.pure.get(&def).copied().filter(|_| self.is_on)
    }

    pub fn note(&mut self, def: Def, result: Ref) {
        self.pure.insert(def, result);
    }

    pub fn find_checked(&self, op: Checked, a: Ref, b: Ref) -> Option<Ref> {
        self.checked.get(&(op, a, b)).copied().filter(|_| self.is_on)
    }

    pub fn note_checked(&mut self, op: Checked, a: Ref, b: Ref, result: Ref) {
        self.checked.insert((op, a, b), result);
    }

    pub fn find_test(&self, test: Test<Ref>) -> Option<bool> {
        self.tests.get(&test).copied().filter(|_| self.is_on)
    }

    pub fn note_test(&mut self, test: Test<Ref>, outcome: bool) {
        self.tests.insert(test, outcome);
    }
}
