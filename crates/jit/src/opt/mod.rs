//! The optimiser. It runs while a trace is recorded, because what it knows decides where the
//! trace merges. Each operation passes through the modules below and is emitted only if none of
//! them removes it; `dead` and `hoisting` run at the end.
//!
//! Facts hold from the point where they are learnt to the next label, and the back end never
//! reads them.

mod allocations;
mod cse;
mod dead;
mod division;
mod fold;
mod frames;
mod guards;
mod hoisting;
mod loads;
mod offsets;
mod snapshot;
mod stores;

use rustc_hash::FxHashMap;
use tenter_heap::{Form, Kinds, Value};

pub(crate) use frames::SlotState;

use crate::cache::{Cache, Flavour};
use crate::chain::ChainId;
use crate::config::{Pass, Passes};
use crate::facts::{Known, Range};
use crate::ir::{Instr, Op, Ref, Snapshot, Trace, Ty, Word};
use crate::machine::{Effect, HelperId, Pc};
use crate::merge::Variable;
use crate::merge::handlers::FreshHeader;
use crate::ops::{Binary, Checked, Test, Unary};
use crate::state::{ExitRole, Guest, Lineage, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Def {
    Constant(u64),
    Unary(Unary, Ref),
    Binary(Binary, Ref, Ref),
    Flag(Test<Ref>, bool),
    /// Not allocated so far. Its fields start at this index of `Optimiser::fields`.
    Virtual(Form, u32),
    /// Allocated when this many polls had been emitted, and so young until the next.
    Allocated(u32),
    Opaque,
}

#[derive(Clone, Debug)]
pub(crate) struct Info {
    pub ty: Ty,
    pub def: Def,
    pub known: Known,
    pub range: Range,
    /// A constant that the word has been found to equal.
    same_as: Option<Ref>,
    /// The raw number behind a 32-bit integer or float value.
    raw: Option<Ref>,
    /// The snapshot that last described the word, and the node it got there.
    node: (u32, NodeId),
}

pub(crate) struct Optimiser<'c> {
    pub cache: &'c mut Cache,
    pub passes: Passes,
    pub pc: Pc,
    /// As the profiler counts them.
    pub step: u32,
    pub chain: ChainId,
    pub lineage: Lineage,
    /// Of the merge point being dealt with.
    pub flavour: Flavour,
    /// The sum of the hashes of the constant places that have been read while following a guest.
    pub folded: u64,
    pub latest_reads: [Option<(Variable, Ref)>; 3],
    /// What `lineage.guest` was before the latest loop header.
    pub outer_guest: Option<Guest>,
    pub fresh_header: Option<FreshHeader>,
    /// At the merge point being dealt with: the slots whose numbers are no pins.
    pub data_slots: Vec<usize>,
    /// Counted from the trace's own frame.
    pub slots: Vec<SlotState>,
    pub raw_slots: std::ops::Range<usize>,
    pub loads: Vec<loads::KnownLoad>,
    /// Between `begin_call` and the jump that makes the call: its offset and return state.
    call: Option<(usize, Snapshot)>,
    loop_start: Option<hoisting::LoopStart>,
    words: Vec<Info>,
    fields: Vec<Ref>,
    constants: FxHashMap<(Ty, u64), Ref>,
    computed: cse::Computed,
    code: Vec<Instr>,
    polls: u32,
    snapshots: u32,
    pub statics: *mut Value,
}

/// The optimiser's larger buffers, which are kept empty between traces to spare the allocator.
#[derive(Default)]
pub(crate) struct Buffers {
    words: Vec<Info>,
    constants: FxHashMap<(Ty, u64), Ref>,
    computed: cse::Computed,
    slots: Vec<SlotState>,
    pub code: Vec<Instr>,
}

impl<'c> Optimiser<'c> {
    pub fn new(cache: &'c mut Cache, passes: Passes, statics: *mut Value, pc: Pc) -> Self {
        let Buffers { words, constants, computed, slots, code } =
            std::mem::take(&mut cache.buffers);
        Optimiser {
            cache,
            passes,
            pc,
            step: 0,
            chain: ChainId::ROOT,
            lineage: Lineage::default(),
            flavour: Flavour::PLAIN,
            folded: 0,
            latest_reads: [None; 3],
            outer_guest: None,
            fresh_header: None,
            data_slots: Vec::new(),
            slots,
            raw_slots: 0..0,
            loads: Vec::new(),
            call: None,
            loop_start: None,
            words,
            fields: Vec::new(),
            constants,
            computed,
            code,
            polls: 0,
            snapshots: 0,
            statics,
        }
    }

    pub fn finish(self, inputs: Vec<Option<Ref>>) -> Trace {
        let Optimiser {
            cache,
            mut words,
            mut constants,
            mut computed,
            mut slots,
            code,
            loop_start,
            ..
        } = self;
        let constant =
            |info: &Info| if let Def::Constant(bits) = info.def { Some(bits) } else { None };
        let word = |info: Info| Word { ty: info.ty, constant: constant(&info) };
        let mut trace = Trace { words: words.drain(..).map(word).collect(), inputs, code };
        dead::remove(&mut trace, cache);
        if let Some(start) = loop_start {
            hoisting::hoist(&mut trace, start, cache);
        }
        constants.clear();
        computed.clear();
        slots.clear();
        cache.buffers = Buffers { words, constants, computed, slots, code: Vec::new() };
        trace
    }

    /// A measure of the trace's length so far.
    pub fn size(&self) -> usize {
        // Words count what a side trace inherits, which must not pile up along a chain of them.
        let (words, fields) = (self.words.len() / 2, self.fields.len());
        // Most of an interpreter's words are constants, and most of its objects never exist.
        let discount = if self.lineage.guest.is_some() { 16 } else { 1 };
        self.code.len().max(words / discount) + fields / discount
    }

    pub fn operations(&self) -> usize {
        self.code.len()
    }

    /// How many exits have been described.
    pub fn exits(&self) -> u32 {
        self.snapshots
    }

    pub fn mark(&mut self, word: Ref) {
        self.info_mut(word).known.is_marked = true;
    }

    pub fn is_marked(&self, word: Ref) -> bool {
        self.info(word).known.is_marked || matches!(self.info(word).def, Def::Allocated(_))
    }

    pub fn resolve(&self, word: Ref) -> Ref {
        self.words[word.index()].same_as.unwrap_or(word)
    }

    pub fn info(&self, word: Ref) -> &Info {
        &self.words[self.resolve(word).index()]
    }

    fn info_mut(&mut self, word: Ref) -> &mut Info {
        let word = self.resolve(word);
        &mut self.words[word.index()]
    }

    pub fn bits(&self, word: Ref) -> Option<u64> {
        if let Def::Constant(bits) = self.info(word).def { Some(bits) } else { None }
    }

    /// The raw number behind a 32-bit integer or float value, if the trace has it at hand.
    pub fn raw(&self, word: Ref) -> Option<Ref> {
        self.info(word)
            .raw
            .filter(|&raw| self.passes.has(Pass::Unboxing) && self.bits(raw).is_none())
    }

    fn word(&mut self, ty: Ty, def: Def, known: Known, range: Range) -> Ref {
        let range =
            if known.kinds == Kinds::FIXNUM { range.intersect(Range::FIXNUM) } else { range };
        self.words.push(Info {
            ty,
            def,
            known,
            range,
            same_as: None,
            raw: None,
            node: (0, NodeId(0)),
        });
        Ref(self.words.len() as u32 - 1)
    }

    fn opaque(&mut self, known: Known) -> Ref {
        self.word(Ty::Value, Def::Opaque, known, Range::FULL)
    }

    pub fn constant(&mut self, ty: Ty, bits: u64) -> Ref {
        if let Some(&word) = self.constants.get(&(ty, bits)) {
            return word;
        }
        let value = Some(Value::from_bits(bits)).filter(|_| ty == Ty::Value);
        let moves = value.is_some_and(Value::is_pointer);
        let range = if moves { Range::FULL } else { Range::new(bits as i64, bits as i64) };
        let word = self.word(
            ty,
            Def::Constant(bits),
            value.map_or(Known::NOTHING, Known::of_value),
            range,
        );
        self.constants.insert((ty, bits), word);
        word
    }

    pub fn value(&mut self, value: Value) -> Ref {
        self.constant(Ty::Value, value.bits())
    }

    pub fn int(&mut self, number: i64) -> Ref {
        self.constant(Ty::Int, number as u64)
    }

    pub fn emit(&mut self, op: Op, result: Option<Ref>, exit: Option<Snapshot>) {
        self.code.push(Instr { op, result, exit, pc: self.pc, step: self.step });
    }

    pub fn unary(&mut self, op: Unary, a: Ref) -> Ref {
        let a = self.resolve(a);
        if let Some(result) = self.fold_unary(op, a) {
            return self.resolve(result);
        }
        let a = self.operand(a);
        let def = Def::Unary(op, a);
        let (ty, kinds, range) = self.unary_facts(op, a);
        if let Some(result) = self.find_computed(def) {
            return self.within(result, range);
        }
        let result = self.word(ty, def, Known::kinds(kinds), range);
        match op {
            Unary::TagInt32 | Unary::BoxFloat => self.info_mut(result).raw = Some(a),
            Unary::Untag | Unary::UnboxFloat
                if self.info(a).known.kinds.within(Kinds::INT32 | Kinds::FLOAT) =>
            {
                self.info_mut(a).raw = Some(result);
            }
            _ => {}
        }
        self.note_computed(def, result);
        self.emit(Op::Unary(op, a), Some(result), None);
        result
    }

    fn unary_facts(&self, op: Unary, a: Ref) -> (Ty, Kinds, Range) {
        let Info { known, range, .. } = *self.info(a);
        let int = |range: Range| (Ty::Int, Kinds::ANY, range);
        let value = |kinds: Kinds| (Ty::Value, kinds, Range::FULL);
        match op {
            Unary::Untag if known.kinds == Kinds::INT32 => int(Range::INT32),
            Unary::Untag => int(Range::new(range.low >> 3, range.high >> 3)),
            Unary::TagFixnum => {
                (Ty::Value, Kinds::FIXNUM, Range::of(Binary::Mul, range, Range::new(8, 8)))
            }
            Unary::TagInt32 => value(Kinds::INT32),
            Unary::UntagChar => int(Range::new(0, char::MAX as i64)),
            Unary::TagChar => value(Kinds::CHAR),
            Unary::BoxFloat => value(Kinds::FLOAT),
            Unary::UnboxFloat | Unary::IntToFloat | Unary::Sqrt => {
                (Ty::Float, Kinds::ANY, Range::FULL)
            }
            Unary::Wrap32 => int(Range::INT32),
            Unary::FloatToInt => int(Range::FULL),
            Unary::Length => {
                int(Range::new(known.min_length.into(), tenter_heap::Shape::MAX_LENGTH.into()))
            }
            Unary::ShapeNumber => int(Range::new(0, tenter_heap::Shape::MAX_NUMBER.into())),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Ref, b: Ref) -> Ref {
        let (mut a, mut b) = (self.resolve(a), self.resolve(b));
        if op.commutes() && self.bits(a).is_some() && self.info(a).ty == self.info(b).ty {
            (a, b) = (b, a);
        }
        let range = Range::of(op, self.info(a).range, self.info(b).range);
        if let Some((base, offset)) = self.as_offset(op, a, b) {
            let sum = self.binary(Binary::Add, base, offset);
            return self.within(sum, range);
        }
        if let Some(result) =
            self.fold_binary(op, a, b).or_else(|| self.divide_by_constant(op, a, b))
        {
            return self.resolve(result);
        }
        let def = Def::Binary(op, a, b);
        if let Some(result) = self.find_computed(def) {
            return self.within(result, range);
        }
        let result = self.arithmetic_result(def, a, range);
        self.emit(Op::Binary(op, a, b), Some(result), None);
        result
    }

    /// The word, now known to lie in the range as well.
    fn within(&mut self, word: Ref, range: Range) -> Ref {
        let info = self.info_mut(word);
        info.range = info.range.intersect(range);
        word
    }

    /// A word of the same sort as the first operand.
    fn arithmetic_result(&mut self, def: Def, first: Ref, range: Range) -> Ref {
        let Info { ty, known, .. } = *self.info(first);
        let result = self.word(ty, def, known.widened(), range);
        self.note_computed(def, result);
        result
    }

    /// The result, behind a guard that it does not overflow.
    pub fn checked(&mut self, op: Checked, a: Ref, b: Ref) -> Ref {
        let (mut a, mut b) = (self.resolve(a), self.resolve(b));
        if op == Checked::Add && self.bits(a).is_some() {
            (a, b) = (b, a);
        }
        let (first, second) = (self.info(a).range, self.info(b).range);
        if self.passes.has(Pass::Guards)
            && Range::without_overflow(op.wrapping(), first, second).is_some()
        {
            return self.binary(op.wrapping(), a, b);
        }
        if self.is_fixnum(a)
            && let Some((base, offset)) = self.as_offset(op.wrapping(), a, b)
        {
            return self.checked(Checked::Add, base, offset);
        }
        if let Some(result) = self.find_checked(op, a, b) {
            return result;
        }
        let exit = self.snapshot(ExitRole::Guard);
        let range = Range::unless_overflow(op.wrapping(), first, second);
        let result = self.arithmetic_result(Def::Binary(op.wrapping(), a, b), a, range);
        self.note_checked(op, a, b, result);
        self.emit(Op::Checked(op, a, b), Some(result), Some(exit));
        result
    }

    pub fn call(
        &mut self,
        helper: HelperId,
        effect: Effect,
        arguments: impl Iterator<Item = Ref>,
    ) -> Ref {
        self.settle_all_stores();
        let arguments = arguments.map(|argument| self.operand(argument)).collect();
        if effect == Effect::Writes {
            self.forget_mutable_loads();
        }
        let exit = self.snapshot(ExitRole::HelperFailed);
        let result = self.opaque(Known::NOTHING);
        self.emit(Op::Call(helper, arguments), Some(result), Some(exit));
        self.lineage.allocated = true;
        result
    }

    pub fn poll(&mut self) {
        let exit = self.snapshot(ExitRole::Limit);
        self.emit(Op::Poll, None, Some(exit));
        self.polls += 1;
        (self.lineage.allocated, self.lineage.cycled) = (false, false);
    }

    pub fn check_stack(&mut self) {
        if !self.lineage.stack_checked {
            let exit = self.snapshot(ExitRole::Limit);
            self.emit(Op::CheckStack, None, Some(exit));
            self.lineage.stack_checked = true;
        }
    }

    /// Ends the trace at the start of the current instruction.
    pub fn exit(&mut self, role: ExitRole) {
        let exit = self.snapshot(role);
        self.emit(Op::Exit, None, Some(exit));
    }
}
