//! Making a trace: recording it, verifying it, emitting it and linking it in.

use std::io;

use super::cache::NativeCode;
use super::dump::{Dumper, name_for_perf};
use super::jit::{Jit, set_root};
use super::record::{Parent, Recording, record};
use crate::codegen::Origin;
use crate::interface::{Direct, Flow, Frame, Machine, Position, Program};
use crate::ir::{Op, Pc, verify};
use crate::masm::Encodings;
use crate::os::{Ticks, Visibility};
use crate::policy::heat::BACK_OFF;
use crate::profile::{Installed, TraceKind};

impl Jit {
    /// Runs the machine from `at` while recording, and compiles the trace. Says where the machine has
    /// got to and how, unless there can be no trace now.
    ///
    /// # Safety
    /// That of [`Jit::run`].
    #[inline(never)]
    pub(super) unsafe fn trace<M: Machine>(
        &mut self,
        machine: &mut M,
        at: Position,
        last_frame: Frame,
        origin: Origin,
    ) -> Option<(Position, Flow)> {
        let started = Ticks::now();
        self.make_room(machine)?;
        let Jit { config, arena, cache, code, .. } = self;
        cache.profiler.iter_mut().for_each(|profiler| profiler.begin_trace(origin, at.frame));
        let lists =
            config.dump.trace || cache.profiler.as_ref().is_some_and(|it| it.keeps_listings());
        let exit = if let Origin::Exit(id) = origin { Some(code.as_ref()?.exit(id)) } else { None };
        let is_at_hand = |leaf: usize| exit.is_some_and(|exit| exit.locations[leaf].is_some());
        let parent = exit.map(|exit| -> Parent { (&exit.departure, &is_at_hand) });
        let kind = TraceKind::of(exit.map(|exit| exit.departure.role), machine.point(at.pc));
        // SAFETY: the caller's promise.
        let direct = unsafe { Direct::new(machine, at.frame, last_frame, arena) };
        let recording = record(direct, at.pc, parent, cache, config.passes, lists);

        let end = (recording.at, recording.flow);
        if !recording.is_useful {
            self.cool(at.pc, origin);
        } else if let Err(error) = self.install(recording, machine, at.pc, origin, kind) {
            self.give_up(&error);
        }
        while let Some(assumption) = self.cache.policy.take_disproved() {
            self.retire(assumption);
        }
        let time = Ticks::now() - started;
        self.times.compiling += time;
        self.pacing.iter_mut().for_each(|pacing| pacing.note_compiling(time));
        Some(end)
    }

    /// Makes sure that a trace can be compiled. If there is no room, the next attempt starts afresh.
    fn make_room(&mut self, machine: &mut impl Machine) -> Option<()> {
        if self.code.is_none() {
            let visibility =
                if self.config.perf_map { Visibility::ToPerf } else { Visibility::Ordinary };
            let code = NativeCode::new(self.config.max_code_bytes, self.stack_slots, visibility);
            self.code = code.map_err(|error| self.give_up(&error)).ok();
        }
        let has_room = self.code.as_ref()?.has_room() && self.cache.pool.has_room();
        if !has_room {
            self.flush(machine);
        }
        has_room.then_some(())
    }

    /// Puts off the next attempt to trace from there.
    fn cool(&mut self, pc: Pc, origin: Origin) {
        match (origin, &mut self.code) {
            (Origin::Exit(id), Some(code)) => code.exit_mut(id).heat = (-BACK_OFF).into(),
            // SAFETY: the anchor exists, and no native code is running.
            _ => unsafe { (*self.arena.anchor(pc)).heat = -BACK_OFF },
        }
    }

    fn install(
        &mut self,
        Recording { trace, claims, listing, .. }: Recording,
        program: &dyn Program,
        pc: Pc,
        origin: Origin,
        kind: TraceKind,
    ) -> io::Result<()> {
        let Jit { config, arena, cache, code, stats, perf_map, .. } = self;
        let (code, number) =
            (code.as_mut().expect("room has been made"), stats.root_traces + stats.side_traces);
        let dumper = Dumper { trace: &trace, number, origin, program };
        if let Some(text) = listing.as_ref().filter(|_| config.dump.trace) {
            dumper.print("as recorded", text);
        }
        if config.dump.opt {
            dumper.optimised();
        }
        if config.verifies {
            verify(&trace).unwrap_or_else(|violation| panic!("{violation}"));
        }
        let used = code.used_bytes();
        let compiled = code.compile(&trace, origin, &mut cache.pool, cache.profiler.is_some())?;
        stats.code_bytes += code.used_bytes().saturating_sub(used) as u64;
        stats.versions +=
            trace.code.iter().filter(|it| matches!(it.op, Op::Label { .. })).count() as u64;
        cache.sections.add(&trace, claims, pc, origin, compiled.first_exit);
        if origin == Origin::Anchor {
            set_root(arena, pc, Some(compiled.start));
            stats.root_traces += 1;
        } else {
            stats.side_traces += 1;
        }

        if let Some(map) = perf_map {
            name_for_perf(
                map,
                &format!("{} {number}: {}", kind.name(), program.locate(pc)),
                code,
                &compiled,
            );
        }
        if config.dump.asm {
            let encodings = if config.dump.encoding { Encodings::Shown } else { Encodings::Hidden };
            dumper.machine_code(code, &compiled, encodings);
        }
        if let Some(profiler) = &mut cache.profiler {
            let installed =
                Installed { trace: &trace, compiled, kind, origin, recorded: listing.as_deref() };
            profiler.add_trace(installed, program, &cache.pool, &|range| {
                code.disassemble(range, Encodings::Hidden)
            });
        }
        cache.workspace.recycle(trace);
        Ok(())
    }
}
