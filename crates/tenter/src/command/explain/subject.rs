//! The program being explained, and the way from its instructions to its author's lines.

use std::collections::HashMap;
use std::path::Path;

use tenter_jit::profile::{Profile, Step};
use tenter_jit::{Pc, Program};
use tenter_source::{FileId, Span};
use tenter_vm::{JitStats, Runtime, Vm};

use super::findings::{Groups, Tally};

/// A longer source line is cut to this many characters.
const EXCERPT_LENGTH: usize = 90;
/// How much of such a line is kept before the place that matters.
const EXCERPT_LEAD: usize = 20;

pub struct Subject<'a> {
    pub name: String,
    pub runtime: &'a Runtime,
    pub stats: JitStats,
    /// For each built-in procedure, by its entry: the place that it was most often seen to work for.
    main_callers: HashMap<Pc, Place<'a>>,
}

/// What a cost is charged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    /// `None` for bytecode, and for built-in code whose caller is not known.
    pub span: Option<Span>,
    pub procedure: &'a str,
    /// The built-in procedure, called from `span`, in which the cost arose.
    pub built_in: Option<&'a str>,
    /// Whether that procedure's code, and so the cost, is shared with other callers.
    pub is_shared: bool,
}

/// The same for all places on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Line<'a> {
    Source(FileId, usize),
    /// A whole procedure that has no source.
    Sourceless(&'a str),
}

impl<'a> Subject<'a> {
    pub fn new(vm: &'a Vm, file: &Path, profile: &Profile) -> Subject<'a> {
        let (name, main_callers) = (file.display().to_string(), HashMap::new());
        let subject = Subject { name, runtime: &vm.runtime, stats: vm.jit_stats(), main_callers };
        Subject { main_callers: subject.find_main_callers(profile), ..subject }
    }

    /// A counter in a built-in that is not inlined cannot tell who has called, but stacks can.
    fn find_main_callers(&self, profile: &Profile) -> HashMap<Pc, Place<'a>> {
        let mut seen = Groups::<Pc, Tally<Place>>::default();
        let mut note = |pc: Pc, callers: &mut dyn Iterator<Item = Pc>, samples: u64| {
            let mut built_ins = Vec::new();
            let place = self.walk(pc, callers, |entry| built_ins.push(entry));
            for entry in built_ins.into_iter().filter(|_| place.span.is_some()) {
                *seen.at(entry).at(place) += samples;
            }
        };
        for trace in &profile.traces {
            note(trace.steps[0].pc, &mut trace.callers.iter().copied(), 0);
            // The calls that compiled code makes are arrivals at their callees.
            for step in trace.steps.iter().filter(|step| step.is_arrival) {
                note(step.pc, &mut step.callers.iter().copied(), 0);
            }
        }
        for (pc, mut callers) in profile.samples.iter().filter_map(|it| profile.stack(it)) {
            note(pc, &mut callers, 1);
        }
        let main_caller = |(entry, places): (Pc, Tally<Place<'a>>)| {
            let main = places.leader()?;
            let is_shared = places.entries.iter().any(|other| other.0.span != main.span);
            Some((entry, Place { is_shared, ..main }))
        };
        seen.entries.into_iter().filter_map(main_caller).collect()
    }

    /// Goes up to the first of the author's own procedures, and shows the entry of each built-in.
    fn walk(
        &self,
        pc: Pc,
        callers: impl Iterator<Item = Pc>,
        mut visit: impl FnMut(Pc),
    ) -> Place<'a> {
        let runtime = self.runtime;
        let mut place = Place { span: None, procedure: "", built_in: None, is_shared: false };
        for pc in [pc].into_iter().chain(callers.map(|return_pc| runtime.call_before(return_pc))) {
            let signature = runtime.signature_at(pc);
            place.procedure = &signature.name;
            // A definition's routines are hidden only from the program's author.
            if !signature.hidden || runtime.stages.rules.is_some() {
                return Place { span: runtime.span_near(pc), ..place };
            }
            place.built_in = Some(&signature.name);
            visit(runtime.procedure(pc).entry);
        }
        place
    }

    /// `callers` are return points, innermost first.
    pub fn place(&self, pc: Pc, callers: impl Iterator<Item = Pc>) -> Place<'a> {
        self.walk(pc, callers, |_| {})
    }

    pub fn place_of(&self, step: &Step) -> Place<'a> {
        let mut outermost = None;
        let place = self.walk(step.pc, step.callers.iter().copied(), |it| outermost = Some(it));
        let unplaced = outermost.filter(|_| place.span.is_none());
        unplaced.and_then(|entry| self.main_callers.get(&entry)).copied().unwrap_or(place)
    }

    pub fn line(&self, place: Place<'a>) -> Line<'a> {
        place.span.map_or(Line::Sourceless(place.procedure), |span| {
            Line::Source(span.file, self.runtime.sources.file(span.file).line_of(span.start))
        })
    }

    /// Such as `a.scm:3 in f`.
    pub fn line_label(&self, place: Place<'a>) -> String {
        match (self.line(place), place.built_in) {
            (Line::Source(file, number), _) => {
                format!(
                    "{}:{number} in {}",
                    self.runtime.sources.file(file).name(),
                    place.procedure
                )
            }
            (Line::Sourceless(name), Some(built_in)) if name == built_in => {
                format!("the built-in `{name}`")
            }
            (Line::Sourceless(name), _) => format!("{} in {name}", self.name),
        }
    }

    /// Such as ``a.scm:3 in f, inside `map` ``, without the file's folder.
    pub fn short_label(&self, place: Place<'a>) -> String {
        let Line::Source(file, number) = self.line(place) else { return self.line_label(place) };
        let path = self.runtime.sources.file(file).name();
        let name = path.rsplit(std::path::is_separator).next().unwrap_or(path);
        format!("{name}:{number} in {}{}", place.procedure, inside(place))
    }

    /// Such as ``a.scm:3:7 in f, inside `map` ``.
    pub fn label(&self, place: Place<'a>) -> String {
        let Some(span) = place.span else { return self.line_label(place) };
        let inside = inside(place);
        let shared = if place.is_shared { " (counted with its other callers)" } else { "" };
        format!("{} in {}{inside}{shared}", self.runtime.sources.locate(span), place.procedure)
    }

    /// The place's line without its indentation, or the part of a long one that has the place.
    pub fn excerpt(&self, place: Place) -> String {
        let Some(span) = place.span else { return String::new() };
        let (before, after) =
            self.runtime.sources.file(span.file).text().split_at(span.start as usize);
        let before = before.rsplit('\n').next().unwrap_or("").trim_start();
        let after = after.split('\n').next().unwrap_or("").trim_end();
        let lead = before.chars().count();
        let fits = lead + after.chars().take(EXCERPT_LENGTH + 1).count() <= EXCERPT_LENGTH;
        let skipped = if fits || lead < EXCERPT_LENGTH / 2 { 0 } else { lead - EXCERPT_LEAD };
        let mut characters = before.chars().skip(skipped).chain(after.chars());
        let kept: String = characters.by_ref().take(EXCERPT_LENGTH).collect();
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        format!("{}{kept}{}", dots(skipped > 0), dots(characters.next().is_some()))
    }
}

fn inside(place: Place) -> String {
    place.built_in.map_or(String::new(), |name| format!(", inside `{name}`"))
}
