//! Guard removal: deciding tests from kinds, shapes and ranges, and learning from those that stay.

use tenter_heap::{Kinds, Value};

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::facts::{Known, Range};
use crate::ir::{Op, Ref, Ty};
use crate::ops::{Cmp, Test, Unary};
use crate::state::ExitRole;

enum Simplified {
    Decided(bool),
    Open(Test<Ref>),
}

impl Optimiser<'_> {
    /// Makes the trace leave unless the test has this outcome.
    pub fn guard(&mut self, test: Test<Ref>, outcome: bool) {
        self.guard_simplified(test, outcome);
        // The guard may be on the raw numbers, but it is the values that are used again.
        if let (Test::Int(Cmp::Equal, a, b), true) = (test, outcome) {
            self.equate(self.resolve(a), b);
        }
    }

    fn guard_simplified(&mut self, test: Test<Ref>, outcome: bool) {
        let test = match self.simplify(test) {
            Simplified::Open(test) => test,
            Simplified::Decided(decided) => {
                return assert_eq!(decided, outcome, "{test:?} was misjudged");
            }
        };
        // A guard on a flag is a guard on the flag's test. The flag is a constant on both sides,
        // so it need not be computed.
        if let Some((flag, inner, expected, value)) = self.flag_behind(test, outcome) {
            let [on_exit, on_trace] =
                [!value, value].map(|truth| self.value(Value::boolean(truth)));
            self.words[flag.index()].same_as = Some(on_exit);
            self.guard(inner, value == expected);
            self.words[flag.index()].same_as = Some(on_trace);
            return;
        }
        let test = test.map(|word| self.operand(word));
        let exit = self.snapshot_learning(ExitRole::Guard, Some((test, !outcome)));
        self.emit(Op::Guard(test, outcome), None, Some(exit));
        self.learn(test, outcome);
    }

    /// If `test` asks about a flag: that flag, its own test and sense, and the value it then has.
    fn flag_behind(&self, test: Test<Ref>, outcome: bool) -> Option<(Ref, Test<Ref>, bool, bool)> {
        let Test::Is(flag, kinds @ (Kinds::TRUE | Kinds::FALSE)) = test else { return None };
        let Def::Flag(inner, expected) = self.info(flag).def else { return None };
        self.passes.has(Pass::Guards).then_some((
            flag,
            inner,
            expected,
            (kinds == Kinds::TRUE) == outcome,
        ))
    }

    pub fn flag(&mut self, test: Test<Ref>, expected: bool) -> Ref {
        let test = match self.simplify(test) {
            Simplified::Decided(outcome) => return self.value(Value::boolean(outcome == expected)),
            Simplified::Open(test) => test.map(|word| self.operand(word)),
        };
        if let Some((_, inner, sense, value)) = self.flag_behind(test, expected) {
            return self.flag(inner, value == sense);
        }
        let def = Def::Flag(test, expected);
        self.find_computed(def).unwrap_or_else(|| {
            let result = self.word(Ty::Value, def, Known::kinds(Kinds::BOOLEAN), Range::FULL);
            self.note_computed(def, result);
            self.emit(Op::Flag(test, expected), Some(result), None);
            result
        })
    }

    /// Guards whatever part of `wanted` is not known yet. All of it must be true in this execution.
    pub fn require(&mut self, value: Ref, wanted: Known) {
        if !self.info(value).known.kinds.within(wanted.kinds) {
            self.guard(Test::Is(value, wanted.kinds), true);
        }
        if let Some(shape) = wanted.shape.filter(|_| self.info(value).known.shape.is_none()) {
            self.guard(Test::HasShape(value, shape), true);
        }
        if self.info(value).known.min_length < wanted.min_length {
            let (least, length) =
                (self.int(wanted.min_length.into()), self.unary(Unary::Length, value));
            self.guard(Test::Int(Cmp::LessOrEqual, least, length), true);
        }
    }

    fn simplify(&mut self, test: Test<Ref>) -> Simplified {
        let mut test = test.map(|word| self.resolve(word));
        if self.passes.has(Pass::Guards) {
            test = self.cheapest_form(test);
            if let Some(outcome) = self.decide(test) {
                return Simplified::Decided(outcome);
            }
        }
        self.find_test(test).map_or(Simplified::Open(test), Simplified::Decided)
    }

    fn cheapest_form(&mut self, test: Test<Ref>) -> Test<Ref> {
        if let Test::Int(Cmp::Equal, a, zero) = test
            && self.bits(zero) == Some(0)
            && let Some(low_bits) = self.low_bits_behind(a)
        {
            return Test::Int(Cmp::Equal, low_bits, zero);
        }
        match test {
            Test::Is(a, kinds) => {
                let possible = kinds & self.info(a).known.kinds;
                Test::Is(a, if possible.is_single() { possible } else { kinds })
            }
            Test::Int(Cmp::Equal, a, b) if self.bits(a).is_some() && self.bits(b).is_none() => {
                self.cheapest_form(Test::Int(Cmp::Equal, b, a))
            }
            Test::Int(Cmp::Equal, a, b) if self.info(b).known.kinds.only_value().is_some() => {
                Test::Is(a, self.info(b).known.kinds)
            }
            Test::Int(cmp @ (Cmp::Equal | Cmp::Less | Cmp::LessOrEqual), a, b) => {
                let kinds = self.info(a).known.kinds;
                let untag = if kinds == Kinds::CHAR { Unary::UntagChar } else { Unary::Untag };
                let is_free = |word: Ref| {
                    let tagged = matches!(
                        self.info(word).def,
                        Def::Constant(_) | Def::Unary(Unary::TagChar | Unary::TagFixnum, _)
                    );
                    self.info(word).known.kinds == kinds && (tagged || self.raw(word).is_some())
                };
                if matches!(kinds, Kinds::INT32 | Kinds::FIXNUM | Kinds::CHAR)
                    && is_free(a)
                    && is_free(b)
                {
                    let raw = Test::Int(cmp, self.unary(untag, a), self.unary(untag, b));
                    self.cheapest_form(raw)
                } else {
                    test
                }
            }
            _ => test,
        }
    }

    fn decide(&self, test: Test<Ref>) -> Option<bool> {
        if let Some(constants) = test.try_map(|word| self.bits(word)) {
            return Some(constants.eval());
        }
        let verdict = |yes: bool, no: bool| (yes || no).then_some(yes);
        match test {
            Test::Is(a, kinds) => {
                let known = self.info(a).known.kinds;
                verdict(known.within(kinds), !known.meets(kinds))
            }
            Test::HasShape(a, wanted) => self.info(a).known.shape.map(|shape| shape == wanted),
            Test::HasClass(a, class) => {
                self.info(a).known.shape.map(|shape| shape.class() == class)
            }
            Test::Int(cmp, a, b) if a == b => Some(matches!(cmp, Cmp::Equal | Cmp::LessOrEqual)),
            Test::Int(cmp, a, b) => {
                let (first, second) = (self.info(a), self.info(b));
                let (x, y) = (first.range, second.range);
                match cmp {
                    Cmp::Equal => {
                        // Nothing else can point to an object that has not been allocated.
                        let unshared =
                            [first, second].iter().any(|info| matches!(info.def, Def::Virtual(..)));
                        let apart = x.high < y.low || y.high < x.low;
                        verdict(
                            false,
                            unshared || apart || !first.known.kinds.meets(second.known.kinds),
                        )
                    }
                    Cmp::Less => verdict(x.high < y.low, x.low >= y.high),
                    Cmp::LessOrEqual => verdict(x.high <= y.low, x.low > y.high),
                    Cmp::Below => {
                        verdict(x.low >= 0 && x.high < y.low, y.low >= 0 && x.low >= y.high)
                    }
                }
            }
            Test::Float(..) => None,
        }
    }

    pub(super) fn learn(&mut self, test: Test<Ref>, outcome: bool) {
        self.note_test(test, outcome);
        match (test, outcome) {
            (Test::Is(a, kinds), _) => {
                let info = self.info_mut(a);
                info.known.kinds = info.known.kinds & if outcome { kinds } else { !kinds };
                if info.known.kinds == Kinds::FIXNUM {
                    info.range = info.range.intersect(Range::FIXNUM);
                } else if let Some(value) = info.known.kinds.only_value() {
                    let constant = self.value(value);
                    self.equate(a, constant);
                }
            }
            (Test::HasShape(a, shape), true) => self.info_mut(a).known.shape = Some(shape),
            (Test::Int(Cmp::Equal, a, b), true) => self.equate(a, b),
            (Test::Int(Cmp::Less, a, b), true) => self.order(a, b, 1),
            (Test::Int(Cmp::Less, a, b), false) => self.order(b, a, 0),
            (Test::Int(Cmp::LessOrEqual, a, b), true) => self.order(a, b, 0),
            (Test::Int(Cmp::LessOrEqual, a, b), false) => self.order(b, a, 1),
            (Test::Int(Cmp::Below, a, b), true) if self.info(b).range.low >= 0 => {
                self.narrow(a, Range::new(0, i64::MAX));
                self.order(a, b, 1);
            }
            _ => {}
        }
    }

    /// Learns that `word` equals `other`, which is of use if that is a constant.
    fn equate(&mut self, word: Ref, other: Ref) {
        if self.bits(other).is_some() && self.bits(word).is_none() && self.passes.has(Pass::Fold) {
            let other = self.resolve(other);
            self.words[word.index()].same_as = Some(other);
            if let Some(tagged) = self.words.iter().rposition(|info| info.raw == Some(word)) {
                self.words[tagged].same_as = Some(self.unary(Unary::TagInt32, other));
            }
        }
    }

    /// Learns that `smaller + gap <= larger`.
    fn order(&mut self, smaller: Ref, larger: Ref, gap: i64) {
        let both_fixnums =
            [smaller, larger].iter().all(|&word| self.info(word).known.kinds == Kinds::FIXNUM);
        let gap = if both_fixnums { 8 * gap } else { gap };
        let (low, high) = (self.info(smaller).range.low, self.info(larger).range.high);
        self.narrow(smaller, Range::new(i64::MIN, high.saturating_sub(gap)));
        self.narrow(larger, Range::new(low.saturating_add(gap), i64::MAX));
    }

    fn narrow(&mut self, word: Ref, bounds: Range) {
        let info = self.info_mut(word);
        info.range = info.range.intersect(bounds);
        if let Def::Unary(Unary::Length, object) = info.def {
            let least = info.range.low.clamp(0, u16::MAX.into()) as u16;
            let known = &mut self.info_mut(object).known;
            known.min_length = known.min_length.max(least);
        } else if let Some((source, range)) = self.implied_range(word) {
            self.narrow(source, range);
        }
    }
}
