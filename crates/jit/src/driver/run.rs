//! The loop that moves between interpreting and native code, and decides when to record.

use tenter_heap::Extent;

use super::deopt;
use super::jit::Jit;
use super::native::{self, Outcome};
use crate::codegen::Origin;
use crate::config::Mode;
use crate::interface::{Direct, Flow, Frame, Machine, Position};
use crate::ir::ExitRole;
use crate::masm::ExitId;
use crate::os::Ticks;
use crate::policy::{MAX_INLINED_BASE, Pacing, heat, steps_before};
use crate::profile::Activity;

/// Native code makes no calls from this many slots at the end of the stack. That covers the reach
/// of a trace and of the callee's, so only the interpreter can overflow, and at the same depth.
pub const NATIVE_MARGIN_SLOTS: usize = 2 * (MAX_INLINED_BASE + (1 << 16));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The instruction's step, helper or transfer asked for it; the machine knows why.
    Machine,
    HeapFull,
    Interrupted,
}

/// Where a run stopped. The instruction there has not been executed.
#[derive(Clone, Copy, Debug)]
pub struct Halt {
    pub at: Position,
    pub cause: Cause,
}

enum Phase {
    Interpret(Position),
    /// A safe point that is no anchor.
    Pause(Position),
    Arrive(Position),
    Halt(Position, Cause),
}

impl Jit {
    /// Runs from the instruction at `at` until the machine stops.
    ///
    /// # Safety
    /// - `machine` is the one machine of this JIT, and keeps the contracts of [`Machine`],
    ///   [`Program`](crate::Program) and [`Context`](crate::Context).
    /// - The frames up to `at` are well formed, and their return points have been declared.
    /// - The stack has room for a whole frame at `last_frame`, and at most `stack_slots` below.
    pub unsafe fn run<M: Machine>(
        &mut self,
        machine: &mut M,
        at: Position,
        last_frame: Frame,
    ) -> Halt {
        let gauge = self.cache.profiler.as_ref().map(|profiler| profiler.gauge().clone());
        if let Some(gauge) = &gauge {
            gauge.set_frames(last_frame.below(self.stack_slots)..last_frame);
        }
        native::prepare(machine, &self.cache, &self.arena);
        let mut run = Run { jit: self, machine, last_frame };
        let mut phase = Phase::Pause(at);
        loop {
            phase = match phase {
                Phase::Interpret(at) => match &gauge {
                    None => run.interpret(at, |_| {}),
                    Some(gauge) => {
                        gauge.begin(Activity::Interpreting);
                        run.interpret(at, |at| gauge.reach(at))
                    }
                },
                Phase::Pause(at) => run.safe_point(at).unwrap_or(Phase::Interpret(at)),
                Phase::Arrive(at) => run.safe_point(at).unwrap_or_else(|| run.arrive(at)),
                Phase::Halt(at, cause) => {
                    gauge.inspect(|gauge| gauge.begin(Activity::Outside));
                    return Halt { at, cause };
                }
            }
        }
    }
}

/// Exists only within [`Jit::run`], on whose contract its unsafe blocks rely.
struct Run<'a, M> {
    jit: &'a mut Jit,
    machine: &'a mut M,
    last_frame: Frame,
}

impl<M: Machine> Run<'_, M> {
    /// `watch` sees each step, in a copy of the loop that other runs do not pay for.
    #[inline(never)]
    fn interpret(&mut self, at: Position, watch: impl Fn(Position)) -> Phase {
        let hot = heat::of_anchor(self.jit.config.mode);
        // SAFETY: see `Run`.
        let mut cx =
            unsafe { Direct::new(self.machine, at.frame, self.last_frame, &self.jit.arena) };
        let mut pc = at.pc;
        loop {
            watch(Position { frame: cx.frame, pc });
            let top = cfg!(debug_assertions).then(|| cx.machine.heap().top());
            match M::step(&mut cx, pc) {
                Flow::Next(next) => {
                    debug_assert!(top == Some(cx.machine.heap().top()), "{pc:?} allocates unseen");
                    pc = next;
                }
                Flow::Allocated(next) => {
                    pc = next;
                    if cx.machine.heap().collection_is_due() {
                        return Phase::Pause(Position { frame: cx.frame, pc });
                    }
                }
                Flow::Anchor(next) | Flow::TailCall(next) => {
                    pc = next;
                    let anchor = cx.anchor(pc);
                    if anchor.heat >= hot - 1 || cx.machine.heap().collection_is_due() {
                        return Phase::Arrive(Position { frame: cx.frame, pc });
                    }
                    cx.anchor(pc).heat += 1;
                }
                Flow::Stop => return Phase::Halt(Position { frame: cx.frame, pc }, Cause::Machine),
            }
        }
    }

    fn safe_point(&mut self, at: Position) -> Option<Phase> {
        if self.jit.arena.take_interrupt() {
            return Some(Phase::Halt(at, Cause::Interrupted));
        }
        // SAFETY: see `Run`.
        let is_full = self.machine.heap().collection_is_due()
            && unsafe { self.jit.collect(self.machine, at, Extent::Young) }.is_err();
        is_full.then_some(Phase::Halt(at, Cause::HeapFull))
    }

    fn frame_limit(&self) -> Frame {
        self.last_frame.below(NATIVE_MARGIN_SLOTS)
    }

    fn arrive(&mut self, at: Position) -> Phase {
        // SAFETY: the anchor exists, and the borrow ends before anything else uses it.
        let anchor = unsafe { &mut *self.jit.arena.anchor(at.pc) };
        if self.jit.config.mode == Mode::Off || at.frame >= self.frame_limit() {
            // An anchor with a trace stays hot.
            anchor.heat = if anchor.native == 0 { 0 } else { anchor.heat };
            return Phase::Interpret(at);
        }
        if anchor.native != 0 && anchor.heat >= 0 {
            return self.run_native(at);
        }
        anchor.heat = anchor.heat.saturating_add(1);
        if anchor.heat < heat::of_anchor(self.jit.config.mode) {
            return Phase::Interpret(at);
        }
        if let Some(pacing) = &mut self.jit.pacing {
            if self.machine.has_hints() {
                pacing.note_hints();
            }
            if !pacing.allows_root(Ticks::now()) {
                anchor.heat = -heat::REST;
                return Phase::Interpret(at);
            }
        }
        self.trace(at, Origin::Anchor)
    }

    fn run_native(&mut self, at: Position) -> Phase {
        let frame_limit = self.frame_limit();
        let Jit { config, arena, cache, code, stats, times, pacing, .. } = &mut *self.jit;
        let code = code.as_ref().expect("a trace has been compiled");
        if let Some(profiler) = &cache.profiler {
            profiler.gauge().set_code(code.addresses());
            profiler.gauge().begin(Activity::Native);
        }
        let started =
            (config.timed || pacing.as_ref().is_some_and(Pacing::needs_earnings)).then(Ticks::now);
        // SAFETY: see `Run`.
        let (outcome, collecting) =
            unsafe { native::run(self.machine, at, frame_limit, cache, arena, code) };
        if let Some(start) = started {
            let now = Ticks::now();
            let time = now - start - collecting;
            times.native += time;
            let steps = match outcome {
                Outcome::Exit { exit, .. } => steps_before(code.exit(exit).departure.note),
                Outcome::Arrived(_) | Outcome::Stopped(_) => 0,
            };
            pacing.iter_mut().for_each(|pacing| pacing.note_stay(time, steps, now));
        }
        stats.exits += 1;
        match outcome {
            Outcome::Arrived(at) => Phase::Arrive(at),
            Outcome::Stopped(at) => Phase::Halt(at, Cause::Machine),
            Outcome::Exit { exit, frame, heap_full } => {
                if let Some(profiler) = &mut cache.profiler {
                    // SAFETY: native code has just left through this exit.
                    unsafe { profiler.note_exit(exit, self.machine, arena) };
                }
                // SAFETY: native code has just left through this exit.
                let at = unsafe {
                    deopt::restore(code.exit(exit), frame, &cache.pool, arena, self.machine.heap())
                };
                if heap_full { Phase::Halt(at, Cause::HeapFull) } else { self.leave(exit, at) }
            }
        }
    }

    fn leave(&mut self, id: ExitId, at: Position) -> Phase {
        let has_room = at.frame < self.frame_limit();
        let Jit { config, code, pacing, .. } = &mut *self.jit;
        let exit = code.as_mut().expect("native code has run").exit_mut(id);
        if exit.departure.role == ExitRole::HelperFailed {
            return Phase::Halt(at, Cause::Machine);
        }
        exit.heat = exit.heat.saturating_add(1);
        let is_hot =
            heat::of_exit(config.mode, exit.departure.role).is_some_and(|hot| exit.heat >= hot);
        if !is_hot || !has_room || pacing.as_ref().is_some_and(|it| !it.allows_side_trace()) {
            return Phase::Pause(at);
        }
        self.safe_point(at).unwrap_or_else(|| self.trace(at, Origin::Exit(id)))
    }

    fn trace(&mut self, at: Position, origin: Origin) -> Phase {
        // SAFETY: see `Run`.
        match unsafe { self.jit.trace(self.machine, at, self.last_frame, origin) } {
            None => Phase::Interpret(at),
            Some((at, Flow::Next(_) | Flow::Allocated(_))) => Phase::Pause(at),
            Some((at, Flow::Anchor(_) | Flow::TailCall(_))) => Phase::Arrive(at),
            Some((at, Flow::Stop)) => Phase::Halt(at, Cause::Machine),
        }
    }
}
