//! The context that executes and also records. Each operation runs for real, and goes to the
//! optimiser as well.

use std::fmt::Write;

use tenter_heap::{Form, Value};

use super::cache::Cache;
use super::footprint::Footprint;
use crate::config::Passes;
use crate::interface::{Context, Direct, Flow, Hint, Machine, Point, Position};
use crate::ir::{
    Assumption, Binary, Checked, Departure, Effect, ExitRole, HelperId, Pc, Place, Ref, Slot, Test,
    Trace, Ty, Unary, show_bits, show_place, show_test, snake_case,
};
use crate::opt::Optimiser;
use crate::policy::{Arrival, Claim, Course, Merger, Outcome, StepStart};
use crate::profile::{Profiler, StepPhase, Whereabouts};

/// An elided call is run without a collection, and without a look at the interrupt.
const MAX_ELIDED_STEPS: usize = 1_000_000;

#[derive(Clone, Copy)]
struct Traced {
    bits: u64,
    word: Ref,
    /// Its number in the unoptimised listing; 0 for a literal.
    name: u32,
}

/// The exit that a side trace grows from, and which of its leaves are at hand.
pub(crate) type Parent<'a> = (&'a Departure, &'a dyn Fn(usize) -> bool);

pub(crate) struct Recording {
    pub trace: Trace,
    /// What each of its sections has used up.
    pub claims: Vec<Vec<Claim>>,
    /// The trace as recorded, if that was asked for.
    pub listing: Option<String>,
    /// False if the trace would do nothing but leave again.
    pub is_useful: bool,
    /// Where the machine has got to meanwhile, and how.
    pub at: Position,
    pub flow: Flow,
}

/// Runs the machine from `pc`, and records until the trace ends.
pub(crate) fn record<M: Machine>(
    direct: Direct<M>,
    pc: Pc,
    parent: Option<Parent>,
    cache: &mut Cache,
    passes: Passes,
    lists: bool,
) -> Recording {
    let Cache { pool, workspace, policy, footprint, profiler, .. } = cache;
    let (point, raw_slots) = (direct.machine.point(pc), direct.machine.raw_slots());
    let opt = Optimiser::new(passes, workspace, pool, direct.statics(), raw_slots, pc);
    let course = match parent {
        None => Course::of_root(policy, point),
        Some((exit, _)) => Course::of_side(policy, exit),
    };
    let (profiler, listing) = (profiler.as_deref_mut(), lists.then(String::new));
    let mut recorder = Recorder {
        direct,
        opt,
        course,
        footprint,
        profiler,
        listing,
        names: 0,
        steps: 0,
        ended: false,
    };
    match parent {
        None => recorder.opt.start_root(point == Point::Entry, &mut recorder.course),
        Some((exit, is_at_hand)) => recorder.opt.start_side(exit, is_at_hand),
    }
    let is_fresh = parent.is_none_or(|(exit, _)| exit.role == ExitRole::Retired);
    let flow = recorder.run(if is_fresh { Arrival::Start } else { Arrival::Ordinary });
    let Recorder { direct, opt, course, footprint, listing, steps, .. } = recorder;
    let at = Position { frame: direct.frame, pc: flow.destination().unwrap_or(opt.pc()) };
    let is_useful = flow != Flow::Stop || steps > 0 || course.has_versions();
    let trace = opt.finish();
    footprint.note_shapes(&trace);
    Recording { trace, claims: course.into_claims(), listing, is_useful, at, flow }
}

struct Recorder<'m, 'c, M> {
    direct: Direct<'m, M>,
    opt: Optimiser<'c>,
    course: Course<'c>,
    footprint: &'c mut Footprint,
    profiler: Option<&'c mut Profiler>,
    listing: Option<String>,
    names: u32,
    steps: usize,
    /// Whether the current step has ended the trace.
    ended: bool,
}

impl<M: Machine> Recorder<'_, '_, M> {
    /// If the machine stops, it does so at the optimiser's position.
    fn run(&mut self, mut arrival: Arrival) -> Flow {
        let mut merger = Merger::default();
        loop {
            let pc = self.opt.pc();
            self.note_position(pc);
            self.opt.forget_dead(self.direct.machine.live_slots(pc));
            if !self.course.has_arrived() {
                self.note_step(StepPhase::Arriving);
            }
            let is_long = self.course.is_long(self.opt.size(), self.steps);
            if self.steps > 0 && (is_long || self.direct.machine.heap().collection_is_urgent()) {
                self.opt.save_all();
                self.opt.exit(ExitRole::Continuation, &mut self.course);
                return Flow::Allocated(pc);
            }
            self.opt.bound_debt(&mut self.course);
            let Recorder { direct, opt, course, .. } = self;
            if !course.has_arrived()
                && merger.arrive(opt, course, direct.machine, direct.frame, arrival)
                    == Outcome::Ended
            {
                return Flow::Allocated(pc);
            }
            self.note_step(StepPhase::Running);
            self.list(|this| format!("; {}", this.direct.machine.describe(pc)));
            let before = StepStart::of(&self.opt);
            let flow = M::step(self, pc);
            match flow.destination() {
                _ if self.ended => {}
                None => self.opt.exit(ExitRole::Guard, &mut self.course),
                Some(next) => {
                    arrival = merger.depart(
                        &self.opt,
                        &mut self.course,
                        self.direct.machine,
                        before,
                        flow,
                    );
                    self.opt.set_pc(next);
                    self.steps += 1;
                    continue;
                }
            }
            return flow;
        }
    }

    fn note_position(&mut self, pc: Pc) {
        self.footprint.note_step(self.direct.machine.procedure(pc).entry);
    }

    fn note_step(&mut self, phase: StepPhase) {
        if let Some(profiler) = &mut self.profiler {
            let whereabouts = Whereabouts {
                pc: self.opt.pc(),
                chain: self.opt.chain(),
                follows_guest: self.course.follows_guest(),
                header: self.course.header_label().map(|it| (it, self.opt.objects().read(it))),
                listed: self.listing.as_ref().map_or(0, String::len),
            };
            let step = profiler.note_step(self.direct.machine, phase, whereabouts);
            self.opt.set_step(step);
        }
    }

    fn show(&self, traced: Traced) -> String {
        match traced.name {
            0 => show_bits(self.opt.words().ty(traced.word), traced.bits),
            name => format!("t{name}"),
        }
    }

    /// Adds a line to the listing. Comments stand out to the left.
    fn list(&mut self, text: impl FnOnce(&Self) -> String) {
        if self.listing.is_some() {
            let line = Profiler::unsampled(self.profiler.as_deref(), || text(self));
            let indent = if line.starts_with(';') { "  " } else { "    " };
            self.listing.iter_mut().for_each(|listing| _ = writeln!(listing, "{indent}{line}"));
        }
    }

    fn result(&mut self, bits: u64, word: Ref, text: impl FnOnce(&Self) -> String) -> Traced {
        debug_assert!(
            self.opt.words().bits(word).is_none_or(|folded| folded == bits),
            "{bits:x} was misfolded to {:x?}",
            self.opt.words().bits(word)
        );
        self.names += 1;
        self.list(|this| format!("t{} = {}", this.names, text(this)));
        Traced { bits, word, name: self.names }
    }

    fn record_return(&mut self, result: Traced) {
        let entry = || self.direct.machine.procedure(self.opt.pc()).entry;
        self.course.note_return(&self.opt, entry, result.word);
        self.ended = self.opt.leave(result.word, &mut self.course);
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
        Traced { bits: value.bits(), word: self.opt.constant(Ty::Value, value.bits()), name: 0 }
    }

    fn int(&mut self, number: i64) -> Traced {
        Traced { bits: number as u64, word: self.opt.constant(Ty::Int, number as u64), name: 0 }
    }

    fn peek(&self, a: Traced) -> u64 {
        a.bits
    }

    fn known(&self, a: Traced) -> Option<u64> {
        self.opt.words().bits(a.word)
    }

    fn actual(&self, value: Traced) -> Value {
        self.direct.actual(value.bits)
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
        let word = self.opt.checked(op, a.word, b.word, &mut self.course);
        Some(self.result(bits, word, |this| {
            format!("checked_{} {}, {}", snake_case(op), this.show(a), this.show(b))
        }))
    }

    fn holds(&mut self, test: Test<Traced>) -> bool {
        let outcome = test.map(|a| a.bits).eval();
        self.opt.guard(test.map(|a| a.word), outcome, &mut self.course);
        self.list(|this| format!("guard {}", show_test(test.map(|a| this.show(a)), outcome)));
        outcome
    }

    fn speculate(&mut self, test: Test<Traced>) -> bool {
        test.map(|a| a.bits).eval() && self.holds(test)
    }

    fn flag(&mut self, test: Test<Traced>, expected: bool) -> Traced {
        let bits = self.direct.flag(test.map(|a| a.bits), expected);
        let word = self.opt.flag(test.map(|a| a.word), expected);
        self.result(bits, word, |this| {
            format!("flag {}", show_test(test.map(|a| this.show(a)), expected))
        })
    }

    fn misses(&self) -> u8 {
        self.course.misses()
    }

    fn total_misses(&self) -> u32 {
        self.course.total_misses(self.opt.pc())
    }

    fn knows_shape(&self, value: Traced) -> bool {
        self.opt.words().known(value.word).shape.is_some()
    }

    fn is_wide(&self, value: Traced) -> bool {
        self.opt.words().known(value.word).is_wide()
    }

    fn know_length(&mut self, object: Traced, least: u16) {
        self.opt.know_length(object.word, least);
    }

    fn is_new(&self, value: Traced) -> bool {
        self.opt.as_virtual(value.word).is_some()
    }

    fn hint(&mut self, hint: Hint, label: Traced) {
        self.list(|this| format!("{} {}", snake_case(hint), this.show(label)));
        if let (Hint::Name, Some(profiler)) = (hint, &mut self.profiler) {
            profiler.note_name(self.direct.machine, self.direct.actual(label.bits));
        }
        self.course.take_hint(&mut self.opt, hint, label.word, label.bits);
    }

    fn assume(&mut self, assumption: Assumption) {
        self.opt.assume(assumption);
    }

    fn mark(&mut self, object: Traced) {
        self.opt.mark(object.word);
    }

    fn is_marked(&self, object: Traced) -> bool {
        self.opt.is_marked(object.word)
    }

    fn follows_guest(&self) -> bool {
        self.course.follows_guest()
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
                self.course.note_fold(&self.opt, result.bits, self.names.into());
                self.record_return(result);
                return flow;
            }
            pc = next;
        }
        // The trace ends before the call, although this execution has gone further.
        self.opt.exit(ExitRole::Continuation, &mut self.course);
        self.course.note_miss(self.opt.pc());
        self.opt.set_pc(pc);
        self.ended = true;
        flow
    }

    fn load(&mut self, place: Place<Traced>) -> Traced {
        let bits = self.direct.load(place.map(|a| a.bits));
        let word = self.opt.load(place.map(|a| a.word), &self.course);
        self.course.note_load(&self.opt, place.map(|a| a.word), word);
        self.result(bits, word, |this| show_place(place.map(|a| this.show(a))))
    }

    fn store(&mut self, place: Place<Traced>, value: Traced) {
        self.direct.store(place.map(|a| a.bits), value.bits);
        self.opt.store(place.map(|a| a.word), value.word, &self.course);
        self.list(|this| {
            format!("{} <- {}", show_place(place.map(|a| this.show(a))), this.show(value))
        });
    }

    fn allocate(&mut self, form: Form) -> Traced {
        let (bits, word) = (self.direct.allocate(form), self.opt.allocate(form));
        self.profiler.iter_mut().for_each(|profiler| profiler.note_birth(word, form));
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
        let word =
            self.opt.call(helper, effect, arguments.iter().map(|a| a.word), &mut self.course);
        let shown =
            |this: &Self| arguments.iter().map(|&a| this.show(a)).collect::<Vec<_>>().join(", ");
        Some(self.result(bits, word, |this| format!("helper{}({})", helper.0, shown(this))))
    }

    #[cfg(test)]
    fn poll(&mut self) {
        self.opt.poll(&mut self.course);
    }

    /// Traces run only far from the stack's end, so they need no guard for this.
    fn has_room(&self, offset: Slot) -> bool {
        self.direct.has_room(offset)
    }

    fn enter(&mut self, offset: Slot, return_pc: Pc) {
        self.direct.enter(offset, return_pc);
        // A frame that is rebuilt from a continuation may belong to a procedure not seen so far.
        self.note_position(return_pc);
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
        self.course.note_cycle();
        self.list(|_| "drop_frames".to_owned());
    }

    fn leave(&mut self, result: Traced) -> Pc {
        self.list(|this| format!("leave {}", this.show(result)));
        self.record_return(result);
        self.direct.leave(result.bits)
    }

    fn dispatch(&mut self, target: Traced, slots: u16) -> Pc {
        self.list(|this| format!("dispatch {}", this.show(target)));
        Merger::dispatch(&mut self.opt, &mut self.course, target.word, slots);
        self.ended = true;
        self.direct.dispatch(target.bits, slots)
    }

    fn transfer(&mut self, pc: Pc) -> Flow {
        self.list(|_| "transfer".to_owned());
        self.opt.transfer();
        self.ended = true;
        self.direct.transfer(pc)
    }
}
