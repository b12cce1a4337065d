//! The context that executes and also records. Each operation runs for real, and goes to the
//! optimiser as well.

use std::fmt::Write;

use tenter_heap::{Form, Value};

use crate::direct::Direct;
use crate::ir::{Op, Ref, Ty, show_constant, show_place, show_test, snake_case};
use crate::machine::{Context, Effect, Flow, HelperId, Hint, Machine, Pc, Slot};
use crate::merge::{Arrival, Course, Merger, StepStart, handlers, hints};
use crate::ops::{Binary, Checked, Place, Test, Unary};
use crate::opt::Optimiser;
use crate::profile::{Profiler, StepPhase};
use crate::state::ExitRole;

/// A longer trace ends, and another takes over from there.
const MAX_TRACE_SIZE: usize = 600;
const MAX_STEPS: usize = 20_000;
/// An elided call is run without a collection, and without a look at the interrupt.
const MAX_ELIDED_STEPS: usize = 1_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Traced {
    bits: u64,
    word: Ref,
    /// Its number in the unoptimised listing; 0 for a literal.
    name: u32,
}

pub(crate) struct Recorder<'m, 'c, M> {
    pub direct: Direct<'m, M>,
    pub opt: Optimiser<'c>,
    /// The trace as recorded, if it is to be dumped.
    pub listing: Option<String>,
    names: u32,
    ended: bool,
}

/// How a recording ended.
pub(crate) struct Recording {
    pub flow: Flow,
    /// False if the trace would do nothing but leave again.
    pub is_useful: bool,
}

impl<'m, 'c, M: Machine> Recorder<'m, 'c, M> {
    pub fn new(direct: Direct<'m, M>, mut opt: Optimiser<'c>, lists: bool) -> Self {
        opt.raw_slots = direct.machine.raw_slots();
        Recorder { direct, opt, listing: lists.then(String::new), names: 0, ended: false }
    }

    /// Records to the end of the trace. If the machine stops, it does so at `self.opt.pc`.
    pub fn run(&mut self, mut arrival: Arrival) -> Recording {
        self.opt.shed_saved_slots();
        let mut merger = Merger::default();
        let first_version = self.opt.cache.versions.len();
        let useful = |flow: Flow| Recording { flow, is_useful: true };
        for steps in 0.. {
            let pc = self.opt.pc;
            self.opt.forget_dead(self.direct.machine.live_slots(pc), usize::MAX);
            if !self.opt.lineage.arrived {
                self.note_step(StepPhase::Arriving);
            }
            let is_long = self.opt.size() > MAX_TRACE_SIZE || steps > MAX_STEPS;
            if steps > 0 && (is_long || self.direct.machine.heap().collection_is_urgent()) {
                self.opt.save_all();
                self.opt.exit(ExitRole::Continuation);
                return useful(Flow::Allocated(pc));
            }
            if !self.opt.lineage.arrived
                && merger.arrive(&mut self.opt, self.direct.machine, self.direct.frame, arrival)
                    == Course::Ended
            {
                return useful(Flow::Allocated(pc));
            }
            self.opt.lineage.arrived = true;
            self.note_step(StepPhase::Running);
            if let Some(listing) = &mut self.listing {
                let text = Profiler::unsampled(self.opt.cache, || self.direct.machine.describe(pc));
                let _ = writeln!(listing, "  ; {text}");
            }
            let before = StepStart::of(&self.opt);
            let flow = M::step(self, pc);
            let Some(next) = flow.destination() else {
                if !self.ended {
                    self.opt.exit(ExitRole::Guard);
                }
                return Recording {
                    flow,
                    is_useful: steps > 0 || self.opt.cache.versions.len() > first_version,
                };
            };
            if self.ended {
                return useful(flow);
            }
            if self.opt.lineage.guest.is_some() {
                merger.note_step(&mut self.opt, self.direct.machine, before);
            }
            arrival = match flow {
                Flow::TailCall(_) => Arrival::TailCall,
                Flow::Anchor(_) if self.opt.lineage.misses > 0 => Arrival::Polymorphic,
                _ => Arrival::Ordinary,
            };
            self.opt.pc = next;
            self.opt.lineage.cycled |= arrival == Arrival::TailCall;
            (self.opt.lineage.arrived, self.opt.lineage.misses) = (false, 0);
        }
        unreachable!("the number of steps is bounded")
    }

    fn note_step(&mut self, phase: StepPhase) {
        if self.opt.cache.profiler.is_some() {
            let listed = self.listing.as_ref().map_or(0, String::len);
            Profiler::note_step(&mut self.opt, self.direct.machine, phase, listed);
        }
    }

    fn show(&self, traced: Traced) -> String {
        match traced.name {
            0 => show_constant(self.opt.info(traced.word).ty, traced.bits),
            name => format!("t{name}"),
        }
    }

    fn list(&mut self, text: impl FnOnce(&Self) -> String) {
        if self.listing.is_some() {
            let line = Profiler::unsampled(self.opt.cache, || format!("    {}\n", text(self)));
            self.listing.iter_mut().for_each(|listing| listing.push_str(&line));
        }
    }

    fn result(&mut self, bits: u64, word: Ref, text: impl FnOnce(&Self) -> String) -> Traced {
        debug_assert!(
            self.opt.bits(word).is_none_or(|folded| folded == bits),
            "{bits:x} was misfolded to {:x?}",
            self.opt.bits(word)
        );
        self.names += 1;
        self.list(|this| format!("t{} = {}", this.names, text(this)));
        Traced { bits, word, name: self.names }
    }

    fn guard(&mut self, test: Test<Traced>, outcome: bool) {
        self.opt.guard(test.map(|a| a.word), outcome);
        self.list(|this| {
            format!(
                "guard {}{}",
                if outcome { "" } else { "not " },
                show_test(test.map(|a| this.show(a)))
            )
        });
    }

    fn record_return(&mut self, result: Traced) {
        if self.opt.fresh_header.is_some() {
            let procedure = self.direct.machine.procedure(self.opt.pc).entry;
            handlers::note_return(&mut self.opt, procedure, result.word);
        }
        if !self.opt.pop_frame(result.word) {
            self.opt.settle_all_stores();
            let result = self.opt.operand(result.word);
            if self.opt.lineage.allocated {
                self.opt.poll();
            }
            self.opt.emit(Op::Return(result), None, None);
            self.ended = true;
        }
    }

    fn slot(&self, slot: Slot) -> usize {
        self.opt.base() + usize::from(slot.0)
    }
}

impl<M: Machine> Context for Recorder<'_, '_, M> {
    type Machine = M;
    type Word = Traced;
    const RECORDS: bool = true;

    fn machine(&mut self) -> &mut M {
        self.direct.machine
    }

    fn value(&mut self, value: Value) -> Traced {
        Traced { bits: value.bits(), word: self.opt.value(value), name: 0 }
    }

    fn int(&mut self, number: i64) -> Traced {
        Traced { bits: number as u64, word: self.opt.constant(Ty::Int, number as u64), name: 0 }
    }

    fn peek(&self, a: Traced) -> u64 {
        a.bits
    }

    fn known(&self, a: Traced) -> Option<u64> {
        self.opt.bits(a.word)
    }

    fn get(&mut self, slot: Slot) -> Traced {
        let (bits, word) = (self.direct.get(slot), self.opt.get(self.slot(slot)));
        self.result(bits, word, |_| format!("get r{}", slot.0))
    }

    fn set(&mut self, slot: Slot, value: Traced) {
        self.direct.set(slot, value.bits);
        self.opt.set(self.slot(slot), value.word);
        self.list(|this| format!("set r{}, {}", slot.0, this.show(value)));
    }

    fn unary(&mut self, op: Unary, a: Traced) -> Traced {
        let word = self.opt.unary(op, a.word);
        let bits = self.direct.unary(op, a.bits);
        self.result(bits, word, |this| format!("{} {}", snake_case(op), this.show(a)))
    }

    fn binary(&mut self, op: Binary, a: Traced, b: Traced) -> Traced {
        let word = self.opt.binary(op, a.word, b.word);
        self.result(op.eval(a.bits, b.bits), word, |this| {
            format!("{} {}, {}", snake_case(op), this.show(a), this.show(b))
        })
    }

    fn checked(&mut self, op: Checked, a: Traced, b: Traced) -> Option<Traced> {
        let bits = op.eval(a.bits, b.bits)?;
        let word = self.opt.checked(op, a.word, b.word);
        Some(self.result(bits, word, |this| {
            format!("checked_{} {}, {}", snake_case(op), this.show(a), this.show(b))
        }))
    }

    fn holds(&mut self, test: Test<Traced>) -> bool {
        let outcome = test.map(|a| a.bits).eval();
        self.guard(test, outcome);
        outcome
    }

    fn speculate(&mut self, test: Test<Traced>) -> bool {
        test.map(|a| a.bits).eval() && self.holds(test)
    }

    fn flag(&mut self, test: Test<Traced>, expected: bool) -> Traced {
        let bits = self.direct.flag(test.map(|a| a.bits), expected);
        let word = self.opt.flag(test.map(|a| a.word), expected);
        let not = if expected { "" } else { "not " };
        self.result(bits, word, |this| {
            format!("flag {not}{}", show_test(test.map(|a| this.show(a))))
        })
    }

    fn misses(&self) -> u8 {
        self.opt.lineage.misses
    }

    fn total_misses(&self) -> u32 {
        self.opt.cache.misses.get(&self.opt.pc).copied().unwrap_or(0)
    }

    fn knows_shape(&self, value: Traced) -> bool {
        self.opt.info(value.word).known.shape.is_some()
    }

    fn is_new(&self, value: Traced) -> bool {
        self.opt.as_virtual(value.word).is_some()
    }

    fn hint(&mut self, hint: Hint, label: Traced) {
        self.list(|this| format!("{} {}", snake_case(hint), this.show(label)));
        if let (Hint::Name, Some(profiler)) = (hint, &mut self.opt.cache.profiler) {
            profiler.note_name(self.direct.machine, Value::from_bits(label.bits));
        }
        hints::take(&mut self.opt, hint, label.word, label.bits);
    }

    fn mark(&mut self, object: Traced) {
        self.opt.mark(object.word);
    }

    fn is_marked(&self, object: Traced) -> bool {
        self.opt.is_marked(object.word)
    }

    fn follows_guest(&self) -> bool {
        self.opt.lineage.guest.is_some()
    }

    fn elide(&mut self, mut pc: Pc) -> Flow {
        let frame = self.direct.frame;
        let mut flow = Flow::Next(pc);
        for _ in 0..MAX_ELIDED_STEPS {
            flow = M::step(&mut self.direct, pc);
            let Some(next) = flow.destination() else { break };
            if self.direct.has_transferred || self.direct.machine.heap().collection_is_urgent() {
                break;
            }
            if self.direct.frame < frame {
                // SAFETY: the return has just left the result in the frame's first slot.
                let result = self.value(unsafe { *frame.slot(0) });
                self.list(|this| format!("elided to {}", this.show(result)));
                self.opt.note_fold(result.bits, self.names.into());
                self.record_return(result);
                return flow;
            }
            pc = next;
        }
        // The trace ends before the call, although this execution has gone further.
        self.opt.exit(ExitRole::Continuation);
        *self.opt.cache.misses.entry(self.opt.pc).or_default() += 1;
        (self.opt.pc, self.ended) = (pc, true);
        flow
    }

    fn load(&mut self, place: Place<Traced>) -> Traced {
        let (bits, word) =
            (self.direct.load(place.map(|a| a.bits)), self.opt.load(place.map(|a| a.word)));
        self.result(bits, word, |this| show_place(place.map(|a| this.show(a))))
    }

    fn store(&mut self, place: Place<Traced>, value: Traced) {
        self.direct.store(place.map(|a| a.bits), value.bits);
        self.opt.store(place.map(|a| a.word), value.word);
        self.list(|this| {
            format!("{} <- {}", show_place(place.map(|a| this.show(a))), this.show(value))
        });
    }

    fn allocate(&mut self, form: Form) -> Traced {
        let (bits, word) = (self.direct.allocate(form), self.opt.allocate(form));
        self.opt.cache.profiler.iter_mut().for_each(|profiler| profiler.note_birth(word, form));
        self.result(bits, word, |_| format!("allocate {}", snake_case(form)))
    }

    fn initialise(&mut self, object: Traced, form: Form, index: usize, value: Traced) {
        self.direct.initialise(object.bits, form, index, value.bits);
        self.opt.initialise(object.word, form, index, value.word);
        self.list(|this| format!("{}[{index}] <- {}", this.show(object), this.show(value)));
    }

    fn call_on_slots(
        &mut self,
        helper: HelperId,
        effect: Effect,
        first: Slot,
        count: u16,
    ) -> Option<Traced> {
        let arguments: Vec<Traced> =
            (0..count).map(|index| self.get(Slot(first.0 + index))).collect();
        self.call(helper, effect, &arguments)
    }

    fn call(&mut self, helper: HelperId, effect: Effect, arguments: &[Traced]) -> Option<Traced> {
        let actual: Vec<u64> = arguments.iter().map(|a| a.bits).collect();
        let bits = self.direct.call(helper, effect, &actual)?;
        let word = self.opt.call(helper, effect, arguments.iter().map(|a| a.word));
        let shown =
            |this: &Self| arguments.iter().map(|&a| this.show(a)).collect::<Vec<_>>().join(", ");
        Some(self.result(bits, word, |this| format!("helper{}({})", helper.0, shown(this))))
    }

    fn poll(&mut self) {
        self.opt.poll();
    }

    /// Traces run only far from the stack's end, so they need no guard for this.
    fn has_room(&self, offset: Slot) -> bool {
        self.direct.has_room(offset)
    }

    fn enter(&mut self, offset: Slot, return_pc: Pc) {
        self.direct.enter(offset, return_pc);
        self.opt.push_frame(offset, return_pc, self.direct.machine.live_slots(return_pc));
        self.list(|_| format!("enter r{}", offset.0));
    }

    fn get_below(&mut self, distance: usize) -> Traced {
        let (bits, word) =
            (self.direct.get_below(distance), self.opt.get(self.opt.base() - distance));
        self.result(bits, word, |_| format!("get r-{distance}"))
    }

    fn drop_frames(&mut self, distance: usize) {
        assert_eq!(distance, self.opt.base(), "only inlined frames can be dropped");
        self.direct.drop_frames(distance);
        self.opt.drop_frames();
        self.list(|_| "drop_frames".to_owned());
    }

    fn leave(&mut self, result: Traced) -> Pc {
        self.list(|this| format!("leave {}", this.show(result)));
        self.record_return(result);
        self.direct.leave(result.bits)
    }

    fn dispatch(&mut self, target: Traced, slots: u16) -> Pc {
        self.list(|this| format!("dispatch {}", this.show(target)));
        self.opt.slots.truncate(self.slot(Slot(slots)));
        self.opt.save_all();
        if let Some(link) = self.opt.cache.chains.innermost(self.opt.chain) {
            self.opt.begin_call(link);
        }
        self.opt.dispatch(target.word);
        self.ended = true;
        self.direct.dispatch(target.bits, slots)
    }

    fn transfer(&mut self, pc: Pc) -> Flow {
        self.list(|_| "transfer".to_owned());
        self.opt.save_all();
        self.opt.emit(Op::Transfer(self.opt.base()), None, None);
        self.ended = true;
        self.direct.transfer(pc)
    }
}
