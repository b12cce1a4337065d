//! What front ends report about loading: where its time goes, and what will run slowly.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Reading and checking a language's definition.
    Defining,
    Parsing,
    /// Names and types.
    Checking,
    Expanding,
    /// To core code.
    Lowering,
}

#[derive(Clone, Debug, Default)]
pub struct Stages {
    /// Those that a front end has timed, in the order of their first use.
    times: Vec<(Stage, Duration)>,
    /// If there is one, code is located at the rules that write it, and not in the program.
    pub rules: Option<Rc<RefCell<RuleTimes>>>,
    /// Why the last program was compiled in a slower way than usual, if it was.
    pub slow_path: Option<Diagnostic>,
}

/// The cost of each case of a definition's rules, by its head.
#[derive(Debug, Default)]
pub struct RuleTimes {
    pub costs: FxHashMap<Span, RuleCost>,
    current: Option<(Span, Instant)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RuleCost {
    pub applications: u64,
    /// From each of them to the next application of any rule.
    pub time: Duration,
}

impl RuleTimes {
    pub fn enter(&mut self, case: Span) {
        let now = Instant::now();
        if let Some((previous, start)) = self.current.replace((case, now)) {
            self.costs.entry(previous).or_default().time += now - start;
        }
        self.costs.entry(case).or_default().applications += 1;
    }

    /// The time since the last application was no rule's.
    pub fn resume(&mut self) {
        self.current = None;
    }
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Stage::Defining => "defining",
            Stage::Parsing => "parsing",
            Stage::Checking => "checking",
            Stage::Expanding => "expanding",
            Stage::Lowering => "lowering",
        }
    }
}

impl Stages {
    /// Adds the time since `clock` to the stage, and sets the clock to now.
    pub fn lap(&mut self, stage: Stage, clock: &mut Instant) {
        let start = std::mem::replace(clock, Instant::now());
        match self.times.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, time)) => *time += *clock - start,
            None => self.times.push((stage, *clock - start)),
        }
    }

    pub fn times(&self) -> &[(Stage, Duration)] {
        &self.times
    }
}
