//! Samples of where the time goes. A timer interrupts the running thread, and its handler notes
//! what the [`Gauge`] says or, in native code, the interrupted address.

use std::cell::UnsafeCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicUsize};
use std::time::{Duration, Instant};

use tenter_heap::{Kinds, Value, tag};

use super::Activity;
use crate::interface::{Arena, Frame, MAX_CODE, Position};
use crate::ir::Pc;
use crate::masm::{CodeOffset, Reg};
use crate::os::{Interrupted, Timer};

const PERIOD: Duration = Duration::from_micros(500);
/// With this many, every other one is dropped, and sampling goes on at half the rate.
const MAX_SAMPLES: usize = 1 << 18;
const MAX_CALLERS: usize = 6;
const MAX_FRAMES_WALKED: usize = 2000;
/// In place of an activity: the profiler's own work, which is left out.
const PROFILING: u8 = u8::MAX;

/// An address in compiled code. Each flush starts a new generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CodePlace {
    pub generation: u32,
    pub offset: CodeOffset,
}

#[derive(Clone, Copy)]
pub(super) enum RawSite {
    Instruction(Pc),
    /// Just after the machine instruction that took the time.
    Code(CodePlace),
}

#[derive(Clone, Copy)]
pub(super) struct RawSample {
    pub time: Duration,
    pub activity: Activity,
    pub site: Option<RawSite>,
    pub callers: [Option<Pc>; MAX_CALLERS],
}

/// What the thread is doing, in a form that its signal handler can read at any moment.
pub(crate) struct Gauge {
    activity: AtomicU8,
    /// The frame of the current instruction, or 0 if there is none.
    frame: AtomicUsize,
    pc: AtomicU32,
    /// The address that the current helper returns to, or 0 for work on behalf of `pc`.
    return_address: AtomicUsize,
    generation: AtomicU32,
    code: [AtomicUsize; 2],
    frames: [AtomicUsize; 2],
    arena: Arena,
    pub(super) started: Instant,
    /// Only the handler touches it while the timer exists.
    log: UnsafeCell<Log>,
}

#[derive(Default)]
struct Log {
    samples: Vec<RawSample>,
    ticks: u64,
    halvings: u32,
}

fn store_range(cells: &[AtomicUsize; 2], range: Range<usize>) {
    cells[0].store(range.start, Relaxed);
    cells[1].store(range.end, Relaxed);
}

fn load_range(cells: &[AtomicUsize; 2]) -> Range<usize> {
    cells[0].load(Relaxed)..cells[1].load(Relaxed)
}

impl Gauge {
    /// Starts an activity that belongs to no instruction so far.
    pub fn begin(&self, activity: Activity) {
        self.frame.store(0, Release);
        self.return_address.store(0, Release);
        self.activity.store(activity as u8, Release);
    }

    pub(super) fn activity(&self) -> Option<Activity> {
        Activity::ALL.get(usize::from(self.activity.load(Acquire))).copied()
    }

    /// Takes no samples until the next `begin`.
    pub fn pause(&self) {
        self.activity.store(PROFILING, Release);
    }

    #[inline(always)]
    pub fn reach(&self, at: Position) {
        self.pc.store(at.pc.0, Relaxed);
        self.frame.store(at.frame.0 as usize, Release);
    }

    pub fn begin_helper(&self, frame: Frame, return_address: usize) {
        self.return_address.store(return_address, Relaxed);
        self.frame.store(frame.0 as usize, Relaxed);
        self.activity.store(Activity::Helping as u8, Release);
    }

    /// The frames in this range can be read for as long as the machine runs.
    pub fn set_frames(&self, frames: Range<Frame>) {
        store_range(&self.frames, frames.start.0 as usize..frames.end.0 as usize);
    }

    pub fn set_code(&self, addresses: Range<usize>) {
        store_range(&self.code, addresses);
    }

    pub(super) fn next_generation(&self) {
        self.generation.fetch_add(1, Relaxed);
    }

    pub fn place_of(&self, address: usize) -> Option<CodePlace> {
        let code = load_range(&self.code);
        code.contains(&address).then(|| CodePlace {
            generation: self.generation.load(Relaxed),
            offset: CodeOffset((address - code.start) as u32),
        })
    }

    /// Runs in the signal handler, so it must not allocate or take a lock.
    fn sample(&self, interrupted: Interrupted) {
        let Some(activity) = self.activity() else { return };
        // SAFETY: the handler does not nest, and nothing else uses the log while the timer exists.
        let log = unsafe { &mut *self.log.get() };
        log.ticks += 1;
        if log.ticks.trailing_zeros() < log.halvings {
            return;
        }
        if log.samples.len() == MAX_SAMPLES {
            let mut keeps = true;
            log.samples.retain(|_| {
                keeps = !keeps;
                keeps
            });
            log.halvings += 1;
        }
        let in_code = |address: usize| self.place_of(address).map(RawSite::Code);
        let (site, frame) = match (self.frame.load(Acquire), self.return_address.load(Relaxed)) {
            _ if activity == Activity::Native => {
                (in_code(interrupted.address), interrupted.register)
            }
            (0, _) => (None, 0),
            (frame, 0) => (Some(RawSite::Instruction(Pc(self.pc.load(Relaxed)))), frame),
            (frame, address) => (in_code(address), frame),
        };
        let callers = site.map(|_| self.callers(frame)).unwrap_or_default();
        log.samples.push(RawSample { time: self.started.elapsed(), activity, site, callers });
    }

    /// A frame may be half written, so the walk trusts nothing and ends at the first oddity.
    pub(super) fn callers(&self, mut frame: usize) -> [Option<Pc>; MAX_CALLERS] {
        let (frames, mut callers, mut count) = (load_range(&self.frames), [None; MAX_CALLERS], 0);
        for _ in 0..MAX_FRAMES_WALKED {
            if count == MAX_CALLERS || !frames.contains(&frame) || !frame.is_multiple_of(8) {
                break;
            }
            // SAFETY: the address is aligned and within the stack.
            let word = unsafe { (frame as *const Value).read_volatile() };
            if !word.is(Kinds::FIXNUM) || word.bits() >> tag::BITS >= MAX_CODE as u64 {
                break;
            }
            let pc = Pc::from_value(word);
            // SAFETY: the anchor exists, and this field changes only while code is loaded.
            let offset = unsafe { (*self.arena.anchor(pc)).frame_offset };
            if offset == 0 {
                break;
            }
            if !callers.contains(&Some(pc)) {
                callers[count] = Some(pc);
                count += 1;
            }
            frame -= 8 * usize::from(offset);
        }
        callers
    }
}

pub(super) struct Sampler {
    /// `None` if the system refuses one.
    timer: Option<Timer>,
    pub gauge: Rc<Gauge>,
}

impl Sampler {
    /// Samples the calling thread. Native code keeps its frame in that register.
    pub fn start(arena: Arena, frame_register: Reg) -> Sampler {
        let (frame, pc, return_address, generation, code, frames) = Default::default();
        let gauge = Rc::new(Gauge {
            activity: AtomicU8::new(Activity::Outside as u8),
            frame,
            pc,
            return_address,
            generation,
            code,
            frames,
            arena,
            started: Instant::now(),
            log: Log { samples: Vec::with_capacity(MAX_SAMPLES), ..Log::default() }.into(),
        });
        let watched = gauge.clone();
        // SAFETY: `sample` is fit for a signal handler; the log has all the room that it needs.
        let timer = unsafe {
            Timer::start(PERIOD, frame_register.0, Box::new(move |at| watched.sample(at)))
        };
        Sampler { timer, gauge }
    }

    pub fn stop(&mut self) -> Vec<RawSample> {
        self.timer.take();
        // SAFETY: the timer is gone.
        std::mem::take(unsafe { &mut (*self.gauge.log.get()).samples })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interface::Tables;
    use crate::ir::Slot;

    const ELSEWHERE: Interrupted = Interrupted { address: 0, register: 0 };

    fn without_timer(arena: Arena) -> Sampler {
        let mut sampler = Sampler::start(arena, Reg(0));
        sampler.stop();
        sampler
    }

    #[test]
    fn a_long_run_keeps_its_proportions_in_bounded_room() {
        let mut sampler = without_timer(Arena::new().unwrap());
        for (activity, ticks) in [(Activity::Compiling, 1), (Activity::Collecting, 4)] {
            sampler.gauge.begin(activity);
            (0..ticks * MAX_SAMPLES).for_each(|_| sampler.gauge.sample(ELSEWHERE));
        }
        let samples = sampler.stop();
        let early = samples.iter().filter(|it| it.activity == Activity::Compiling).count();
        assert_eq!(early, MAX_SAMPLES / 8);
        assert!(samples.len().abs_diff(5 * early) <= 2, "{}", samples.len());
    }

    #[test]
    fn the_walk_skips_recursion_and_stops_at_what_is_no_return_point() {
        let arena = Arena::new().unwrap();
        [Pc(5), Pc(9)]
            .into_iter()
            .for_each(|pc| Tables(arena.clone()).add_return_point(pc, Slot(1)));
        let gauge = without_timer(arena).gauge;
        for bottom in [Pc(9).to_value(), Pc(7).to_value(), Value::NIL, Value::index(MAX_CODE)] {
            let mut stack = [bottom, Pc(9).to_value(), Pc(5).to_value(), Pc(5).to_value()];
            let first = Frame(stack.as_mut_ptr());
            gauge.set_frames(first..first.above(4));
            assert_eq!(
                gauge.callers(first.above(3).0 as usize)[..3],
                [Some(Pc(5)), Some(Pc(9)), None]
            );
            assert_eq!(gauge.callers(first.above(4).0 as usize)[0], None);
        }
    }
}
