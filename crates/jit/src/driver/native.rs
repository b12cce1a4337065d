//! Running native code, and serving what it asks of Rust meanwhile.

mod profiled;

use std::sync::atomic::Ordering;

use tenter_heap::{Extent, Heap, Value, tag};

use super::cache::{Cache, NativeCode};
use crate::interface::arena::{ARRIVED, Control, DRAIN_LOG, HELPER_FAILED};
use crate::interface::{Arena, Frame, Machine, Position};
use crate::ir::{HelperId, Pc};
use crate::masm::ExitId;
use crate::os::Ticks;

/// With `ARRIVED`: the instruction there has stopped the machine.
const STOPPED: u64 = 1 << 62;
const RESUME: u64 = u64::MAX;

pub(super) enum Outcome {
    /// The frame is the trace's own, and its state is still to be restored.
    Exit {
        exit: ExitId,
        frame: Frame,
        heap_full: bool,
    },
    /// At an anchor that has no trace, or where the interpreter must look at a limit.
    Arrived(Position),
    Stopped(Position),
}

struct Session<'a, M> {
    machine: &'a mut M,
    cache: &'a mut Cache,
    code: &'a NativeCode,
    arena: &'a Arena,
    /// The arena's, which helpers reach sooner this way.
    control: *mut Control,
    frame_limit: Frame,
    heap_full: bool,
    collecting: Ticks,
}

/// Fills in the part of the control block that stays the same throughout a run of the machine.
pub(super) fn prepare<M: Machine>(machine: &mut M, cache: &Cache, arena: &Arena) {
    let control = arena.control();
    // SAFETY: nothing else uses the control block's plain fields.
    unsafe {
        let log = (&raw mut (*control).log).cast::<*mut Value>();
        ((*control).log_top, (*control).log_end) = (log, (&raw mut (*control).log).add(1).cast());
        (*control).young_start = machine.heap().young_start();
        (*control).float_bias = tag::FLOAT_BIAS;
        (*control).call_helper = call_helper::<M> as *const () as usize;
        (*control).serve_poll = serve_poll::<M> as *const () as usize;
        (*control).transfer = transfer::<M> as *const () as usize;
        if cache.profiler.is_some() {
            (*control).call_helper = profiled::call_helper::<M> as *const () as usize;
            (*control).transfer = profiled::transfer::<M> as *const () as usize;
        }
    }
}

/// Also returns the time that went to collections.
///
/// # Safety
/// That of [`Jit::run`](crate::Jit::run); `code` and `cache` belong to `arena`, which is prepared.
#[inline(always)]
pub(super) unsafe fn run<M: Machine>(
    machine: &mut M,
    at: Position,
    frame_limit: Frame,
    cache: &mut Cache,
    arena: &Arena,
    code: &NativeCode,
) -> (Outcome, Ticks) {
    let (control, heap_full, collecting) = (arena.control(), false, Ticks(0));
    let mut session =
        Session { machine, cache, code, arena, control, frame_limit, heap_full, collecting };
    session.publish_heap();
    // SAFETY: nothing else uses the control block's plain fields, and the session outlives the run.
    let (result, frame) = unsafe {
        (*control).frame = at.frame;
        (*control).return_stack_base = code.return_stack_base();
        (*control).session = (&raw mut session).cast();
        (code.entry()(arena.at(0), at.pc.to_value().bits()), (*control).frame)
    };
    session.adopt_heap();
    session.drain_log();
    let position = Position { frame, pc: Pc::from_bits(result) };
    let outcome = match (result & ARRIVED != 0, result & STOPPED != 0) {
        (false, _) => {
            Outcome::Exit { exit: ExitId(result as u32), frame, heap_full: session.heap_full }
        }
        (true, false) => Outcome::Arrived(position),
        (true, true) => Outcome::Stopped(position),
    };
    (outcome, session.collecting)
}

impl<M: Machine> Session<'_, M> {
    /// # Safety
    /// Native code that `run` started is calling.
    #[inline(always)]
    unsafe fn resume<'a>(control: *mut Control) -> &'a mut Self {
        // SAFETY: `run` has stored its session, and does not touch it meanwhile.
        let session = unsafe { &mut *(*control).session.cast::<Self>() };
        // SAFETY: as in `adopt_heap`.
        unsafe { session.machine.heap().set_top((*control).heap_top) };
        session
    }

    #[inline(always)]
    fn adopt_heap(&mut self) {
        // SAFETY: native code fills every object before it calls out or leaves.
        unsafe { self.machine.heap().set_top((*self.control).heap_top) };
    }

    #[inline(always)]
    fn publish_heap(&mut self) {
        let heap: &Heap = self.machine.heap();
        // SAFETY: native code is not running.
        let (poll, frame) = unsafe {
            (*self.control).heap_top = heap.top();
            (&(*self.control).poll_limit, &(*self.control).frame_limit)
        };
        let limits = [heap.limit(), self.frame_limit.0 as usize];
        if [poll, frame].map(|limit| limit.load(Ordering::Relaxed)) != limits {
            self.arena.set_limits(limits[0], limits[1]);
        }
    }

    #[inline(always)]
    fn drain_log(&mut self) {
        let control = self.control;
        // SAFETY: the barrier has logged fields of old objects, and no collection has run since.
        unsafe {
            while (*control).log_top > (&raw mut (*control).log).cast() {
                (*control).log_top = (*control).log_top.sub(1);
                self.machine.heap().remember(*(*control).log_top);
            }
        }
    }

    /// Collects with the trace's registers and the saved slots of its frames as further roots.
    fn collect(&mut self, exit: ExitId, own_frame: Frame) {
        let exit = self.code.exit(exit);
        let state = &exit.departure.state;
        let mut words: Vec<*mut Value> =
            exit.roots.iter().map(|root| self.arena.at(root.saved_offset())).collect();
        for (pc, span) in state.chain.frames(state.pc) {
            let live = self.machine.live_slots(pc).iter().map(|it| span.start + usize::from(it.0));
            let saved = live.filter(|&slot| {
                span.contains(&slot) && state.entry(slot as u32).is_none_or(|entry| entry.saved)
            });
            words.extend(saved.map(|slot| own_frame.slot(slot)));
        }
        self.heap_full = self.cache.collect(self.machine, Extent::Young, own_frame, words).is_err();
    }
}

unsafe extern "C" fn call_helper<M: Machine>(
    control: *mut Control,
    helper: u32,
    count: usize,
) -> u64 {
    // SAFETY: native code is calling, and has stored this many arguments.
    let (session, arguments) = unsafe {
        (
            Session::<M>::resume(control),
            std::slice::from_raw_parts((&raw const (*control).arguments).cast(), count),
        )
    };
    let result = session.machine.call(HelperId(helper), arguments);
    session.publish_heap();
    result.map_or(HELPER_FAILED, Value::bits)
}

/// Returns `RESUME`, or the number of the exit to leave by.
unsafe extern "C" fn serve_poll<M: Machine>(control: *mut Control, exit: u32) -> u64 {
    // SAFETY: native code is calling.
    let (session, frame) = unsafe { (Session::<M>::resume(control), (*control).frame) };
    session.drain_log();
    if exit != DRAIN_LOG && session.machine.heap().collection_is_due() {
        let started = Ticks::now();
        session.collect(ExitId(exit), frame);
        session.collecting += Ticks::now() - started;
    }
    session.publish_heap();
    let leaves = exit != DRAIN_LOG
        && (session.heap_full || session.arena.interrupted().load(Ordering::Relaxed));
    if leaves { exit.into() } else { RESUME }
}

/// Returns the position to go on from, marked if native code is to be left.
unsafe extern "C" fn transfer<M: Machine>(control: *mut Control, pc: u32) -> u64 {
    // SAFETY: native code is calling.
    let (session, frame) = unsafe { (Session::<M>::resume(control), (*control).frame) };
    let to = session.machine.transfer(Position { frame, pc: Pc(pc) });
    session.publish_heap();
    let Some(to) = to else { return ARRIVED | STOPPED | Pc(pc).to_value().bits() };
    // SAFETY: as above.
    unsafe { (*control).frame = to.frame };
    let leaves = to.frame >= session.frame_limit
        || session.machine.heap().collection_is_due()
        || session.arena.interrupted().load(Ordering::Relaxed);
    to.pc.to_value().bits() | if leaves { ARRIVED } else { 0 }
}
