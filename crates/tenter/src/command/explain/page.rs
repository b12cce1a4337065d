//! The page: one file with its style, its script and the profile as JSON.
//!
//! The program's text reaches the page only inside that JSON, and the script makes only text of it.

use std::collections::HashMap;

use serde_json::{Value, json};
use tenter_jit::profile::{Action, Activity, OperationId, Profile, Site, Step, TraceId};

use super::allocations::{escape_text, form_name};
use super::findings::{Findings, Row, Section};
use super::guards::explain_one;
use super::subject::{Line, Place, Subject};
use super::time::{activity_name, guest_name};

/// The hottest traces get their listings until this much has been written.
const MAX_LISTING_BYTES: usize = 24 << 20;
const MAX_TIME_SLICES: usize = 150;
const LEAST_SAMPLES_PER_SLICE: usize = 4;

pub fn render(subject: &Subject, profile: &Profile, findings: &Findings) -> String {
    let mut traces = Traces::new(subject, profile);
    let (summaries, listings) = (traces.summaries(), traces.listings());
    let overview = json!({
        "title": findings.title,
        "summary": findings.summary,
        "sections": findings.sections.iter().map(section).collect::<Value>(),
        "seconds": profile.duration.as_secs_f64(),
        "samples": profile.samples.len(),
        "activities": Activity::ALL.map(activity_name),
        "slices": time_slices(profile),
        "heap": heap_curve(subject, profile),
        "traces": summaries,
        "lines": traces.lines,
    });
    let data = format!("{{\"overview\":{overview},\"listings\":[{}]}}", listings.join(","));
    format!(
        include_str!("page/frame.html"),
        style = include_str!("page/style.css"),
        // Only `<` can end a script element, or start a comment in it.
        data = data.replace('<', "\\u003c"),
        script = [
            include_str!("page/elements.js"),
            include_str!("page/plot.js"),
            include_str!("page/graph.js"),
            include_str!("page/listing.js"),
            include_str!("page/main.js"),
        ]
        .concat(),
    )
}

fn section(section: &Section) -> Value {
    let row = |Row { figure, heading, source, note, trace }: &Row| {
        let trace = trace.map(|id| id.0);
        json!({ "figure": figure, "heading": heading, "source": source, "note": note, "trace": trace })
    };
    let rows: Value = section.rows.iter().map(row).collect();
    json!({ "title": section.title, "otherwise": section.otherwise, "rows": rows })
}

/// For each equal slice of the run, the samples of each activity.
fn time_slices(profile: &Profile) -> Vec<[u32; Activity::ALL.len()]> {
    let count = (profile.samples.len() / LEAST_SAMPLES_PER_SLICE).clamp(1, MAX_TIME_SLICES);
    let mut slices = vec![[0; Activity::ALL.len()]; count];
    for sample in &profile.samples {
        let slice = (count as f64 * sample.time.div_duration_f64(profile.duration)) as usize;
        slices[slice.min(count - 1)][sample.activity as usize] += 1;
    }
    slices
}

/// Seconds, bytes in use, and bytes that the collection at that time has left.
fn heap_curve(subject: &Subject, profile: &Profile) -> Vec<(f64, usize, Option<usize>)> {
    let collections = profile.collections.iter();
    let points =
        collections.map(|it| (it.time.as_secs_f64(), it.bytes_before, Some(it.bytes_after)));
    let end = (profile.duration.as_secs_f64(), subject.runtime.heap.used_bytes(), None);
    points.chain([end]).collect()
}

struct Traces<'a> {
    subject: &'a Subject<'a>,
    profile: &'a Profile,
    samples: HashMap<OperationId, u64>,
    trace_samples: Vec<u64>,
    sides: HashMap<OperationId, usize>,
    /// The label and text of each source line that is referred to.
    lines: Vec<(String, String)>,
    line_numbers: HashMap<(Line<'a>, &'a str, Option<&'a str>), usize>,
}

impl<'a> Traces<'a> {
    fn new(subject: &'a Subject<'a>, profile: &'a Profile) -> Traces<'a> {
        let (mut samples, mut trace_samples) = (HashMap::new(), vec![0; profile.traces.len()]);
        for sample in &profile.samples {
            if let Some(Site::Operation(id)) = sample.site {
                *samples.entry(id).or_default() += 1;
                trace_samples[id.trace.0] += 1;
            }
        }
        let numbered = profile.traces.iter().enumerate();
        let sides = numbered.filter_map(|(number, trace)| Some((trace.parent?, number))).collect();
        let (lines, line_numbers) = Default::default();
        Traces { subject, profile, samples, trace_samples, sides, lines, line_numbers }
    }

    fn line_number(&mut self, step: &Step) -> usize {
        let mut place = self.subject.place_of(step);
        if let (true, Some(procedure)) = (place.is_shared, place.built_in) {
            place = Place { span: None, procedure, ..place };
        }
        let key = (self.subject.line(place), place.procedure, place.built_in);
        *self.line_numbers.entry(key).or_insert_with(|| {
            self.lines.push((self.subject.short_label(place), self.subject.excerpt(place)));
            self.lines.len() - 1
        })
    }

    fn summaries(&mut self) -> Vec<Value> {
        let profile = self.profile;
        let mut summaries = Vec::new();
        for (number, trace) in profile.traces.iter().enumerate() {
            let jump = trace.operations.last().and_then(|last| match last.action {
                Action::Jump { target, is_call } => {
                    Some(json!({ "target": target.0, "isCall": is_call, "runs": last.runs }))
                }
                _ => None,
            });
            let guest = trace.steps.iter().find_map(|step| step.guest);
            summaries.push(json!({
                "kind": trace.kind.name(),
                "line": self.line_number(&trace.steps[0]),
                "guest": guest.map(|guest| guest_name(profile, guest)),
                "parent": trace.parent.map(|parent| parent.trace.0),
                "entries": trace.entries,
                "runs": trace.operations.iter().map(|operation| operation.runs).max(),
                "work": work(profile, number),
                "samples": self.trace_samples[number],
                "bytes": trace.code_bytes,
                "jump": jump,
            }));
        }
        summaries
    }

    /// As JSON, and `null` for a trace that there is no room for.
    fn listings(&mut self) -> Vec<String> {
        let mut hottest_first: Vec<usize> = (0..self.profile.traces.len()).collect();
        hottest_first.sort_by_cached_key(|&number| {
            std::cmp::Reverse((self.trace_samples[number], work(self.profile, number)))
        });
        let (mut listings, mut bytes) = (vec!["null".to_owned(); hottest_first.len()], 0);
        for number in hottest_first {
            let is_listed =
                self.profile.traces[number].operations.iter().any(|it| !it.listing.is_empty());
            if is_listed && bytes < MAX_LISTING_BYTES {
                listings[number] = self.listing(TraceId(number)).to_string();
                bytes += listings[number].len();
            }
        }
        listings
    }

    /// Arrays and not objects, since their keys would make up half of the page.
    fn listing(&mut self, trace: TraceId) -> Value {
        let record = &self.profile.traces[trace.0];
        let mut operations = vec![Vec::new(); record.steps.len()];
        for (index, operation) in record.operations.iter().enumerate() {
            let id = OperationId { trace, index };
            let target = match operation.action {
                Action::Jump { target, .. } => Some(target.0),
                _ => None,
            };
            operations[operation.step].push(json!([
                operation.listing,
                unindented(&operation.machine_code),
                operation.runs,
                operation.departures,
                self.samples.get(&id).unwrap_or(&0),
                self.remark(id),
                self.sides.get(&id),
                target,
            ]));
        }
        let steps = record.steps.iter().zip(operations);
        let steps = steps.filter(|(step, operations)| !step.is_arrival || !operations.is_empty());
        let steps = steps.map(|(step, operations)| {
            json!([self.line_number(step), without_place(&step.listing), operations])
        });
        steps.collect()
    }

    fn remark(&self, id: OperationId) -> Option<String> {
        let subject = self.subject;
        match self.profile.operation(id).action {
            Action::Allocate { form, escape, .. } => {
                Some(format!("{}: {}", form_name(subject, form), escape_text(subject, escape)))
            }
            Action::Helper { helper, .. } => {
                Some(format!("`{}`", subject.runtime.helper_name(helper)))
            }
            _ => explain_one(subject, self.profile, id),
        }
    }
}

/// How many operations the trace has run, which ranks the traces that no sample has hit.
fn work(profile: &Profile, trace: usize) -> u64 {
    profile.traces[trace].operations.iter().map(|operation| operation.runs).sum()
}

fn unindented(text: &str) -> String {
    text.lines().map(str::trim_start).collect::<Vec<_>>().join("\n")
}

/// The first line of a recorded step ends in its place, which the page has a column for.
fn without_place(listing: &str) -> String {
    let (first, rest) = listing.split_once('\n').unwrap_or_default();
    let placed = first.rsplit_once("  [").filter(|_| first.ends_with(']'));
    unindented(&format!("{}\n{rest}", placed.map_or(first, |(instruction, _)| instruction)))
}
