//! What front ends have reported about loading.

use std::cmp::Reverse;

use tenter_source::Span;

use super::findings::{Row, Section};
use super::subject::{Place, Subject};
use super::wording::{counted, duration};

const RULES_SHOWN: usize = 8;

pub fn summary(subject: &Subject) -> Option<String> {
    let times = subject.runtime.stages.times().iter();
    let parts: Vec<_> =
        times.map(|&(stage, time)| format!("{} {}", duration(time), stage.name())).collect();
    (!parts.is_empty()).then(|| format!("Loading took {}.", parts.join(", ")))
}

fn row_at(subject: &Subject, span: Option<Span>, figure: String, note: String) -> Row {
    let place = Place { span, procedure: "", built_in: None, is_shared: false };
    let heading = span.map_or(subject.name.clone(), |span| subject.runtime.sources.locate(span));
    Row { figure, heading, source: subject.excerpt(place), note, trace: None }
}

pub fn slow_paths(subject: &Subject) -> Section {
    let causes = subject.runtime.stages.slow_path.iter();
    let rows = causes.map(|it| row_at(subject, it.span, String::new(), it.message.clone()));
    Section { title: "What slows the whole program", otherwise: None, rows: rows.collect() }
}

pub fn rules(subject: &Subject) -> Section {
    let profile = subject.runtime.stages.rules.iter();
    let mut costs: Vec<_> = profile.flat_map(|it| it.borrow().costs.clone()).collect();
    costs.sort_by_key(|(_, cost)| Reverse(cost.time));
    let rows = costs.into_iter().take(RULES_SHOWN).map(|(head, cost)| {
        let note = format!("applied {}", counted(cost.applications, "time"));
        row_at(subject, Some(head), duration(cost.time), note)
    });
    Section { title: "Rules that took longest to apply", otherwise: None, rows: rows.collect() }
}
