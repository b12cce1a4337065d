//! Builds a profile from what the driver, the recorder and the back end tell it.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Form, Value};

use super::sampler::{CodePlace, Gauge, RawSample, RawSite, Sampler};
use super::survey::{Survey, promoted_text};
use super::trace_kind::TraceKind;
use super::{
    Action, Activity, Check, Collection, Found, Guest, GuestId, Operation, OperationId, Profile,
    Sample, Site, Step, TraceId, TraceRecord,
};
use crate::codegen::{Compiled, Origin};
use crate::config::Profiling;
use crate::interface::{Arena, Frame, Machine, Program, Purpose};
use crate::ir::{Chain, Constant, Detail, Objects, Op, Pc, Printer, Ref, Trace, Ty, VersionId};
use crate::masm::{CodeOffset, ExitId, Location, Reg};

/// How many failures of each guard are looked at.
const MAX_INSPECTED: u64 = 12;
/// Traces compiled after this much text has been kept get no listings.
const MAX_LISTING_BYTES: usize = 256 << 20;
/// With this many, every other one is dropped.
const MAX_COLLECTIONS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StepPhase {
    Arriving,
    Running,
}

/// Where a recording has got to.
pub(crate) struct Whereabouts<'a> {
    pub pc: Pc,
    pub chain: &'a Chain,
    pub follows_guest: bool,
    /// Right after a guest's loop header: its label, and that value's bits.
    pub header: Option<(Constant, u64)>,
    /// The length of the recorded listing.
    pub listed: usize,
}

/// A trace that has just been compiled.
pub(crate) struct Installed<'a> {
    pub trace: &'a Trace,
    pub compiled: Compiled,
    pub kind: TraceKind,
    pub origin: Origin,
    /// The listing that its steps refer to.
    pub recorded: Option<&'a str>,
}

/// About the trace being recorded.
#[derive(Default)]
struct Draft {
    /// Each with the offset of its part of the recorded listing.
    steps: Vec<(Step, usize)>,
    births: FxHashMap<Ref, usize>,
    callers: Vec<Pc>,
    guest: Option<GuestId>,
    /// A header takes over after its merge point, since a call made there returns to the caller.
    next_guest: Option<GuestId>,
    /// The guest of the latest header, if that was heeded.
    nameable: Option<GuestId>,
}

/// What refers to the cache, and goes when that does.
#[derive(Default)]
struct Links {
    exits: FxHashMap<u32, (OperationId, Option<(Ty, Location)>)>,
    labels: FxHashMap<VersionId, TraceId>,
    chains: FxHashMap<Chain, Rc<[Pc]>>,
    guests: FxHashMap<Constant, GuestId>,
}

pub(crate) struct Profiler {
    profile: Profile,
    /// For each trace, its generation and its code.
    code: Vec<(u32, Compiled)>,
    generation: u32,
    sampler: Sampler,
    draft: Draft,
    links: Links,
    helper_bytes: FxHashMap<CodePlace, u64>,
    listing_room: usize,
    collections_seen: u64,
    collection_halvings: u32,
}

impl Profiler {
    pub fn start(
        profiling: Profiling,
        arena: &Arena,
        frame_register: Reg,
    ) -> Option<Box<Profiler>> {
        let listing_room = match profiling {
            Profiling::Off => return None,
            Profiling::Counts => 0,
            Profiling::Listings => MAX_LISTING_BYTES,
        };
        Some(Box::new(Profiler {
            profile: Profile::default(),
            code: Vec::new(),
            generation: 0,
            sampler: Sampler::start(arena.clone(), frame_register),
            draft: Draft::default(),
            links: Links::default(),
            helper_bytes: FxHashMap::default(),
            listing_room,
            collections_seen: 0,
            collection_halvings: 0,
        }))
    }

    pub fn gauge(&self) -> &Rc<Gauge> {
        &self.sampler.gauge
    }

    pub fn keeps_listings(&self) -> bool {
        self.listing_room > 0
    }

    /// Keeps the work of listing a trace out of the samples.
    pub fn unsampled<T>(profiler: Option<&Profiler>, list: impl FnOnce() -> T) -> T {
        profiler.iter().for_each(|profiler| profiler.gauge().pause());
        let text = list();
        profiler.iter().for_each(|profiler| profiler.gauge().begin(Activity::Compiling));
        text
    }

    pub fn note_flush(&mut self) {
        self.links = Links::default();
        self.generation += 1;
        self.gauge().next_generation();
    }

    pub fn begin_trace(&mut self, origin: Origin, frame: Frame) {
        self.gauge().begin(Activity::Compiling);
        let guest = self.parent(origin).and_then(|parent| self.profile.step(parent).guest);
        let callers = self.gauge().callers(frame.0 as usize).into_iter().flatten().collect();
        self.draft = Draft { guest, callers, ..Draft::default() };
    }

    fn parent(&self, origin: Origin) -> Option<OperationId> {
        if let Origin::Exit(id) = origin { Some(self.links.exits[&id.0].0) } else { None }
    }

    /// Starts a step of the trace, and gives its number.
    pub fn note_step(&mut self, program: &dyn Program, phase: StepPhase, at: Whereabouts) -> u32 {
        let Profiler { draft, links, profile, .. } = self;
        if phase == StepPhase::Running {
            let entered = draft.next_guest.take();
            let is_header = program.purpose(at.pc) == Purpose::GuestLabel;
            draft.nameable = entered.or(draft.nameable).filter(|_| !is_header);
            draft.guest = entered.or(draft.guest);
        } else if let Some((label, bits)) = at.header {
            draft.next_guest = Some(match links.guests.entry(label) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    // SAFETY: a label is a value, and no collection runs while a trace is recorded.
                    let label = program.show(unsafe { Value::from_bits(bits) });
                    profile.guests.push(Guest { label, name: None });
                    *new.insert(GuestId(profile.guests.len() - 1))
                }
            });
        }
        let return_points = || at.chain.links().map(|link| link.return_pc).collect();
        let step = Step {
            pc: at.pc,
            callers: links.chains.entry(at.chain.clone()).or_insert_with(return_points).clone(),
            guest: draft.guest.filter(|_| at.follows_guest),
            is_arrival: phase == StepPhase::Arriving,
            makes: None,
            listing: String::new(),
        };
        draft.steps.push((step, at.listed));
        draft.steps.len() as u32 - 1
    }

    pub fn note_birth(&mut self, object: Ref, form: Form) {
        let step = self.draft.steps.len() - 1;
        self.draft.steps[step].0.makes = Some(form);
        self.draft.births.insert(object, step);
    }

    pub fn note_name(&mut self, program: &dyn Program, name: Value) {
        if let Some(guest) = self.draft.nameable {
            self.profile.guests[guest.0].name.get_or_insert_with(|| program.show(name));
        }
    }

    pub fn add_trace(
        &mut self,
        Installed { trace, compiled, kind, origin, recorded }: Installed,
        program: &dyn Program,
        objects: &dyn Objects,
        disassemble: &dyn Fn(Range<CodeOffset>) -> String,
    ) {
        self.gauge().pause();
        let (id, lists) = (TraceId(self.profile.traces.len()), self.keeps_listings());
        let Draft { steps, births, callers, .. } = std::mem::take(&mut self.draft);
        let steps = with_listings(steps, recorded.filter(|_| lists).unwrap_or(""));
        for instr in &trace.code {
            if let Op::Label { version, .. } = &instr.op {
                self.links.labels.insert(version.id, id);
            }
        }
        let survey =
            Survey { trace, program, objects, births: &births, labels: &self.links.labels };
        let printer = Printer::new(trace, Detail::Brief);
        let mut operations = Vec::with_capacity(trace.code.len());
        for (index, (instr, mark)) in trace.code.iter().zip(&compiled.probes.marks).enumerate() {
            let tested = mark.tested.map(|(word, at)| (trace.words[word.index()].ty, at));
            let exit = mark.exit.map(|exit| (exit.0, (OperationId { trace: id, index }, tested)));
            self.links.exits.extend(exit);
            let step = &steps[instr.step as usize];
            let purpose = if step.is_arrival { Purpose::Other } else { program.purpose(step.pc) };
            let code = &mark.own_code;
            operations.push(Operation {
                step: instr.step as usize,
                action: survey.action(index, purpose),
                runs: 0,
                departures: 0,
                listing: if lists { printer.instr(instr) } else { String::new() },
                machine_code: match lists {
                    true => disassemble(code.clone()),
                    false => String::new(),
                },
            });
        }
        let steps = without_idle(steps, &mut operations);
        let listed = operations.iter().map(|it| it.listing.len() + it.machine_code.len());
        self.listing_room =
            self.listing_room.saturating_sub(listed.sum::<usize>() + recorded.map_or(0, str::len));
        let (parent, code_bytes) = (self.parent(origin), compiled.bytes());
        let record = TraceRecord {
            kind,
            generation: self.generation,
            parent,
            callers,
            entries: 0,
            code_bytes,
            steps,
            operations,
        };
        self.profile.traces.push(record);
        self.code.push((self.generation, compiled));
    }

    /// # Safety
    /// Native code has just left through this exit.
    pub unsafe fn note_exit(&mut self, exit: ExitId, program: &dyn Program, arena: &Arena) {
        let (id, tested) = self.links.exits[&exit.0];
        let operation = &mut self.profile.traces[id.trace.0].operations[id.index];
        operation.departures += 1;
        let (Action::Guard(guard), Some((ty, location)), ..=MAX_INSPECTED) =
            (&mut operation.action, tested, operation.departures)
        else {
            return;
        };
        // SAFETY: the exit has saved every register, and nothing has been collected since.
        let bits = unsafe { *arena.at::<u64>(location.saved_offset()) };
        let found = match guard.check {
            Check::Constant(_) => {
                self.sampler.gauge.pause();
                Found::Constant(promoted_text(program, ty, bits))
            }
            Check::Kinds(_) | Check::Shape(_) | Check::Class(_) => {
                // SAFETY: these checks are of values, and this is the one that has just failed.
                let value = unsafe { Value::from_bits(bits) };
                value.as_object().map_or(Found::Kind(value.kind()), |it| Found::Shape(it.shape()))
            }
            _ => return,
        };
        if !guard.found.contains(&found) {
            guard.found.push(found);
        }
    }

    pub fn end_helper(&mut self, return_address: usize, allocated_bytes: u64) {
        if allocated_bytes > 0
            && let Some(place) = self.gauge().place_of(return_address)
        {
            *self.helper_bytes.entry(place).or_default() += allocated_bytes;
        }
        self.gauge().begin(Activity::Native);
    }

    /// Notes the heap's size around a collection.
    pub fn watch_collection<M: Machine, T>(
        &mut self,
        machine: &mut M,
        collect: impl FnOnce(&mut M) -> T,
    ) -> T {
        let gauge = &self.sampler.gauge;
        let (resumed, time) = (gauge.activity(), gauge.started.elapsed());
        let bytes_before = machine.heap().used_bytes();
        gauge.begin(Activity::Collecting);
        let outcome = collect(machine);
        gauge.begin(resumed.unwrap_or(Activity::Interpreting));
        let collections = &mut self.profile.collections;
        if self.collections_seen.trailing_zeros() >= self.collection_halvings {
            if collections.len() == MAX_COLLECTIONS {
                *collections = collections.iter().step_by(2).copied().collect();
                self.collection_halvings += 1;
            }
            let bytes_after = machine.heap().used_bytes();
            collections.push(Collection { time, bytes_before, bytes_after });
        }
        self.collections_seen += 1;
        outcome
    }

    /// No code that this has seen may run again.
    pub fn finish(mut self) -> Profile {
        let samples = self.sampler.stop();
        self.profile.duration = self.gauge().started.elapsed();
        self.profile.samples = samples.iter().map(|sample| self.resolve(sample)).collect();
        for (&place, &bytes) in &self.helper_bytes {
            if let Some(id) = self.operation_before(place)
                && let Action::Helper { allocated_bytes, .. } =
                    &mut self.profile.traces[id.trace.0].operations[id.index].action
            {
                *allocated_bytes += bytes;
            }
        }
        // A side trace comes after its parent, whose departures it completes.
        for (index, (_, compiled)) in self.code.iter().enumerate().rev() {
            let trace = &mut self.profile.traces[index];
            let mut counts = compiled.probes.counters.iter().map(|counter| counter.get());
            let mut runs = counts.next().expect("a trace counts its entries");
            trace.entries = runs;
            for operation in &mut trace.operations {
                operation.runs = runs;
                runs = match operation.action {
                    Action::Label => counts.next().expect("a label counts its passes"),
                    Action::Assume => runs,
                    _ => runs.saturating_sub(operation.departures),
                };
            }
            if let (Some(parent), entries) = (trace.parent, trace.entries) {
                self.profile.traces[parent.trace.0].operations[parent.index].departures += entries;
            }
        }
        self.profile
    }

    fn resolve(&self, sample: &RawSample) -> Sample {
        let site = sample.site.and_then(|site| match site {
            RawSite::Instruction(pc) => Some(Site::Instruction(pc)),
            RawSite::Code(place) => self.operation_before(place).map(Site::Operation),
        });
        let callers = sample.callers.iter().flatten().copied().collect();
        Sample { time: sample.time, activity: sample.activity, site, callers }
    }

    /// The operation whose code ends at or after this place, in the trace that has it.
    fn operation_before(&self, place: CodePlace) -> Option<OperationId> {
        let CodePlace { generation, offset } = place;
        let last_from = |start: fn(&Compiled) -> CodeOffset| {
            let after =
                self.code.partition_point(|it| (it.0, start(&it.1)) <= (generation, offset));
            after.checked_sub(1).filter(|&trace| self.code[trace].0 == generation)
        };
        let (trace, index) = match last_from(|code| code.rare_paths.start) {
            Some(trace) => {
                let marks = &self.code[trace].1.probes.marks;
                (trace, marks.partition_point(|mark| mark.rare_end <= offset))
            }
            None => {
                let trace = last_from(|code| code.start)?;
                (trace, self.code[trace].1.ends.partition_point(|&end| end < offset))
            }
        };
        (index < self.code[trace].1.ends.len())
            .then_some(OperationId { trace: TraceId(trace), index })
    }
}

fn with_listings(steps: Vec<(Step, usize)>, recorded: &str) -> Vec<Step> {
    let ends = steps.iter().skip(1).map(|step| step.1).chain([recorded.len()]);
    let listed = |((step, start), end): (&(Step, usize), usize)| Step {
        listing: recorded.get(*start..end).unwrap_or("").to_owned(),
        ..step.clone()
    };
    steps.iter().zip(ends).map(listed).collect()
}

/// Drops the steps that nothing refers to and that have nothing to show, but never the first.
fn without_idle(steps: Vec<Step>, operations: &mut [Operation]) -> Vec<Step> {
    let mut kept: Vec<bool> =
        steps.iter().map(|step| step.makes.is_some() || !step.listing.is_empty()).collect();
    kept[0] = true;
    operations.iter().for_each(|operation| kept[operation.step] = true);
    let mut count = 0;
    let counted = kept.iter().map(|&is_kept| {
        count += usize::from(is_kept);
        count - 1
    });
    let new_indices: Vec<usize> = counted.collect();
    for operation in operations {
        operation.step = new_indices[operation.step];
        if let Action::Allocate { made_in: Some(step), .. } = &mut operation.action {
            *step = new_indices[*step];
        }
    }
    steps.into_iter().zip(kept).filter_map(|(step, is_kept)| is_kept.then_some(step)).collect()
}
