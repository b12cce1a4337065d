//! Where the time of loading goes.

use std::time::{Duration, Instant};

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

/// Those that a front end has timed, in the order of their first use.
#[derive(Clone, Debug, Default)]
pub struct Stages(Vec<(Stage, Duration)>);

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
        match self.0.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, time)) => *time += *clock - start,
            None => self.0.push((stage, *clock - start)),
        }
    }

    pub fn times(&self) -> &[(Stage, Duration)] {
        &self.0
    }
}
