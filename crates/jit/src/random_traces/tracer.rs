//! Records and optimises traces as the driver does, but gives them to the evaluator.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::{Ending, Evaluator, Site};
use super::machine::RandomMachine;
use super::program::RandomProgram;
use crate::codegen::Exit;
use crate::driver::record::{Parent, record};
use crate::driver::{Cache, deopt};
use crate::interface::{Arena, Direct};
use crate::ir::{Detail, ExitRole, Op, Printer, Trace, parse, verify};
use crate::masm::{CodeOffset, ExitCode, JumpSite, Location};
use crate::{Flow, Frame, Machine, Passes, Pc, Position, Tables};

pub struct Tracer {
    pub machine: RandomMachine,
    pub evaluator: Evaluator,
    /// Whether each trace is also printed and read back.
    pub checks_text: bool,
    /// `None` for a run that only interprets.
    passes: Option<Passes>,
    arena: Arena,
    cache: Cache,
    roots: FxHashMap<Pc, usize>,
}

impl Tracer {
    pub fn new(program: &Rc<RandomProgram>, passes: Option<Passes>) -> Tracer {
        let arena = Arena::new().unwrap();
        let machine = RandomMachine::new(program, Tables(arena.clone()), Default::default());
        let (cache, (evaluator, roots)) = (Cache::new(&arena, None), Default::default());
        Tracer { machine, evaluator, checks_text: false, passes, arena, cache, roots }
    }

    /// Shows `watch` the machine before each interpreted step and at each exit, with the exit.
    pub fn run(&mut self, mut watch: impl FnMut(&Tracer, Position, Option<Site>)) -> Position {
        let (mut at, mut flow) = (self.machine.start(), Flow::Next(self.machine.start().pc));
        loop {
            if flow == Flow::Stop {
                let Some((next, _)) = self.machine.retune(at) else { return at };
                // The evaluator patches nothing, so it starts afresh.
                self.roots.clear();
                self.cache.clear(&self.arena);
                (at, flow) = (next, Flow::Next(next.pc));
            }
            watch(self, at, None);
            let mut cx = direct(&mut self.machine, at.frame, &self.arena);
            let (Flow::Anchor(_), Some(_)) = (flow, self.passes) else {
                flow = RandomMachine::step(&mut cx, at.pc);
                at = Position { frame: cx.frame, pc: flow.destination().unwrap_or(at.pc) };
                continue;
            };
            let Some(&root) = self.roots.get(&at.pc) else {
                (at, flow) = self.record(at, None);
                continue;
            };
            let (ending, frame) = (self.evaluator.run(&mut cx, root, &self.cache.pool), cx.frame);
            (at, flow) = match ending {
                Ending::Returned(pc) => (Position { frame, pc }, Flow::Anchor(pc)),
                Ending::Exit(site, leaves) => {
                    let at = self.restore(site, &leaves, frame);
                    watch(self, at, Some(site));
                    match self.evaluator.exit(site).departure.role {
                        ExitRole::Limit | ExitRole::Retired => (at, Flow::Next(at.pc)),
                        _ => self.record(at, Some((site, &leaves))),
                    }
                }
            };
        }
    }

    fn restore(&mut self, site: Site, leaves: &[Option<u64>], frame: Frame) -> Position {
        let spill = |(slot, leaf): (u32, &Option<u64>)| {
            let location = Location::Spill(slot);
            // SAFETY: the arena has a spill slot for every leaf.
            unsafe { *self.arena.at(location.saved_offset()) = (*leaf)? };
            Some(location)
        };
        let exit = Exit {
            departure: self.evaluator.exit(site).departure.clone(),
            locations: (0..).zip(leaves).map(spill).collect(),
            roots: Box::new([]),
            code: ExitCode {
                site: JumpSite { start: CodeOffset(0), is_conditional: false },
                way_out: CodeOffset(0),
            },
            heat: 0,
        };
        // SAFETY: the leaves are where the exit says.
        unsafe { deopt::restore(&exit, frame, &self.cache.pool, &self.arena, self.machine.heap()) }
    }

    fn record(&mut self, at: Position, exit: Option<(Site, &[Option<u64>])>) -> (Position, Flow) {
        let direct = direct(&mut self.machine, at.frame, &self.arena);
        let is_at_hand = |leaf: usize| exit.is_some_and(|(_, leaves)| leaves[leaf].is_some());
        let parent =
            exit.map(|(site, _)| -> Parent { (&self.evaluator.exit(site).departure, &is_at_hand) });
        let recording = record(direct, at.pc, parent, &mut self.cache, self.passes.unwrap(), false);
        let number = self.evaluator.traces.len();
        self.install(recording.trace);
        match exit {
            None => self.roots.insert(at.pc, number),
            Some((site, _)) => self.evaluator.side_traces.insert(site, number),
        };
        (recording.at, recording.flow)
    }

    fn install(&mut self, trace: Trace) {
        verify(&trace).unwrap_or_else(|violation| panic!("{violation}"));
        if self.checks_text {
            let text = Printer::new(&trace, Detail::Full).listing();
            let read = parse(&text).unwrap_or_else(|problem| panic!("{problem}\n{text}"));
            verify(&read).unwrap_or_else(|violation| panic!("{violation}"));
            assert_eq!(Printer::new(&read, Detail::Full).listing(), text);
        }
        for (index, instr) in trace.code.iter().enumerate() {
            if let Op::Label { version, .. } = &instr.op {
                self.evaluator
                    .labels
                    .insert(version.id, Site { trace: self.evaluator.traces.len(), index });
            }
        }
        self.evaluator.traces.push(trace);
    }
}

fn direct<'m>(
    machine: &'m mut RandomMachine,
    frame: Frame,
    arena: &Arena,
) -> Direct<'m, RandomMachine> {
    let last_frame = machine.last_frame();
    // SAFETY: the machine keeps the contracts, and has this arena's tables.
    unsafe { Direct::new(machine, frame, last_frame, arena) }
}
