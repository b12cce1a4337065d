//! Lays out the scores of tenter and its peers, with ratios and their summary.

use super::runner::Runner;
use crate::comparison::{Score, geometric_mean};
use crate::table::Table;
use crate::tenter::Costs;

pub struct Row {
    pub workload: String,
    pub scores: Vec<(Runner, Score)>,
    pub costs: Vec<(Runner, Costs)>,
}

impl Row {
    fn score(&self, runner: Runner) -> Option<Score> {
        self.scores.iter().find(|score| score.0 == runner).map(|score| score.1)
    }

    /// The first one's time over the second's.
    pub fn ratio(&self, runner: Runner, peer: Runner) -> Option<f64> {
        Some(self.score(runner)?.time.div_duration_f64(self.score(peer)?.time))
    }
}

pub struct Results {
    pub runners: Vec<Runner>,
    pub rows: Vec<Row>,
    /// It counts towards no ratio.
    pub start_up: Row,
}

impl Results {
    pub fn times(&self) -> Table {
        let names = self.runners.iter().map(|runner| runner.name());
        let mut table =
            Table::new(["ms (MB)"].into_iter().chain(names).map(String::from).collect());
        for row in self.rows.iter().chain([&self.start_up]) {
            let cell = |score: Score| {
                let ms = score.time.as_secs_f64() * 1e3;
                format!("{ms:.*} ({:.0})", usize::from(ms < 20.0), score.peak_bytes as f64 / 1e6)
            };
            let cells = self.runners.iter().map(|&it| row.score(it).map(cell).unwrap_or_default());
            table.push([row.workload.clone()].into_iter().chain(cells).collect());
        }
        table
    }

    /// Each of tenter's runners against each peer, and against itself with the JIT off.
    pub fn ratios(&self) -> Table {
        let header = ["time ratio", "workloads", "geometric mean", "worst"];
        let mut table = Table::new(header.map(String::from).into());
        for &ours in self.runners.iter().filter(|runner| runner.is_tenter()) {
            let is_peer = |&&peer: &&Runner| {
                !peer.is_tenter()
                    || matches!(
                        (ours, peer),
                        (Runner::Fml, Runner::FmlOff) | (Runner::Tiger, Runner::TigerOff)
                    )
            };
            for &peer in self.runners.iter().filter(is_peer) {
                let named = self
                    .rows
                    .iter()
                    .filter_map(|row| Some((row.ratio(ours, peer)?, &row.workload)));
                let ratios: Vec<f64> = named.clone().map(|named| named.0).collect();
                let Some((worst, name)) = named.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                    continue;
                };
                table.push(vec![
                    format!("{} ÷ {}", ours.name(), peer.name()),
                    ratios.len().to_string(),
                    format!("{:.2}", geometric_mean(&ratios)),
                    format!("{worst:.2} ({name})"),
                ]);
            }
        }
        table
    }

    pub fn costs(&self) -> Table {
        let header = ["run", "native + GC", "compiling", "compiling ms", "mean minor pause ms"];
        let mut table = Table::new(header.map(String::from).into());
        for row in &self.rows {
            for (runner, costs) in &row.costs {
                let share = |seconds: f64| format!("{:.1}%", 100.0 * seconds / costs.total);
                table.push(vec![
                    format!("{}, {}", row.workload, runner.name()),
                    share(costs.native_or_collecting),
                    share(costs.compiling),
                    format!("{:.1}", costs.compiling * 1e3),
                    format!("{:.2}", costs.mean_minor_pause * 1e3),
                ]);
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn row(workload: &str, times: &[u64]) -> Row {
        let score = |&ms| Score { time: Duration::from_millis(ms), peak_bytes: 2_600_000 };
        let scores =
            [Runner::Fml, Runner::Luajit, Runner::C].into_iter().zip(times.iter().map(score));
        Row { workload: workload.into(), scores: scores.collect(), costs: Vec::new() }
    }

    #[test]
    fn a_ratio_covers_the_workloads_with_a_twin_but_not_start_up() {
        let results = Results {
            runners: vec![Runner::Fml, Runner::Luajit, Runner::C],
            rows: vec![row("slow", &[800, 100]), row("fast", &[100, 200, 25])],
            start_up: row("start-up", &[9, 1, 1]),
        };
        let expected = "\
| time ratio   | workloads | geometric mean |       worst |
|--------------|----------:|---------------:|------------:|
| FML ÷ LuaJIT |         2 |           2.00 | 8.00 (slow) |
| FML ÷ C      |         1 |           4.00 | 4.00 (fast) |
";
        assert_eq!(results.ratios().to_string(), expected);
        assert!(results.times().to_string().contains("| slow     | 800 (3) | 100 (3) |         |"));
    }
}
