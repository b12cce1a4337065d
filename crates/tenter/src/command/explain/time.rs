//! Where the samples fell.

use tenter_jit::profile::{Action, Activity, GuestId, Profile, Sample, Site, TraceId};

use super::findings::{Groups, Row, Section, Tally};
use super::subject::{Line, Place, Subject};
use super::wording::share;

const LINES_SHOWN: usize = 10;
const GUESTS_SHOWN: usize = 10;
/// A line needs one in this many samples to be listed.
const LEAST_SHARE: u64 = 200;

pub fn activity_name(activity: Activity) -> &'static str {
    match activity {
        Activity::Native => "compiled code",
        Activity::Helping => "built-ins called from compiled code",
        Activity::Interpreting => "interpreting",
        Activity::Compiling => "compiling",
        Activity::Collecting => "collecting garbage",
        Activity::Outside => "loading and expanding",
    }
}

pub fn activities(profile: &Profile) -> Section {
    let mut tally = Tally::default();
    profile.samples.iter().for_each(|sample| *tally.at(sample.activity) += 1);
    let row = |(activity, samples): (Activity, u64)| Row {
        figure: share(samples, profile.samples.len() as u64),
        heading: activity_name(activity).to_owned(),
        ..Row::default()
    };
    let rows = tally.ranked(|&samples| samples).into_iter().map(row).collect();
    Section { title: "Where the time went", otherwise: Some("no samples were taken"), rows }
}

/// How a line has spent a sample.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Manner<'a> {
    Compiled,
    Interpreted,
    Inside(&'a str),
}

#[derive(Default)]
struct LineTime<'a> {
    places: Tally<Place<'a>>,
    manners: Tally<Manner<'a>>,
    traces: Tally<TraceId>,
}

fn charge<'a>(
    subject: &Subject<'a>,
    profile: &Profile,
    sample: &Sample,
) -> Option<(Place<'a>, Manner<'a>)> {
    let (pc, callers) = profile.stack(sample)?;
    let (place, mut helper) = (subject.place(pc, callers), None);
    if let Some(Site::Operation(id)) = sample.site
        && let Action::Helper { helper: called, .. } = profile.operation(id).action
    {
        helper = Some(subject.runtime.helper_name(called));
    }
    let manner = match place.built_in.or(helper) {
        _ if sample.activity == Activity::Interpreting => Manner::Interpreted,
        Some(name) => Manner::Inside(name),
        None => Manner::Compiled,
    };
    Some((place, manner))
}

pub fn lines(subject: &Subject, profile: &Profile) -> Section {
    let mut lines = Groups::<Line, LineTime>::default();
    for sample in &profile.samples {
        let Some((place, manner)) = charge(subject, profile, sample) else { continue };
        let line = lines.at(subject.line(place));
        *line.places.at(place) += 1;
        *line.manners.at(manner) += 1;
        if let Some(Site::Operation(id)) = sample.site {
            *line.traces.at(id.trace) += 1;
        }
    }
    let whole = profile.samples.len() as u64;
    let row = |(_, line): (Line, LineTime)| {
        let samples = Some(line.places.total()).filter(|samples| samples * LEAST_SHARE >= whole)?;
        let place = line.places.leader()?;
        let note = match line.manners.largest()? {
            (Manner::Compiled, _) => String::new(),
            (Manner::Interpreted, part) => {
                format!("{} of this was interpreted", share(part, samples))
            }
            (Manner::Inside(name), part) => {
                format!("{} of this was inside `{name}`", share(part, samples))
            }
        };
        Some(Row {
            figure: share(samples, whole),
            heading: subject.line_label(place),
            source: subject.excerpt(place),
            note,
            trace: line.traces.leader(),
        })
    };
    let ranked = lines.ranked(|line| line.places.total()).into_iter();
    let rows = ranked.take(LINES_SHOWN).filter_map(row).collect();
    Section {
        title: "Hottest lines",
        otherwise: Some("too few samples fell on any one line"),
        rows,
    }
}

pub fn guest_name(profile: &Profile, id: GuestId) -> String {
    let guest = &profile.guests[id.0];
    guest.name.clone().unwrap_or_else(|| format!("label {}", guest.label))
}

pub fn guests(profile: &Profile) -> Section {
    // After a flush, the same guest has another id.
    let mut guests = Groups::<(String, &str), Tally<TraceId>>::default();
    for sample in &profile.samples {
        if let Some(Site::Operation(id)) = sample.site
            && let Some(guest) = profile.step(id).guest
        {
            *guests
                .at((guest_name(profile, guest), &profile.guests[guest.0].label))
                .at(id.trace) += 1;
        }
    }
    let row = |((name, _), traces): ((String, &str), Tally<TraceId>)| Row {
        figure: share(traces.total(), profile.samples.len() as u64),
        heading: name,
        trace: traces.leader(),
        ..Row::default()
    };
    let rows = guests.ranked(Tally::total).into_iter().take(GUESTS_SHOWN).map(row).collect();
    Section { title: "Hottest guest loops and procedures", otherwise: None, rows }
}
