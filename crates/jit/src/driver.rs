//! Runs a machine, moving between interpreting, recording and native code.

use std::io::{self, Write};

use tenter_heap::{Extent, HeapFull};

use crate::arena::{Arena, Interrupt, Tables};
use crate::cache::{Cache, ExitId};
use crate::clock::{Ticks, Timesheet};
use crate::config::{Config, Mode, Stats};
use crate::direct::Direct;
use crate::ir::Trace;
use crate::machine::{Flow, Frame, Machine, Pc, Position};
use crate::merge::{Arrival, MAX_INLINED_BASE};
use crate::native::Outcome;
use crate::opt::Optimiser;
use crate::pacing::Pacing;
use crate::perf_map::PerfMap;
use crate::profile::{Activity, Installed, Profile, Profiler};
use crate::record::Recorder;
use crate::state::ExitRole;
use crate::trace_kind::TraceKind;
use crate::x64::{self, CodeSpace, Encodings, Memory, Origin};
use crate::{deopt, native};

/// Native code makes no calls from this many slots at the end of the stack. That covers the reach
/// of a trace and of the callee's, so only the interpreter can overflow, and at the same depth.
pub const NATIVE_MARGIN_SLOTS: usize = 2 * (MAX_INLINED_BASE + (1 << 16));

const HOT_ANCHOR: i16 = 60;
/// Return points get hot while their callers warm up, and most are then never entered again.
pub(crate) const COLD_RETURN_POINT: i16 = -540;
const HOT_EXIT: i32 = 12;
/// Visits to wait after a recording that led nowhere.
const BACK_OFF: i16 = 10_000;
/// Visits to wait while compiling cannot be afforded.
const REST: i16 = 200;
/// Their states take more memory than their code.
const MAX_EXITS: usize = 500_000;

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

pub struct Jit {
    config: Config,
    arena: Arena,
    cache: Cache,
    /// Made when the first trace is, so that short runs do not pay for it.
    space: Option<CodeSpace>,
    stack_slots: usize,
    stats: Stats,
    times: Timesheet,
    pacing: Option<Pacing>,
    perf_map: Option<PerfMap>,
}

impl Jit {
    /// A JIT for one machine, whose stack has this many slots.
    pub fn new(mut config: Config, stack_slots: usize) -> io::Result<(Jit, Tables)> {
        if !x64::SUPPORTED {
            config.mode = Mode::Off;
        }
        let arena = Arena::new()?;
        let profiler = Profiler::start(config.profiling, &arena);
        let (cache, tables) = (Cache::new(arena.clone(), profiler), Tables(arena.clone()));
        let (stats, perf_map) = (Stats::default(), config.perf_map.then(PerfMap::create));
        let pacing = (config.paced && config.mode == Mode::On)
            .then(|| Pacing::new(Ticks::now(), config.timed));
        let times = Timesheet::start();
        Ok((
            Jit { config, arena, cache, space: None, stack_slots, stats, times, pacing, perf_map },
            tables,
        ))
    }

    pub fn stats(&self) -> Stats {
        let [compiling, native] = self.times.durations();
        Stats { compiling, native, ..self.stats }
    }

    /// Ends the profiling, if the run had any. The code goes too, since it holds the counters.
    pub fn take_profile(&mut self) -> Option<Profile> {
        let (profiler, stats) = (self.cache.profiler.take()?, self.stats);
        self.flush();
        self.stats = stats;
        Some(profiler.finish())
    }

    pub fn interrupt(&self) -> Interrupt {
        Interrupt(self.arena.clone())
    }

    /// Drops all compiled code, as is needed when something that it took for constant changes.
    pub fn flush(&mut self) {
        for &pc in &self.cache.roots {
            // SAFETY: the anchor exists, and no native code is running.
            let anchor = unsafe { &mut *self.arena.anchor(pc) };
            (anchor.native, anchor.heat) = (0, 0);
        }
        let handlers = std::mem::take(&mut self.cache.handlers);
        self.cache = Cache::new(self.arena.clone(), self.cache.profiler.take());
        self.cache.handlers = handlers;
        self.cache.profiler.iter_mut().for_each(|profiler| profiler.note_flush());
        self.space.iter_mut().for_each(CodeSpace::clear);
        self.stats.flushes += 1;
    }

    /// Collects garbage while the machine is halted at `at`.
    ///
    /// # Safety
    /// The stack up to `at` is as a run left it.
    pub unsafe fn collect<M: Machine>(
        &mut self,
        machine: &mut M,
        at: Position,
        extent: Extent,
    ) -> Result<(), HeapFull> {
        let words =
            machine.live_slots(at.pc).iter().map(|slot| at.frame.slot(slot.0.into())).collect();
        self.cache.collect(machine, extent, at.frame, words)
    }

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
        let hot = self.hot_anchor();
        // SAFETY: see `Run`.
        let mut cx =
            unsafe { Direct::new(self.machine, at.frame, self.last_frame, &self.jit.arena) };
        let mut pc = at.pc;
        loop {
            watch(Position { frame: cx.frame, pc });
            match M::step(&mut cx, pc) {
                Flow::Next(next) => pc = next,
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

    fn hot_anchor(&self) -> i16 {
        match self.jit.config.mode {
            // The count still brings a look at the interrupt now and then.
            Mode::Off => BACK_OFF,
            Mode::On => HOT_ANCHOR,
            Mode::Eager => COLD_RETURN_POINT + 1,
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
        if anchor.heat < self.hot_anchor() {
            return Phase::Interpret(at);
        }
        if self.pacing().is_some_and(|pacing| !pacing.allows_root(Ticks::now())) {
            anchor.heat = -REST;
            return Phase::Interpret(at);
        }
        self.trace(at, Origin::Anchor)
    }

    fn run_native(&mut self, at: Position) -> Phase {
        let frame_limit = self.frame_limit();
        let Jit { config, arena, cache, space, stats, times, pacing, .. } = &mut *self.jit;
        let space = space.as_ref().expect("a trace has been compiled");
        if let Some(profiler) = &cache.profiler {
            profiler.gauge().set_code(space.addresses());
            profiler.gauge().begin(Activity::Native);
        }
        let started = (config.timed || pacing.is_some()).then(Ticks::now);
        // SAFETY: see `Run`.
        let (outcome, collecting) =
            unsafe { native::run(self.machine, at, frame_limit, cache, arena, space) };
        if let Some(start) = started {
            let now = Ticks::now();
            let time = now - start - collecting;
            times.native += time;
            pacing.iter_mut().for_each(|pacing| pacing.note_stay(time, now));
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
                    deopt::restore(
                        &cache.exits[exit.0 as usize],
                        frame,
                        cache,
                        arena,
                        self.machine.heap(),
                    )
                };
                if heap_full { Phase::Halt(at, Cause::HeapFull) } else { self.leave(exit, at) }
            }
        }
    }

    fn leave(&mut self, id: ExitId, at: Position) -> Phase {
        let has_room = at.frame < self.frame_limit();
        let exit = &mut self.jit.cache.exits[id.0 as usize];
        exit.heat = exit.heat.saturating_add(1);
        let hot = match exit.departure.role {
            ExitRole::HelperFailed => return Phase::Halt(at, Cause::Machine),
            ExitRole::Limit => return Phase::Pause(at),
            ExitRole::Guard if self.jit.config.mode == Mode::On => HOT_EXIT,
            ExitRole::Guard | ExitRole::Continuation => 1,
        };
        if exit.heat < hot || !has_room || self.pacing().is_some_and(|it| !it.allows_side_trace()) {
            return Phase::Pause(at);
        }
        self.safe_point(at).unwrap_or_else(|| self.trace(at, Origin::Exit(id)))
    }

    /// An interpreter with hints gains too late, and too much, to wait for its earnings.
    fn pacing(&self) -> Option<&Pacing> {
        self.jit.pacing.as_ref().filter(|_| !self.machine.has_hints())
    }

    /// Records a trace from `at`, and compiles it.
    #[inline(never)]
    fn trace(&mut self, at: Position, origin: Origin) -> Phase {
        let started = Ticks::now();
        if !self.jit.make_room() {
            return Phase::Interpret(at);
        }
        let Jit { config, arena, cache, stats, .. } = &mut *self.jit;
        cache.profiler.iter_mut().for_each(|profiler| profiler.begin_trace(origin, at.frame));
        let lists =
            config.dump.trace || cache.profiler.as_ref().is_some_and(|it| it.keeps_listings());
        // SAFETY: see `Run`.
        let direct = unsafe { Direct::new(self.machine, at.frame, self.last_frame, arena) };
        let first_version = cache.versions.len();
        let parent = match origin {
            Origin::Anchor => None,
            Origin::Exit(id) => {
                let exit = &cache.exits[id.0 as usize];
                if exit.departure.lineage.arrived {
                    *cache.misses.entry(at.pc).or_default() += 1;
                }
                Some((
                    exit.departure.clone(),
                    exit.locations.iter().map(Option::is_some).collect::<Vec<_>>(),
                ))
            }
        };
        let mut opt = Optimiser::new(cache, config.passes, direct.statics(), at.pc);
        let (inputs, arrival) = match parent {
            None => (opt.start_root(direct.machine), Arrival::Root),
            Some((departure, available)) => {
                (opt.start_side(&departure, &available), Arrival::Ordinary)
            }
        };
        let mut recorder = Recorder::new(direct, opt, lists);
        let recording = recorder.run(arrival);
        let (frame, stopped_at) = (recorder.direct.frame, recorder.opt.pc);
        if recording.is_useful {
            let (listing, trace) = (recorder.listing, recorder.opt.finish(inputs));
            stats.versions += (cache.versions.len() - first_version) as u64;
            self.install(trace, listing, at.pc, origin);
        } else {
            self.jit.cool(at.pc, origin);
        }
        if std::mem::take(&mut self.jit.cache.handlers.has_news) {
            self.jit.flush();
        }
        let time = Ticks::now() - started;
        self.jit.times.compiling += time;
        self.jit.pacing.iter_mut().for_each(|pacing| pacing.note_compiling(time));
        match recording.flow {
            Flow::Next(pc) | Flow::Allocated(pc) => Phase::Pause(Position { frame, pc }),
            Flow::Anchor(pc) | Flow::TailCall(pc) => Phase::Arrive(Position { frame, pc }),
            Flow::Stop => Phase::Halt(Position { frame, pc: stopped_at }, Cause::Machine),
        }
    }

    fn install(&mut self, mut trace: Trace, recorded: Option<String>, pc: Pc, origin: Origin) {
        let Jit { config, arena, cache, space, stats, perf_map, .. } = &mut *self.jit;
        let space = space.as_mut().expect("room has been made");
        let number = stats.root_traces + stats.side_traces;
        let dump = |stage: &str, text: &str| {
            let from = match origin {
                Origin::Anchor => "a root".to_owned(),
                Origin::Exit(id) => format!("from exit {}", id.0),
            };
            let _ = writeln!(io::stderr(), "trace {number}, {from}, {stage}:\n{text}");
        };
        if let Some(text) = recorded.as_ref().filter(|_| config.dump.trace) {
            dump("as recorded", text);
        }
        if config.dump.opt {
            dump("optimised", &trace.listing(self.machine));
        }
        let used = space.used_bytes();
        let compiled = x64::compile(&mut trace, origin, cache, space);
        stats.code_bytes += space.used_bytes().saturating_sub(used) as u64;
        let kind = TraceKind::of(origin, self.machine.point(pc), cache);
        if let Some(map) = perf_map {
            let name = format!("{} {number}: {}", kind.name(), self.machine.locate(pc));
            map.add(&name, &compiled, space);
        }
        if config.dump.asm {
            let encodings = if config.dump.encoding { Encodings::Shown } else { Encodings::Hidden };
            let usual = trace.listing_with_source(self.machine, |index| {
                x64::disassemble(space, compiled.usual_path(index), encodings)
            });
            let rare = x64::disassemble(space, compiled.rare_paths.clone(), encodings);
            dump("machine code", &format!("{usual}  ; rare paths\n{rare}"));
        }
        if origin == Origin::Anchor {
            // SAFETY: the anchor exists, and no native code is running.
            let anchor = unsafe { &mut *arena.anchor(pc) };
            (anchor.native, anchor.heat) = (compiled.start.0, i16::MAX);
            cache.roots.push(pc);
            stats.root_traces += 1;
        } else {
            stats.side_traces += 1;
        }
        if let Some(mut profiler) = cache.profiler.take() {
            let recorded = recorded.as_deref();
            let installed = Installed { trace: &trace, compiled, kind, origin, recorded };
            profiler.add_trace(installed, self.machine, cache, space);
            cache.profiler = Some(profiler);
        }
        trace.code.clear();
        cache.buffers.code = trace.code;
    }
}

impl Jit {
    /// Puts off the next attempt to trace from there.
    fn cool(&mut self, pc: Pc, origin: Origin) {
        match origin {
            // SAFETY: the anchor exists, and no native code is running.
            Origin::Anchor => unsafe { (*self.arena.anchor(pc)).heat = -BACK_OFF },
            Origin::Exit(id) => self.cache.exits[id.0 as usize].heat = (-BACK_OFF).into(),
        }
    }

    /// Whether a trace can be compiled now. If not, the next attempt starts afresh.
    fn make_room(&mut self) -> bool {
        if self.space.is_none() {
            let memory = if self.config.perf_map { Memory::ForPerf } else { Memory::File };
            self.space = CodeSpace::new(self.config.max_code_bytes, self.stack_slots, memory).ok();
        }
        let Some(space) = &self.space else {
            // The system forbids executable memory, so the interpreter does all the work.
            self.config.mode = Mode::Off;
            return false;
        };
        let has_room =
            space.has_room() && self.cache.pool.has_room() && self.cache.exits.len() < MAX_EXITS;
        if !has_room {
            self.flush();
        }
        has_room
    }
}
