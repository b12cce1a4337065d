//! Times several implementations of one workload against each other.

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};

use crate::measure::{Run, measure_with_input};

/// One implementation's median time and highest peak memory over its runs.
#[derive(Clone, Copy)]
pub struct Score {
    pub time: Duration,
    pub peak_bytes: u64,
}

impl Score {
    pub fn ratio_to(self, peer: Score) -> f64 {
        self.time.div_duration_f64(peer.time)
    }

    pub fn milliseconds(self) -> String {
        format!("{:.1}", self.time.as_secs_f64() * 1e3)
    }

    /// The name, both times, their ratio, and both peaks.
    pub fn row_beside(self, name: &str, peer: Score) -> Vec<String> {
        let times = [self, peer].map(Score::milliseconds);
        let sizes = [self, peer].map(|score| format!("{:.1}", score.peak_bytes as f64 / 1e6));
        [&[name.to_owned()][..], &times, &[format!("{:.2}", self.ratio_to(peer))], &sizes].concat()
    }
}

/// Gives each command's score. Every run must print `expected`.
///
/// The commands take turns, so that a change in the machine's load falls on all of them.
pub fn compare(commands: &mut [Command], expected: &str, runs: NonZeroUsize) -> Result<Vec<Score>> {
    compare_with_input(commands, None, expected, runs)
}

pub fn compare_with_input(
    commands: &mut [Command],
    input: Option<&Path>,
    expected: &str,
    runs: NonZeroUsize,
) -> Result<Vec<Score>> {
    let mut samples: Vec<Vec<Run>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..runs.get() {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let input = input.map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from);
            let run =
                measure_with_input(command, input).and_then(|run| run.expect_output(expected));
            samples.push(run.with_context(|| format!("{command:?}"))?);
        }
    }
    Ok(samples.iter().map(|runs| score(runs)).collect())
}

fn score(runs: &[Run]) -> Score {
    Score {
        time: median(runs.iter().map(|run| run.wall_time).collect()),
        peak_bytes: runs.iter().map(|run| run.peak_bytes).fold(0, u64::max),
    }
}

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_ignores_outliers() {
        let of =
            |seconds: &[u64]| median(seconds.iter().map(|&s| Duration::from_secs(s)).collect());
        assert_eq!(of(&[90, 1, 2]), Duration::from_secs(2));
        assert_eq!(of(&[4, 90, 1, 2]), Duration::from_secs(3));
    }
}
