//! Says what each instruction of an optimised trace is for, in the terms of a profile.

use rustc_hash::FxHashMap;
use tenter_heap::{Kinds, Value};

use super::{Action, Check, Escape, Guard, TraceId};
use crate::interface::{Program, Purpose};
use crate::ir::{Cmp, ExitRole, Instr, Objects, Op, Ref, Test, Trace, Ty, VersionId, show_bits};

pub(super) struct Survey<'a> {
    pub trace: &'a Trace,
    pub program: &'a dyn Program,
    pub objects: &'a dyn Objects,
    /// The step that made each new object.
    pub births: &'a FxHashMap<Ref, usize>,
    pub labels: &'a FxHashMap<VersionId, TraceId>,
}

/// The text of a promoted word, which the optimiser may have unboxed.
pub(super) fn promoted_text(program: &dyn Program, ty: Ty, bits: u64) -> String {
    match ty {
        // SAFETY: the word is a value, and has been read since the last collection.
        Ty::Value => program.show(unsafe { Value::from_bits(bits) }),
        _ => show_bits(ty, bits),
    }
}

impl Survey<'_> {
    /// `purpose` is that of the instruction's step.
    pub fn action(&self, index: usize, purpose: Purpose) -> Action {
        let instr = &self.trace.code[index];
        let role = instr.exit.as_ref().map(|exit| exit.departure.role);
        let guard = |check: Check| Action::Guard(Box::new(Guard { check, found: Vec::new() }));
        match (&instr.op, instr.result) {
            (&Op::Guard(test, expected), _) => guard(self.check(index, test, expected, purpose)),
            (Op::Checked(..), _) => guard(Check::NoOverflow),
            (Op::Exit, _) if role == Some(ExitRole::Guard) => guard(Check::Stop),
            (&Op::Allocate(form), Some(object)) => {
                let (made_in, escape) = (self.births.get(&object), self.escape(index, object));
                Action::Allocate { form, made_in: made_in.copied(), escape }
            }
            (&Op::Call(helper, ..), _) => Action::Helper { helper, allocated_bytes: 0 },
            (Op::Label { .. }, _) => Action::Label,
            (Op::Assume(_), _) => Action::Assume,
            (Op::Jump { version, call, .. }, _) => {
                Action::Jump { target: self.labels[&version.id], is_call: call.is_some() }
            }
            _ => Action::Other,
        }
    }

    fn check(&self, index: usize, test: Test<Ref>, expected: bool, purpose: Purpose) -> Check {
        let constant = |ty: Ty, bits: u64| Check::Constant(promoted_text(self.program, ty, bits));
        let promotes = matches!(purpose, Purpose::Promotion | Purpose::GuestLabel);
        match (test, expected) {
            _ if purpose == Purpose::Choice => Check::Outcome,
            // This compares with a constant, or asks for the answer of a fallback.
            (Test::Is(_, kinds), _)
                if purpose == Purpose::Comparison && kinds.only_value().is_some() =>
            {
                Check::Outcome
            }
            (Test::Is(_, kinds), true) if promotes => {
                kinds.only_value().map_or(Check::Kinds(kinds), |it| constant(Ty::Value, it.bits()))
            }
            (Test::Int(Cmp::Equal, a, b), true) if promotes => {
                let words = [a, b].map(|word| self.trace.words[word.index()]);
                let known = words
                    .iter()
                    .find_map(|word| Some(constant(word.ty, self.objects.read(word.constant?))));
                known.unwrap_or(Check::Outcome)
            }
            // The next guard may say what sort of object is wanted.
            (Test::Is(a, Kinds::OBJECT), true) => match self.trace.code[index + 1].op {
                Op::Guard(Test::HasShape(b, shape), true) if a == b => Check::Shape(shape),
                _ => Check::Kinds(Kinds::OBJECT),
            },
            (Test::Is(_, kinds), _) => Check::Kinds(if expected { kinds } else { !kinds }),
            (Test::HasShape(_, shape), true) => Check::Shape(shape),
            (Test::HasClass(_, class), true) => Check::Class(class),
            (Test::Int(Cmp::Below, ..), true) if purpose != Purpose::Call => Check::Bounds,
            _ => Check::Outcome,
        }
    }

    /// An object is allocated for its first use, or because one that holds it is.
    fn escape(&self, index: usize, object: Ref) -> Escape {
        let step = self.trace.code[index].step;
        let (before, after) = self.trace.code.split_at(index);
        let of_step = |instr: &&Instr| instr.step == step;
        let first = index - before.iter().rev().take_while(of_step).count();
        let code = &self.trace.code[first..index + after.iter().take_while(of_step).count()];
        let is_new = |word: Ref| {
            code.iter().any(|it| matches!(it.op, Op::Allocate(_)) && it.result == Some(word))
        };
        let mut holders = vec![object];
        // A holder's own holder is filled in before it, so one pass does not find them all.
        while let Some(holder) = code.iter().find_map(|instr| match instr.op {
            Op::Store { place, value, .. } if holders.contains(&value) => {
                Some(place.object).filter(|it| !holders.contains(it) && is_new(*it))
            }
            _ => None,
        }) {
            holders.push(holder);
        }
        let holds = |words: &[Ref]| words.iter().any(|word| holders.contains(word));
        let escape = code.iter().find_map(|it| match it.op {
            Op::Store { place, value, .. } if holds(&[value]) && !is_new(place.object) => {
                Some(Escape::Stored)
            }
            Op::StoreSlot(_, value) if holds(&[value]) => Some(Escape::Saved),
            Op::Return(value) if holds(&[value]) => Some(Escape::Returned),
            Op::Call(helper, _, ref arguments) if holds(arguments) => Some(Escape::Helper(helper)),
            Op::Label { ref arguments, call, .. } | Op::Jump { ref arguments, call, .. }
                if arguments.iter().flatten().any(|word| holders.contains(word)) =>
            {
                Some(if call.is_some() { Escape::Argument } else { Escape::Merged })
            }
            _ => None,
        });
        escape.unwrap_or(Escape::Other)
    }
}
