//! The program being explained, and the way from its instructions to its author's lines.

use std::path::Path;

use tenter_jit::Pc;
use tenter_jit::profile::Step;
use tenter_source::{FileId, Span};
use tenter_vm::{JitStats, Runtime, Vm};

/// A longer source line is cut to this many characters.
const EXCERPT_LENGTH: usize = 90;
/// How much of such a line is kept before the place that matters.
const EXCERPT_LEAD: usize = 20;

pub struct Subject<'a> {
    pub name: String,
    pub runtime: &'a Runtime,
    pub stats: JitStats,
}

/// What a cost is charged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    /// `None` for built-in code whose caller is not known.
    pub span: Option<Span>,
    pub procedure: &'a str,
    /// The built-in procedure, called from `span`, in which the cost arose.
    pub built_in: Option<&'a str>,
}

/// The same for all places on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Line<'a> {
    Source(FileId, usize),
    BuiltIn(&'a str),
}

impl<'a> Subject<'a> {
    pub fn new(vm: &'a Vm, file: &Path) -> Subject<'a> {
        Subject { name: file.display().to_string(), runtime: &vm.runtime, stats: vm.jit_stats() }
    }

    /// `callers` are return points, innermost first.
    pub fn place(&self, pc: Pc, callers: impl IntoIterator<Item = Pc>) -> Place<'a> {
        let runtime = self.runtime;
        let calls = callers.into_iter().map(|return_pc| runtime.call_before(return_pc));
        let mut built_in = None;
        for pc in [pc].into_iter().chain(calls) {
            let signature = runtime.signature_at(pc);
            if !signature.hidden {
                return Place { span: runtime.span_near(pc), procedure: &signature.name, built_in };
            }
            built_in = Some(&*signature.name);
        }
        Place { span: None, procedure: built_in.unwrap_or_default(), built_in }
    }

    pub fn place_of(&self, step: &Step) -> Place<'a> {
        self.place(step.pc, step.callers.iter().copied())
    }

    pub fn line(&self, place: Place<'a>) -> Line<'a> {
        place.span.map_or(Line::BuiltIn(place.procedure), |span| {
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
            (Line::BuiltIn(name), Some(_)) => format!("the built-in `{name}`"),
            (Line::BuiltIn(name), None) => name.to_owned(),
        }
    }

    /// Such as ``a.scm:3:7 in f, inside `map` ``.
    pub fn label(&self, place: Place<'a>) -> String {
        let Some(span) = place.span else { return self.line_label(place) };
        let inside = place.built_in.map_or(String::new(), |name| format!(", inside `{name}`"));
        format!("{} in {}{inside}", self.runtime.sources.locate(span), place.procedure)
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
