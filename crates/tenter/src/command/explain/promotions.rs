//! Promoted values and guest labels that keep changing.
//!
//! A promotion compiles to a chain of guards, one for each value, each in a side trace of the last.

use std::collections::HashMap;

use tenter_jit::Purpose;
use tenter_jit::profile::{Check, OperationId, Profile, TraceId, TraceRecord};

use super::findings::{Row, Section, Tally};
use super::guards::{GuardSite, LEAST_FAILURES, Sites, guard_at, is_retry};
use super::subject::Subject;
use super::wording::{alternatives, count, counted};

const SHOWN: usize = 8;
const VALUES_SHOWN: usize = 4;
const VALUE_LENGTH: usize = 24;
/// A shorter chain may end because only one value is left, as with a boolean.
const LEAST_ABANDONED_CHAIN: usize = 3;

#[derive(Default)]
struct Promotion {
    /// The failures of each chain's first guard.
    changes: Tally<TraceId>,
    values: Tally<String>,
    /// The runs that fell off the end of a chain into code for any value.
    abandoned: u64,
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(VALUE_LENGTH)
        .map_or(text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

fn study(
    profile: &Profile,
    site: &GuardSite,
    sides: &HashMap<OperationId, &TraceRecord>,
) -> Promotion {
    let mut promotion = Promotion::default();
    let mut chain_lengths: HashMap<OperationId, usize> = HashMap::new();
    let mut ends = Vec::new();
    for &id in &site.guards {
        let Some(Check::Constant(text)) = guard_at(profile, id).map(|it| &it.check) else {
            continue;
        };
        *promotion.values.at(text.clone()) += 1;
        let previous = profile.traces[id.trace.0].parent.filter(|_| is_retry(profile, id));
        let before = previous.and_then(|parent| chain_lengths.remove(&parent));
        if before.is_none() {
            *promotion.changes.at(id.trace) += profile.operation(id).departures;
        }
        chain_lengths.insert(id, before.unwrap_or(0) + 1);
        ends.push(id);
    }
    ends.retain(|id| chain_lengths.get(id).is_some_and(|&length| length >= LEAST_ABANDONED_CHAIN));
    promotion.abandoned = ends.iter().filter_map(|id| sides.get(id)).map(|side| side.entries).sum();
    promotion
}

pub fn section(subject: &Subject, profile: &Profile, sites: &Sites) -> Section {
    let sides = profile.traces.iter().filter_map(|trace| Some((trace.parent?, trace))).collect();
    let mut rows = Vec::new();
    for (key, site) in &sites.entries {
        let what = match key.purpose {
            Purpose::Promotion => "value",
            Purpose::GuestLabel => "label",
            _ => continue,
        };
        let Promotion { changes, values, abandoned } = study(profile, site, &sides);
        let values: Vec<String> = values.entries.iter().map(|it| shortened(&it.0)).collect();
        let mut note = format!(
            "the {what} was not the first one compiled (in {}); there is code for {}",
            counted(site.runs, "run"),
            alternatives(&values, VALUES_SHOWN)
        );
        if abandoned > 0 {
            note += &format!("; {} went on without a constant", counted(abandoned, "run"));
        }
        let row = Row {
            figure: count(changes.total()),
            heading: subject.label(key.place),
            source: subject.excerpt(key.place),
            note,
            trace: changes.leader(),
        };
        rows.extend((changes.total() >= LEAST_FAILURES).then_some((changes.total(), row)));
    }
    rows.sort_by_key(|row| std::cmp::Reverse(row.0));
    let rows = rows.into_iter().take(SHOWN).map(|row| row.1).collect();
    Section { title: "Promotions that keep changing", otherwise: Some("none"), rows }
}
