//! Lays out the scores of tenter and its peers, with ratios and their summary.

use crate::comparison::Score;
use crate::table::Table;
use crate::tenter::TimeShares;

pub struct Row {
    pub workload: String,
    pub tenter: Score,
    /// In the order of the peers' names.
    pub peers: Vec<Score>,
    pub shares: Option<TimeShares>,
}

impl Row {
    /// tenter's time over the peer's: lower is better.
    fn ratio(&self, peer: usize) -> f64 {
        self.tenter.time.div_duration_f64(self.peers[peer].time)
    }

    fn cells(&self) -> Vec<String> {
        let scores = || [&self.tenter].into_iter().chain(&self.peers);
        let mut cells = vec![self.workload.clone()];
        cells.extend(scores().map(|score| format!("{:.1}", score.time.as_secs_f64() * 1e3)));
        cells.extend((0..self.peers.len()).map(|peer| format!("{:.2}", self.ratio(peer))));
        cells.extend(scores().map(|score| format!("{:.1}", score.peak_bytes as f64 / 1e6)));
        if let Some(shares) = self.shares {
            let shares = [shares.native_or_collecting, shares.compiling];
            cells.extend(shares.map(|share| format!("{:.1}%", share * 100.0)));
        }
        cells
    }
}

/// The start-up row comes last, and counts towards neither the mean nor the worst ratio.
pub fn table(peers: &[&str], workloads: &[Row], start_up: &Row) -> Table {
    let everyone = || ["tenter"].iter().chain(peers);
    let mut header = vec!["workload".to_owned()];
    header.extend(everyone().map(|name| format!("{name} ms")));
    header.extend(peers.iter().map(|name| format!("vs {name}")));
    header.extend(everyone().map(|name| format!("{name} MB")));
    header.extend(["native + GC", "compiling"].map(String::from));

    let mut table = Table::new(header);
    for row in workloads {
        table.push(row.cells());
    }
    if !peers.is_empty() {
        table.push(summary("geometric mean", peers.len(), workloads, geometric_mean));
        table.push(summary("worst", peers.len(), workloads, maximum));
    }
    table.push(start_up.cells());
    table
}

fn summary(label: &str, peers: usize, rows: &[Row], summarise: fn(&[f64]) -> f64) -> Vec<String> {
    let time_columns = 1 + peers;
    let mut cells = vec![format!("**{label}**")];
    cells.extend(vec![String::new(); time_columns]);
    cells.extend((0..peers).map(|peer| {
        let ratios: Vec<f64> = rows.iter().map(|row| row.ratio(peer)).collect();
        format!("{:.2}", summarise(&ratios))
    }));
    cells
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn maximum(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn row(workload: &str, tenter_ms: u64, peer_ms: u64, shares: Option<TimeShares>) -> Row {
        let score = |ms| Score { time: Duration::from_millis(ms), peak_bytes: 2_500_000 };
        Row {
            workload: workload.into(),
            tenter: score(tenter_ms),
            peers: vec![score(peer_ms)],
            shares,
        }
    }

    #[test]
    fn the_summary_covers_the_workloads_but_not_start_up() {
        let shares = Some(TimeShares { native_or_collecting: 0.95, compiling: 0.02 });
        let workloads = [row("slow", 800, 100, shares), row("fast", 100, 200, shares)];
        let expected = "\
| workload           | tenter ms | lua ms | vs lua | tenter MB | lua MB | native + GC | compiling |
|--------------------|----------:|-------:|-------:|----------:|-------:|------------:|----------:|
| slow               |     800.0 |  100.0 |   8.00 |       2.5 |    2.5 |       95.0% |      2.0% |
| fast               |     100.0 |  200.0 |   0.50 |       2.5 |    2.5 |       95.0% |      2.0% |
| **geometric mean** |           |        |   2.00 |           |        |             |           |
| **worst**          |           |        |   8.00 |           |        |             |           |
| start-up           |       9.0 |    1.0 |   9.00 |       2.5 |    2.5 |             |           |
";
        assert_eq!(table(&["lua"], &workloads, &row("start-up", 9, 1, None)).to_string(), expected);
    }
}
