//! The guards that fail most, and why. All compiled copies of one expression count together.

use tenter_heap::{Class, Kind, Kinds};
use tenter_jit::profile::{Action, Check, Found, Guard, OperationId, Profile, Step, TraceId};
use tenter_jit::{Pc, Program, Purpose, TraceKind};

use super::findings::{Groups, Row, Section, Tally};
use super::subject::{Place, Subject};
use super::wording::{alternatives, count, counted};

/// Of branches, and again of all other guards, which would drown among the branches.
const SHOWN: usize = 5;
const SORTS_SHOWN: usize = 3;
/// Every loop ends once, and that is no news.
pub const LEAST_FAILURES: u64 = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SiteKey<'a> {
    pub place: Place<'a>,
    pub purpose: Purpose,
    is_arrival: bool,
    /// Keeps the operands of different instructions apart. The tests of one choice go together.
    instruction: Option<Pc>,
}

#[derive(Default)]
pub struct GuardSite {
    /// How often compiled code came to the first guard of a copy.
    pub runs: u64,
    pub guards: Vec<OperationId>,
}

pub type Sites<'a> = Groups<SiteKey<'a>, GuardSite>;

impl<'a> SiteKey<'a> {
    fn of(subject: &Subject<'a>, step: &Step) -> SiteKey<'a> {
        let is_arrival = step.is_arrival;
        let purpose = if is_arrival { Purpose::Other } else { subject.runtime.purpose(step.pc) };
        let instruction = (purpose != Purpose::Choice).then_some(step.pc);
        SiteKey { place: subject.place_of(step), purpose, is_arrival, instruction }
    }
}

pub fn guard_at(profile: &Profile, id: OperationId) -> Option<&Guard> {
    if let Action::Guard(guard) = &profile.operation(id).action { Some(guard) } else { None }
}

/// Whether the guard tries again an instruction at which the parent trace has failed.
pub fn is_retry(profile: &Profile, id: OperationId) -> bool {
    profile.traces[id.trace.0].kind == TraceKind::Side && profile.operation(id).step == 0
}

pub fn sites<'a>(subject: &Subject<'a>, profile: &Profile) -> Sites<'a> {
    let mut sites = Sites::default();
    for (trace, record) in profile.traces.iter().enumerate() {
        let mut counted_step = None;
        for (index, operation) in record.operations.iter().enumerate() {
            let Action::Guard(_) = operation.action else { continue };
            let id = OperationId { trace: TraceId(trace), index };
            let site = sites.at(SiteKey::of(subject, profile.step(id)));
            site.guards.push(id);
            if counted_step.replace(operation.step) != Some(operation.step)
                && !is_retry(profile, id)
            {
                site.runs += operation.runs;
            }
        }
    }
    sites
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reason {
    Branch,
    Sort,
    Callee,
    Overflow,
    Bounds,
    WatchedWrite,
    Stop,
    Range,
}

fn reason(check: &Check, purpose: Purpose) -> Option<Reason> {
    Some(match (check, purpose) {
        (Check::Constant(_), _) => return None,
        (Check::Kinds(_) | Check::Shape(_) | Check::Class(_), _) => Reason::Sort,
        (Check::NoOverflow, _) => Reason::Overflow,
        (Check::Bounds, _) => Reason::Bounds,
        (Check::Stop, _) => Reason::Stop,
        (Check::Outcome, Purpose::Choice | Purpose::Comparison) => Reason::Branch,
        (Check::Outcome, Purpose::Call) => Reason::Callee,
        (Check::Outcome, Purpose::Write) => Reason::WatchedWrite,
        (Check::Outcome, _) => Reason::Range,
    })
}

fn kinds_name(subject: &Subject, kinds: Kinds) -> String {
    let names = |kinds: Kinds| {
        let members = Kind::ALL.into_iter().filter(|&kind| kinds.meets(Kinds::of(kind)));
        let mut names: Vec<String> =
            members.map(|it| subject.runtime.kind_name(it).into()).collect();
        names.dedup();
        names
    };
    match (names(kinds), names(!kinds)) {
        (wanted, others) if wanted.len() <= others.len() => alternatives(&wanted, usize::MAX - 1),
        (_, others) => format!("anything but {}", alternatives(&others, usize::MAX - 1)),
    }
}

/// Such as "this was an integer, then a float".
fn change_of_sort(subject: &Subject, guards: &[&Guard]) -> String {
    let runtime = subject.runtime;
    let first = match guards[0].check {
        Check::Kinds(kinds) => kinds_name(subject, kinds),
        Check::Shape(shape) => runtime.shape_name(shape),
        Check::Class(Class::Closure) => "a procedure".to_owned(),
        _ => "a record".to_owned(),
    };
    let mut seen = Tally::default();
    guards.iter().flat_map(|guard| &guard.found).for_each(|found| *seen.at(found) += 1);
    let mut later = Tally::default();
    for (found, _) in seen.entries {
        let name = match (found, &guards[0].check) {
            (Found::Shape(shape), Check::Shape(wanted)) if shape == wanted => continue,
            (&Found::Shape(shape), _) => match runtime.shape_name(shape) {
                name if name == first => "one like it from elsewhere".to_owned(),
                name => name,
            },
            (&Found::Kind(kind), _) => runtime.kind_name(kind).to_owned(),
            (Found::Constant(text), _) => text.clone(),
        };
        *later.at(name) += 1;
    }
    let later = later.entries.into_iter().map(|entry| entry.0).filter(|name| *name != first);
    match alternatives(&later.collect::<Vec<_>>(), SORTS_SHOWN) {
        later if later.is_empty() => format!("this was {first}, then something else"),
        later => format!("this was {first}, then {later}"),
    }
}

fn explanation(subject: &Subject, key: SiteKey, reason: Reason, guards: &[&Guard]) -> String {
    let text = match reason {
        Reason::Sort if key.is_arrival => {
            return change_of_sort(subject, guards).replacen(
                "this",
                "a variable carried to here",
                1,
            );
        }
        Reason::Sort => return change_of_sort(subject, guards),
        Reason::Branch => "the branch went the other way",
        Reason::Callee => "the callee changed",
        Reason::Overflow => "the result outgrew a small integer",
        Reason::Bounds => "the index was out of bounds",
        Reason::WatchedWrite => "the object lay among data that traces take for constant",
        Reason::Stop => "this failed or needs the interpreter, so compiled code always leaves here",
        Reason::Range if key.is_arrival => "an array carried to here was shorter than before",
        Reason::Range => "an operand left the range that this was compiled for",
    };
    text.to_owned()
}

/// Why this one guard fails, if it ever has.
pub fn explain_one(subject: &Subject, profile: &Profile, id: OperationId) -> Option<String> {
    let guard = guard_at(profile, id).filter(|_| profile.operation(id).departures > 0)?;
    let key = SiteKey::of(subject, profile.step(id));
    Some(match reason(&guard.check, key.purpose) {
        Some(reason) => explanation(subject, key, reason, &[guard]),
        None => "the promoted value changed".to_owned(),
    })
}

struct Failing<'a> {
    key: SiteKey<'a>,
    reason: Reason,
    runs: u64,
    guards: Tally<OperationId>,
}

pub fn section(subject: &Subject, profile: &Profile, sites: &Sites) -> Section {
    let mut failing = Vec::new();
    for &(key, ref site) in &sites.entries {
        let mut by_reason = Groups::<Reason, Tally<OperationId>>::default();
        for &id in &site.guards {
            let why = guard_at(profile, id).and_then(|it| reason(&it.check, key.purpose));
            if let (Some(why), failures @ 1..) = (why, profile.operation(id).departures) {
                *by_reason.at(why).at(id) = failures;
            }
        }
        let frequent = by_reason.entries.into_iter().filter(|it| it.1.total() >= LEAST_FAILURES);
        failing.extend(frequent.map(|(reason, guards)| Failing {
            key,
            reason,
            runs: site.runs,
            guards,
        }));
    }
    failing.sort_by_cached_key(|it| std::cmp::Reverse(it.guards.total()));
    let (mut branches, mut others) = (0, 0);
    failing.retain(|it| {
        let taken = if it.reason == Reason::Branch { &mut branches } else { &mut others };
        *taken += 1;
        *taken <= SHOWN
    });
    let row = |Failing { key, reason, runs, guards }: Failing| {
        let checks: Vec<&Guard> =
            guards.entries.iter().filter_map(|it| guard_at(profile, it.0)).collect();
        let why = explanation(subject, key, reason, &checks);
        Row {
            figure: count(guards.total()),
            heading: subject.label(key.place),
            source: subject.excerpt(key.place),
            note: format!("{why} (in {})", counted(runs, "run")),
            trace: guards.leader().map(|id| id.trace),
        }
    };
    let rows = failing.into_iter().map(row).collect();
    Section { title: "Guards that fail most", otherwise: Some("none failed often"), rows }
}
