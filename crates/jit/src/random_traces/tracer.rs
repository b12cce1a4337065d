//! Records and optimises traces as the driver does, but gives them to the evaluator.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluator::{Ending, Evaluator, Site};
use super::machine::RandomMachine;
use super::program::RandomProgram;
use crate::arena::Arena;
use crate::cache::{Cache, Exit, VersionCode};
use crate::direct::Direct;
use crate::ir::{Op, Ref, Trace};
use crate::merge::Arrival;
use crate::opt::Optimiser;
use crate::record::Recorder;
use crate::state::ExitRole;
use crate::x64::{CodeOffset, Location};
use crate::{Flow, Frame, Machine, Passes, Pc, Position, Tables, deopt};

pub struct Tracer {
    pub machine: RandomMachine,
    pub evaluator: Evaluator,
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
        let (cache, (evaluator, roots)) = (Cache::new(arena.clone(), None), Default::default());
        Tracer { machine, evaluator, passes, arena, cache, roots }
    }

    /// Shows `watch` the machine before each interpreted step and at each exit, with the exit.
    pub fn run(&mut self, mut watch: impl FnMut(&Tracer, Position, Option<Site>)) -> Position {
        let (mut at, mut flow) = (self.machine.start(), Flow::Next(self.machine.start().pc));
        while flow != Flow::Stop {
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
            let (ending, frame) = (self.evaluator.run(&mut cx, root), cx.frame);
            (at, flow) = match ending {
                Ending::Returned(pc) => (Position { frame, pc }, Flow::Anchor(pc)),
                Ending::Exit(site, leaves) => {
                    let at = self.restore(site, &leaves, frame);
                    watch(self, at, Some(site));
                    match self.evaluator.exit(site).departure.role {
                        ExitRole::Limit => (at, Flow::Next(at.pc)),
                        _ => self.record(at, Some((site, &leaves))),
                    }
                }
            };
        }
        at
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
            jump_end: CodeOffset(0),
            heat: 0,
        };
        // SAFETY: the leaves are where the exit says.
        unsafe { deopt::restore(&exit, frame, &self.cache, &self.arena, self.machine.heap()) }
    }

    fn record(&mut self, at: Position, exit: Option<(Site, &[Option<u64>])>) -> (Position, Flow) {
        let direct = direct(&mut self.machine, at.frame, &self.arena);
        let mut opt =
            Optimiser::new(&mut self.cache, self.passes.unwrap(), direct.statics(), at.pc);
        let (inputs, arrival) = match exit {
            None => (opt.start_root(direct.machine), Arrival::Root),
            Some((site, leaves)) => {
                let available: Vec<bool> = leaves.iter().map(Option::is_some).collect();
                (
                    opt.start_side(&self.evaluator.exit(site).departure, &available),
                    Arrival::Ordinary,
                )
            }
        };
        let mut recorder = Recorder::new(direct, opt, false);
        let flow = recorder.run(arrival).flow;
        let (frame, pc) = (recorder.direct.frame, flow.destination().unwrap_or(recorder.opt.pc));
        let (trace, number) = (recorder.opt.finish(inputs), self.evaluator.traces.len());
        self.install(trace);
        match exit {
            None => self.roots.insert(at.pc, number),
            Some((site, _)) => self.evaluator.side_traces.insert(site, number),
        };
        (Position { frame, pc }, flow)
    }

    /// Tells the optimiser which parameters each label takes, as the back end would.
    fn install(&mut self, trace: Trace) {
        let mut used: FxHashSet<Ref> = FxHashSet::default();
        for instr in trace.code.iter().rev() {
            instr.op.for_each_operand(|word| _ = used.insert(word));
            let leaves = instr.exit.iter().flat_map(|exit| &exit.leaves);
            used.extend(leaves.filter(|leaf| leaf.needed).map(|leaf| leaf.value));
            let passed = instr.op.passed_arguments(&self.cache, |word| used.contains(&word));
            used.extend(passed.collect::<Vec<_>>());
        }
        for (index, instr) in trace.code.iter().enumerate() {
            let Op::Label { version, ref parameters, .. } = instr.op else { continue };
            let locations =
                parameters.iter().map(|it| used.contains(it).then_some(Location::Spill(0)));
            let code = VersionCode { start: CodeOffset(0), locations: locations.collect() };
            self.cache.versions[version.0 as usize].code = Some(code);
            self.evaluator
                .labels
                .insert(version, Site { trace: self.evaluator.traces.len(), index });
        }
        self.evaluator.traces.push(trace);
        self.evaluator.used.push(used);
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
