//! Hoisting. If a trace ends in a loop, what is the same in every turn moves in front of that,
//! and a second label takes the results. Other traces still jump to the first, so they need to
//! know nothing of this. A guard that has moved leaves with the state at the loop's start.
//!
//! The optimiser may have dropped a check because of a guard that stays in the loop. So an
//! instruction that could fault moves only if the start's state and the moved guards make it safe.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Class, Kinds, Value};

use crate::ir::{
    Binary, Cell, Cmp, Instr, Known, LeafId, Node, Objects, Op, Place, Reach, Ref, Region,
    Snapshot, State, Test, Trace, Ty, Unary, Version, VersionId, Word,
};

/// A longer loop has no registers to spare.
const MAX_BODY: usize = 160;

/// The label of a loop, and an exit from just after it.
pub(super) struct LoopStart {
    version: Rc<Version>,
    exit: Snapshot,
}

impl LoopStart {
    pub fn new(version: Rc<Version>, exit: Snapshot) -> LoopStart {
        LoopStart { version, exit }
    }
}

/// What holds in front of the loop.
struct Invariants<'a> {
    words: &'a [Word],
    objects: &'a dyn Objects,
    state: &'a State,
    /// Has every word that is the same in each turn, except constants.
    known: FxHashMap<Ref, Known>,
    /// Each word that is the length of an object, with that object.
    lengths: Vec<(Ref, Ref)>,
    /// Each index that a guard keeps below a bound.
    bounded: Vec<(Ref, Ref)>,
    written_slots: Vec<usize>,
    written_places: Vec<Place<Ref>>,
}

/// The second label gets the name `inner`.
pub(super) fn hoist(trace: &mut Trace, start: LoopStart, inner: VersionId, objects: &dyn Objects) {
    let LoopStart { version, exit } = start;
    let Some((label, mut parameters, mut arguments)) = find_loop(trace, version.id) else { return };
    let first = label + 1 + usize::from(matches!(trace.code[label + 1].op, Op::Assume(_)));
    let mut invariants =
        Invariants::new(&trace.words, objects, &version.state, &trace.code[first..]);
    for node in &version.state.nodes {
        let Some((leaf, ..)) = node.leaf() else { continue };
        let (parameter, argument) = (parameters[leaf.index()], &mut arguments[leaf.index()]);
        let is_fixed = |next: Ref| {
            next == parameter
                || trace.code[first..].iter().any(|it| invariants.fixes(&it.op, parameter, next))
        };
        if argument.is_some_and(is_fixed) {
            let known = if matches!(node, Node::Leaf(..)) { node.known() } else { Known::NOTHING };
            invariants.known.insert(parameter, known);
            *argument = Some(parameter);
        }
    }
    let moves: Vec<bool> = trace.code[first..].iter().map(|it| invariants.admit(it)).collect();
    let mut passed: Vec<Option<Ref>> =
        (0..parameters.len()).map(|at| version.may_take(at).then_some(parameters[at])).collect();
    let can_leave = exit.leaves.iter().all(|it| !it.needed || passed.contains(&Some(it.value)));
    if !moves.contains(&true) || !can_leave {
        return;
    }

    let (mut body, pc, step) = (Vec::new(), trace.code[label].pc, trace.code[label].step);
    for (instr, moves) in trace.code.split_off(first).into_iter().zip(moves) {
        match moves {
            true => trace.code.push(Instr { exit: instr.exit.map(|_| exit.clone()), ..instr }),
            false => body.push(instr),
        }
    }
    let mut used = FxHashSet::default();
    body.iter().for_each(|instr| instr.for_each_use(|word| _ = used.insert(word)));
    let mut state = State::clone(&version.state);
    for &result in trace.code[first..].iter().filter_map(|instr| used.get(&instr.result?)) {
        let leaf = LeafId(parameters.len() as u32);
        state.add(match trace.ty(result) {
            Ty::Value => Node::Leaf(leaf, Known::NOTHING),
            Ty::Int => Node::Raw(leaf),
            Ty::Float => Node::Float(leaf),
        });
        parameters.push(result);
        passed.push(Some(result));
        arguments.push(Some(result));
    }
    let takes = OnceCell::from(passed.iter().map(Option::is_some).collect::<Box<[bool]>>());
    let version =
        Rc::new(Version { id: inner, reach: Reach::Private, state: Rc::new(state), takes });
    let op = Op::Label { version: version.clone(), arguments: passed, parameters, call: None };
    trace.code.push(Instr { op, result: None, exit: None, pc, step });
    let jump = body.pop().expect("a loop ends in its jump");
    trace.code.append(&mut body);
    trace.code.push(Instr { op: Op::Jump { version, arguments, call: None }, ..jump });
}

/// The index of the version's label, its parameters and their words in the next turn, if the trace
/// ends in a short loop from there that calls nothing.
fn find_loop(trace: &Trace, wanted: VersionId) -> Option<(usize, Vec<Ref>, Vec<Option<Ref>>)> {
    let label =
        trace.code.iter().rposition(|it| matches!(it.op, Op::Label { .. } | Op::Call(..)))?;
    match (&trace.code[label].op, &trace.code.last()?.op) {
        (
            Op::Label { version, parameters, .. },
            Op::Jump { version: target, arguments, call: None },
        ) if [version.id, target.id] == [wanted; 2] && trace.code.len() - label <= MAX_BODY => {
            Some((label, parameters.clone(), arguments.clone()))
        }
        _ => None,
    }
}

impl<'a> Invariants<'a> {
    fn new(words: &'a [Word], objects: &'a dyn Objects, state: &'a State, body: &[Instr]) -> Self {
        let (mut written_slots, mut written_places, mut new) = (Vec::new(), Vec::new(), Vec::new());
        for instr in body {
            match instr.op {
                Op::StoreSlot(slot, _) => written_slots.push(slot),
                Op::Allocate(_) => new.extend(instr.result),
                Op::Store { place, .. } if !new.contains(&place.object) => {
                    written_places.push(place)
                }
                _ => {}
            }
        }
        let (known, lengths, bounded) = Default::default();
        Invariants { words, objects, state, known, lengths, bounded, written_slots, written_places }
    }

    fn bits(&self, word: Ref) -> Option<u64> {
        self.words[word.index()].constant.map(|constant| self.objects.read(constant))
    }

    /// Whether this is a guard that the word is that constant. Such a guard can always move.
    fn fixes(&self, op: &Op, word: Ref, constant: Ref) -> bool {
        let Some(bits) = self.bits(constant) else { return false };
        match *op {
            Op::Guard(Test::Int(Cmp::Equal, a, b), true) => a == word && b == constant,
            Op::Guard(Test::Is(a, Kinds::NIL), true) => a == word && bits == Value::NIL.bits(),
            _ => false,
        }
    }

    /// `None` for a word that may change.
    fn known(&self, word: Ref) -> Option<Known> {
        match self.words[word.index()] {
            Word { ty: Ty::Value, constant: Some(constant) } => {
                self.objects.value(constant).map(Known::of_value)
            }
            Word { constant: Some(_), .. } => Some(Known::NOTHING),
            Word { constant: None, .. } => self.known.get(&word).copied(),
        }
    }

    fn is(&self, word: Ref, kinds: Kinds) -> bool {
        self.known(word).is_some_and(|known| known.kinds.within(kinds))
    }

    /// Whether the word is raw or of these kinds. Arithmetic on others might see objects move.
    fn is_raw_or(&self, word: Ref, kinds: Kinds) -> bool {
        self.words[word.index()].ty != Ty::Value || self.is(word, kinds)
    }

    /// Whether the instruction can move. If so, notes what it gives or establishes.
    fn admit(&mut self, instr: &Instr) -> bool {
        let mut is_invariant = true;
        instr.op.for_each_operand(|word| is_invariant &= self.known(word).is_some());
        let Some(known) = is_invariant.then(|| self.outcome(&instr.op)).flatten() else {
            return false;
        };
        self.known.extend(instr.result.map(|result| (result, known)));
        match (&instr.op, instr.result) {
            (&Op::Unary(Unary::Length, object), Some(length)) => {
                self.lengths.push((length, object))
            }
            (&Op::Guard(test, outcome), _) => self.learn(test, outcome),
            _ => {}
        }
        true
    }

    /// What is known of the result, if the operation is safe in front of the loop.
    fn outcome(&self, op: &Op) -> Option<Known> {
        let gives = |is_safe: bool, kinds: Kinds| is_safe.then_some(Known::kinds(kinds));
        match *op {
            Op::LoadSlot(slot) if !self.written_slots.contains(&slot) => {
                let node = self.state.entry(slot as u32).map(|entry| self.state.node(entry.node));
                Some(node.map_or(Known::NOTHING, Node::known))
            }
            Op::Unary(op, a) => match op {
                Unary::Untag => gives(self.is(a, !Kinds::POINTER), Kinds::ANY),
                Unary::UntagChar => gives(self.is(a, Kinds::CHAR), Kinds::ANY),
                Unary::UnboxFloat => gives(self.is(a, Kinds::FLOAT), Kinds::ANY),
                Unary::UnboxInt64 => gives(self.known(a)?.fits_int64(), Kinds::ANY),
                Unary::Floor | Unary::FloatNegate => gives(true, Kinds::ANY),
                Unary::Length | Unary::ShapeNumber => gives(self.is(a, Kinds::OBJECT), Kinds::ANY),
                Unary::TagFixnum => gives(true, Kinds::FIXNUM),
                Unary::TagInt32 => gives(true, Kinds::INT32),
                Unary::Wrap32 | Unary::IntToFloat | Unary::FloatToInt | Unary::Sqrt => {
                    gives(true, Kinds::ANY)
                }
                // Two allocate, and the last could make a stray number look like a pointer.
                Unary::BoxFloat | Unary::BoxInt64 | Unary::TagChar => None,
            },
            Op::Binary(Binary::Div | Binary::Rem, _, b)
                if self.bits(b).is_none_or(|it| it as i64 <= 0) =>
            {
                None
            }
            Op::Binary(_, a, b) | Op::Checked(_, a, b) => {
                let is_safe = self.is_raw_or(a, Kinds::FIXNUM) && self.is_raw_or(b, Kinds::FIXNUM);
                gives(is_safe, self.known(a)?.kinds)
            }
            Op::Flag(test, _) | Op::Guard(test, _) => gives(self.can_test(test), Kinds::BOOLEAN),
            Op::Load(place) => {
                gives(self.exists(place) && !self.may_change(place), place.access.cell.kinds())
            }
            _ => None,
        }
    }

    fn can_test(&self, test: Test<Ref>) -> bool {
        match test {
            Test::HasShape(a, _) | Test::HasClass(a, _) => self.is(a, Kinds::OBJECT),
            Test::Is(..) | Test::IsInt64(_) | Test::Float(..) | Test::Int(Cmp::Equal, ..) => true,
            Test::Int(_, a, b) => [a, b].iter().all(|&word| self.is_raw_or(word, !Kinds::POINTER)),
        }
    }

    fn learn(&mut self, test: Test<Ref>, outcome: bool) {
        match (test, outcome) {
            (Test::Is(a, kinds), _) => {
                let kinds = if outcome { kinds } else { !kinds };
                self.known.entry(a).and_modify(|known| known.kinds = known.kinds & kinds);
            }
            (Test::IsInt64(a), true) => {
                self.known.entry(a).and_modify(|known| known.is_int64 = true);
            }
            (Test::HasShape(a, shape), true) => {
                self.known.entry(a).and_modify(|known| known.shape = Some(shape));
            }
            (Test::Int(Cmp::Below, index, bound), true) => self.bounded.push((index, bound)),
            _ => {}
        }
    }

    fn exists(&self, Place { object, index, access }: Place<Ref>) -> bool {
        let (Some(known), fixed) = (self.known(object), self.bits(index)) else { return false };
        let constant = known
            .shape
            .and(self.words[object.index()].constant)
            .and_then(|it| self.objects.value(it)?.as_object());
        let least = constant.map_or(known.min_length.into(), |constant| constant.len() as u64);
        let is_within = |&(guarded, bound): &(Ref, Ref)| {
            guarded == index
                && (self.lengths.contains(&(bound, object))
                    || self.bits(bound).is_some_and(|bound| bound <= least))
        };
        match (access.cell, known.shape.map(|shape| shape.class())) {
            (Cell::Static, _)
            | (Cell::Field | Cell::Object, Some(Class::Record | Class::Closure)) => fixed.is_some(),
            (Cell::Pair, _) => fixed.is_some() && known.kinds == Kinds::PAIR,
            (Cell::Word | Cell::Probe, _) | (_, None) => false,
            // The length of an object of bytes is no bound on an index of wider cells.
            (Cell::Int32 | Cell::Int64 | Cell::Float, _) => false,
            _ => fixed.is_some_and(|it| it < least) || self.bounded.iter().any(is_within),
        }
    }

    fn may_change(&self, place: Place<Ref>) -> bool {
        let differ = |a: Ref, b: Ref| self.bits(a).zip(self.bits(b)).is_some_and(|(a, b)| a != b);
        let overlaps = |&other: &Place<Ref>| place.may_overlap(other, differ);
        place.access.region == Region::VOLATILE || self.written_places.iter().any(overlaps)
    }
}
