//! What compiled code still allocates, and why the optimiser could not remove it.

use tenter_heap::{Form, Kind};
use tenter_jit::HelperId;
use tenter_jit::profile::{Action, Escape, Profile, TraceId};

use super::findings::{Groups, Row, Section, Tally};
use super::subject::{Line, Place, Subject};
use super::wording::{bytes, counted};

const SHOWN: usize = 8;
/// An allocation needs one in this many of all bytes to be listed.
const LEAST_SHARE: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Inline(Form),
    /// Made in an earlier trace, so the place is where it is needed.
    Inherited(Form),
    Helper(HelperId),
}

#[derive(Default)]
struct Allocation<'a> {
    runs: u64,
    bytes: Tally<TraceId>,
    escapes: Tally<(Escape, Place<'a>)>,
}

pub fn form_name(subject: &Subject, form: Form) -> String {
    match form {
        Form::Pair => subject.runtime.kind_name(Kind::Pair).to_owned(),
        Form::Object(shape, _) => subject.runtime.shape_name(shape),
    }
}

pub fn escape_text(subject: &Subject, escape: Escape) -> String {
    let text = match escape {
        Escape::Helper(helper) => {
            return format!("it is passed to `{}`", subject.runtime.helper_name(helper));
        }
        Escape::Stored => "it is stored in an older object or a global",
        Escape::Saved => "it is kept in a variable across a call or a join",
        Escape::Returned => "it is returned from a call that is not inlined",
        Escape::Argument => "it is passed to a call that is not inlined",
        Escape::Merged => "it is carried round a loop or into a join",
        Escape::Other => "it is large, or its address is needed",
    };
    text.to_owned()
}

fn note(subject: &Subject, place: Place, source: Source, allocation: &Allocation) -> String {
    let what = match source {
        Source::Inline(form) => form_name(subject, form),
        Source::Inherited(form) => format!("{} made earlier", form_name(subject, form)),
        Source::Helper(helper) => {
            let name = subject.runtime.helper_name(helper);
            return format!("`{name}` allocated this in {}", counted(allocation.runs, "call"));
        }
    };
    let (escape, at) = allocation.escapes.leader().expect("each allocation has its escape");
    let elsewhere = match (subject.line(at), subject.line(place)) {
        (line, own) if line == own => String::new(),
        (Line::Source(file, number), Line::Source(own, _)) if file == own => {
            format!(" (line {number})")
        }
        _ => format!(" ({})", subject.line_label(at)),
    };
    let times = counted(allocation.runs, "time");
    format!("{what}, {times}: {}{elsewhere}", escape_text(subject, escape))
}

pub fn section(subject: &Subject, profile: &Profile) -> Section {
    let mut makers = Groups::<Form, Tally<Place>>::default();
    for step in profile.traces.iter().flat_map(|trace| &trace.steps) {
        step.makes.inspect(|&form| *makers.at(form).at(subject.place_of(step)) += 1);
    }
    let mut allocations = Groups::<(Place, Source), Allocation>::default();
    for (number, trace) in profile.traces.iter().enumerate() {
        for operation in &trace.operations {
            let place = |step: usize| subject.place_of(&trace.steps[step]);
            let (allocation, bytes) = match operation.action {
                Action::Allocate { form, made_in, escape } => {
                    let key = match (made_in, &makers.at(form).entries[..]) {
                        (Some(step), _) => (place(step), Source::Inline(form)),
                        (None, &[(only, _)]) => (only, Source::Inline(form)),
                        (None, _) => (place(operation.step), Source::Inherited(form)),
                    };
                    let allocation = allocations.at(key);
                    *allocation.escapes.at((escape, place(operation.step))) += operation.runs;
                    (allocation, operation.runs * form.bytes() as u64)
                }
                Action::Helper { helper, allocated_bytes } => {
                    let key = (place(operation.step), Source::Helper(helper));
                    (allocations.at(key), allocated_bytes)
                }
                _ => continue,
            };
            allocation.runs += operation.runs;
            *allocation.bytes.at(TraceId(number)) += bytes;
        }
    }
    let least = (subject.runtime.heap.stats().allocated_bytes / LEAST_SHARE).max(1);
    let row = |((place, source), allocation): ((Place, Source), Allocation)| Row {
        figure: bytes(allocation.bytes.total()),
        heading: subject.label(place),
        source: subject.excerpt(place),
        note: note(subject, place, source, &allocation),
        trace: allocation.bytes.leader(),
    };
    let ranked = allocations.ranked(|it| it.bytes.total()).into_iter().take(SHOWN);
    let rows = ranked.filter(|it| it.1.bytes.total() >= least).map(row).collect();
    let otherwise = Some("none to speak of in compiled code");
    Section { title: "Allocations that stayed", otherwise, rows }
}
