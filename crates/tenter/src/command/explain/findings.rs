//! The report's content, which the terminal and the page both show.

use std::collections::HashMap;
use std::hash::Hash;

use tenter_jit::profile::{Profile, TraceId};

use super::subject::Subject;
use super::wording::{bytes, count, counted, duration};
use super::{allocations, guards, loading, promotions, time};

pub struct Findings {
    pub title: String,
    pub summary: Vec<String>,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub title: &'static str,
    /// Shown if there are no rows. A section without either is left out.
    pub otherwise: Option<&'static str>,
    pub rows: Vec<Row>,
}

#[derive(Default)]
pub struct Row {
    pub figure: String,
    pub heading: String,
    pub source: String,
    pub note: String,
    /// The trace that has most to do with it.
    pub trace: Option<TraceId>,
}

impl Findings {
    pub fn new(subject: &Subject, profile: &Profile) -> Findings {
        let sites = guards::sites(subject, profile);
        let mut sections = vec![
            time::activities(profile),
            loading::slow_paths(subject),
            loading::rules(subject),
            time::lines(subject, profile),
            time::guests(profile),
            guards::section(subject, profile, &sites),
            allocations::section(subject, profile),
            promotions::section(subject, profile, &sites),
        ];
        sections.retain(|section| !section.rows.is_empty() || section.otherwise.is_some());
        Findings { title: subject.name.clone(), summary: summary(subject, profile), sections }
    }
}

fn summary(subject: &Subject, profile: &Profile) -> Vec<String> {
    let (jit, heap) = (subject.stats, subject.runtime.heap.stats());
    let samples = counted(profile.samples.len() as u64, "sample");
    let traces = match profile.traces.len() as u64 {
        0 => match jit.obstacle {
            Some(obstacle) => format!("Nothing was compiled, because {obstacle}."),
            None => "Nothing was compiled.".to_owned(),
        },
        traces => format!(
            "Compiled {} with {} of code, which went back to the interpreter {}.",
            counted(traces, "trace"),
            bytes(jit.code_bytes),
            counted(jit.exits, "time"),
        ),
    };
    let mut lines = vec![
        format!("Ran for {}, with {samples}.", duration(profile.duration)),
        traces,
        format!(
            "Allocated {}, with {} ({} full).",
            bytes(heap.allocated_bytes),
            counted(heap.minor_collections.max(heap.major_collections), "collection"),
            count(heap.major_collections),
        ),
    ];
    lines.extend(loading::summary(subject));
    if jit.retired > 0 {
        lines.push(format!(
            "Dropped {} of traces, because something taken for constant changed.",
            counted(jit.retired, "section")
        ));
    }
    if jit.flushes > 0 {
        let times = counted(jit.flushes, "time");
        lines.push(format!("Compiling started afresh {times}, because the cache was full."));
    }
    lines
}

/// Values by key, in the order in which the keys first came, so that reports are repeatable.
pub struct Groups<K, V> {
    indices: HashMap<K, usize>,
    pub entries: Vec<(K, V)>,
}

/// Totals by key.
pub type Tally<K> = Groups<K, u64>;

impl<K, V> Default for Groups<K, V> {
    fn default() -> Self {
        Groups { indices: HashMap::new(), entries: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V: Default> Groups<K, V> {
    pub fn at(&mut self, key: K) -> &mut V {
        let index = *self.indices.entry(key.clone()).or_insert(self.entries.len());
        if index == self.entries.len() {
            self.entries.push((key, V::default()));
        }
        &mut self.entries[index].1
    }

    /// The heaviest first.
    pub fn ranked(mut self, weight: impl Fn(&V) -> u64) -> Vec<(K, V)> {
        self.entries.sort_by_key(|entry| std::cmp::Reverse(weight(&entry.1)));
        self.entries
    }
}

impl<K: Copy> Tally<K> {
    /// The first key with the largest total, and that total.
    pub fn largest(&self) -> Option<(K, u64)> {
        self.entries.iter().rev().max_by_key(|entry| entry.1).copied()
    }

    pub fn leader(&self) -> Option<K> {
        self.largest().map(|entry| entry.0)
    }

    pub fn total(&self) -> u64 {
        self.entries.iter().map(|entry| entry.1).sum()
    }
}
