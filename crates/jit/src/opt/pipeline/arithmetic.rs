//! Arithmetic and tests.

use tenter_heap::{Kinds, Value};

use super::Optimiser;
use crate::config::Pass;
use crate::ir::{Binary, Checked, Cmp, ExitRole, Known, Op, Range, Ref, Test, Ty, Unary};
use crate::opt::advisor::Advisor;
use crate::opt::rewriter::Rewriter;
use crate::opt::words::{Def, Words};
use crate::opt::{division, fold, guards, offsets};

enum Simplified {
    Decided(bool),
    Open(Test<Ref>),
}

impl Optimiser<'_> {
    pub fn unary(&mut self, op: Unary, a: Ref) -> Ref {
        let a = self.builder.resolve(a);
        if self.passes.has(Pass::Fold)
            && let Some(result) = fold::unary(self, op, a)
        {
            return self.builder.resolve(result);
        }
        let a = self.make_real(a);
        let (def, (kinds, range)) = (Def::Unary(op, a), self.builder.unary_facts(op, a));
        if let Some(result) = self.find_computed(def) {
            return self.builder.within(result, range);
        }
        let known = Known { is_int64: op == Unary::BoxInt64, ..Known::kinds(kinds) };
        let result = self.builder.add(op.signature().1, def, known, range);
        self.cse.note(def, result);
        match op {
            _ if !self.passes.has(Pass::Unboxing) => {}
            Unary::TagInt32 | Unary::BoxInt64 | Unary::BoxFloat => {
                self.builder.set_raw(result, a, op)
            }
            Unary::Untag if self.builder.kinds(a) == Kinds::INT32 => {
                self.builder.set_raw(a, result, Unary::TagInt32)
            }
            Unary::UnboxInt64 if self.builder.known(a).is_wide() => {
                self.builder.set_raw(a, result, Unary::BoxInt64)
            }
            Unary::UnboxFloat if self.builder.kinds(a) == Kinds::FLOAT => {
                self.builder.set_raw(a, result, Unary::BoxFloat)
            }
            _ => {}
        }
        match matches!(op, Unary::BoxFloat | Unary::BoxInt64) && self.builder.raw(result).is_some()
        {
            true => self.allocations.put_off_box(result),
            false => self.builder.emit(Op::Unary(op, a), Some(result), None),
        }
        result
    }

    pub fn binary(&mut self, op: Binary, a: Ref, b: Ref) -> Ref {
        // A 64-bit integer can turn out to be a fixnum before it has been made a value.
        let (mut a, mut b) = (self.make_real(a), self.make_real(b));
        let words = self.words();
        if op.commutes() && words.bits(a).is_some() && words.ty(a) == words.ty(b) {
            (a, b) = (b, a);
        }
        let range = Range::of(op, words.range(a), words.range(b));
        if self.passes.has(Pass::Fold) {
            if let Some((base, offset)) = offsets::as_sum(&mut self.builder, op, a, b) {
                let sum = self.binary(Binary::Add, base, offset);
                return self.builder.within(sum, range);
            } else if let Some(result) = fold::binary(self, op, a, b) {
                return self.builder.resolve(result);
            }
        }
        let def = Def::Binary(op, a, b);
        if let Some(result) = self.divide(op, a, b).or_else(|| self.find_computed(def)) {
            return self.builder.within(result, range);
        }
        let result = self.arithmetic_result(def, a, range);
        self.builder.emit(Op::Binary(op, a, b), Some(result), None);
        result
    }

    fn divide(&mut self, op: Binary, a: Ref, b: Ref) -> Option<Ref> {
        let divisor =
            division::divisor(self.words(), op, b).filter(|_| self.passes.has(Pass::Division))?;
        if op == Binary::Rem {
            return Some(division::remainder(self, a, divisor));
        }
        let quotient = division::quotient(self, a, divisor);
        self.quotients.note(quotient, a, divisor);
        Some(quotient)
    }

    fn find_computed(&self, def: Def) -> Option<Ref> {
        self.cse.find(def).map(|word| self.builder.resolve(word))
    }

    /// A word of the same sort as the first operand.
    fn arithmetic_result(&mut self, def: Def, first: Ref, range: Range) -> Ref {
        let (ty, known) = (self.builder.ty(first), self.builder.known(first).widened());
        let result = self.builder.add(ty, def, known, range);
        self.cse.note(def, result);
        result
    }

    /// The result, behind a guard that it does not overflow.
    pub fn checked(&mut self, op: Checked, a: Ref, b: Ref, advisor: &mut dyn Advisor) -> Ref {
        let (mut a, mut b) = (self.make_real(a), self.make_real(b));
        let words = self.words();
        if op == Checked::Add && words.bits(a).is_some() {
            (a, b) = (b, a);
        }
        let (plain, first, second) = (op.wrapping(), words.range(a), words.range(b));
        if self.passes.has(Pass::Guards) && Range::without_overflow(plain, first, second).is_some()
        {
            return self.binary(plain, a, b);
        }
        if self.passes.has(Pass::Fold)
            && words.is_fixnum(a)
            && let Some((base, offset)) = offsets::as_sum(&mut self.builder, plain, a, b)
        {
            return self.checked(Checked::Add, base, offset, advisor);
        }
        if let Some(result) = self.cse.find_checked(op, a, b) {
            return self.builder.resolve(result);
        }
        let exit = self.snapshot(ExitRole::Guard, None, advisor);
        let range = Range::unless_overflow(plain, first, second);
        let result = self.arithmetic_result(Def::Binary(plain, a, b), a, range);
        self.cse.note_checked(op, a, b, result);
        self.builder.emit(Op::Checked(op, a, b), Some(result), Some(exit));
        result
    }

    /// Makes the trace leave unless the test has this outcome.
    pub fn guard(&mut self, test: Test<Ref>, outcome: bool, advisor: &mut dyn Advisor) {
        match self.simplify(test) {
            Simplified::Open(simpler) => self.emit_guard(simpler, outcome, advisor),
            Simplified::Decided(decided) => assert_eq!(decided, outcome, "{test:?} was misjudged"),
        }
        // The guard may be on the raw numbers, but it is the values that are used again.
        if let (Test::Int(Cmp::Equal, a, b), true) = (test, outcome) {
            self.equate(self.builder.resolve(a), b);
        }
    }

    fn emit_guard(&mut self, test: Test<Ref>, outcome: bool, advisor: &mut dyn Advisor) {
        // A guard on a flag is a guard on the flag's test. The flag is a constant on both sides,
        // so it need not be computed.
        if let Some((flag, inner, expected, value)) = self.flag_behind(test, outcome) {
            let [on_exit, on_trace] =
                [!value, value].map(|it| self.builder.value(Value::boolean(it)));
            self.builder.replace(flag, on_exit);
            self.guard(inner, value == expected, advisor);
            return self.builder.replace(flag, on_trace);
        }
        let test = test.map(|word| self.make_real(word));
        let exit = self.snapshot(ExitRole::Guard, Some((test, !outcome)), advisor);
        self.builder.emit(Op::Guard(test, outcome), None, Some(exit));
        self.learn(test, outcome);
    }

    fn flag_behind(&self, test: Test<Ref>, outcome: bool) -> Option<(Ref, Test<Ref>, bool, bool)> {
        guards::flag_behind(self.words(), test, outcome).filter(|_| self.passes.has(Pass::Guards))
    }

    pub fn flag(&mut self, test: Test<Ref>, expected: bool) -> Ref {
        let test = match self.simplify(test) {
            Simplified::Decided(outcome) => {
                return self.builder.value(Value::boolean(outcome == expected));
            }
            Simplified::Open(test) => test.map(|word| self.make_real(word)),
        };
        if let Some((_, inner, sense, value)) = self.flag_behind(test, expected) {
            return self.flag(inner, value == sense);
        }
        let def = Def::Flag(test, expected);
        self.find_computed(def).unwrap_or_else(|| {
            let result =
                self.builder.add(Ty::Value, def, Known::kinds(Kinds::BOOLEAN), Range::FULL);
            self.cse.note(def, result);
            self.builder.emit(Op::Flag(test, expected), Some(result), None);
            result
        })
    }

    /// Guards whatever part of `wanted` is not known yet. All of it must be true in this execution.
    pub(super) fn require(&mut self, value: Ref, wanted: Known, advisor: &mut dyn Advisor) {
        if wanted.is_int64 && !self.builder.known(value).fits_int64() {
            self.guard(Test::IsInt64(value), true, advisor);
        }
        if !self.builder.kinds(value).within(wanted.kinds) {
            self.guard(Test::Is(value, wanted.kinds), true, advisor);
        }
        if let Some(shape) = wanted.shape.filter(|_| self.builder.known(value).shape.is_none()) {
            self.guard(Test::HasShape(value, shape), true, advisor);
        }
        if self.builder.known(value).min_length < wanted.min_length {
            let least = self.builder.int(wanted.min_length.into());
            let length = self.unary(Unary::Length, value);
            self.guard(Test::Int(Cmp::LessOrEqual, least, length), true, advisor);
        }
    }

    fn simplify(&mut self, test: Test<Ref>) -> Simplified {
        let mut test = test.map(|word| self.builder.resolve(word));
        if self.passes.has(Pass::Guards) {
            test = guards::cheapest_form(self, test);
            if let Test::Int(Cmp::Equal, a, zero) = test
                && self.builder.bits(zero) == Some(0)
                && let Some((dividend, mask)) = self.quotients.mask_behind(&self.builder, a)
            {
                test = Test::Int(Cmp::Equal, self.with_int(Binary::And, dividend, mask), zero);
            }
            if let Some(outcome) = guards::decide(&self.builder, test) {
                return Simplified::Decided(outcome);
            }
        }
        self.cse.find_test(test).map_or(Simplified::Open(test), Simplified::Decided)
    }

    pub(super) fn learn(&mut self, test: Test<Ref>, outcome: bool) {
        self.cse.note_test(test, outcome);
        if let Some((word, other)) = guards::learn(&mut self.builder, test, outcome) {
            self.equate(word, other);
        }
    }

    fn equate(&mut self, word: Ref, other: Ref) {
        if self.passes.has(Pass::Fold) {
            guards::equate(&mut self.builder, word, other);
        }
    }
}

impl Rewriter for Optimiser<'_> {
    fn words(&self) -> &Words {
        &self.builder
    }

    fn words_mut(&mut self) -> &mut Words {
        &mut self.builder
    }

    fn unary(&mut self, op: Unary, a: Ref) -> Ref {
        Optimiser::unary(self, op, a)
    }

    fn binary(&mut self, op: Binary, a: Ref, b: Ref) -> Ref {
        Optimiser::binary(self, op, a, b)
    }

    fn has_passed(&self, test: Test<Ref>) -> bool {
        self.cse.find_test(test) == Some(true)
    }
}
