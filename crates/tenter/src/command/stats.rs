//! `--stats`

use std::time::Duration;

use tenter_heap::HeapStats;
use tenter_vm::{JitStats, Stages};

use crate::options::StatsFormat;

pub fn render(
    jit: JitStats,
    heap: HeapStats,
    stages: &Stages,
    total: Duration,
    format: StatsFormat,
) -> String {
    let loading = stages.times().iter().map(|&(stage, time)| (stage.name(), time));
    let known = loading.clone().map(|(_, time)| time).sum::<Duration>()
        + jit.compiling
        + jit.native
        + heap.time;
    let running = [
        // Loading counts as interpreting, where a front end does not time it.
        ("interpreting", total.saturating_sub(known)),
        ("compiling", jit.compiling),
        ("native", jit.native),
        ("collecting", heap.time),
        ("mean_minor_pause", heap.mean_minor_pause()),
        ("longest_pause", heap.longest_pause),
    ];
    let times = [("total", total)].into_iter().chain(loading).chain(running);
    let counts = [
        ("root_traces", jit.root_traces),
        ("side_traces", jit.side_traces),
        ("versions", jit.versions),
        ("code_bytes", jit.code_bytes),
        ("exits", jit.exits),
        ("retired_sections", jit.retired),
        ("flushes", jit.flushes),
        ("allocated_bytes", heap.allocated_bytes),
        ("promoted_bytes", heap.promoted_bytes),
        ("minor_collections", heap.minor_collections),
        ("major_collections", heap.major_collections),
    ];
    if format == StatsFormat::Json {
        let times =
            times.map(|(name, time)| (format!("{name}_seconds"), time.as_secs_f64().into()));
        let counts = counts.map(|(name, count)| (name.to_owned(), count.into()));
        let obstacle = jit.obstacle.map(|it| ("jit_unavailable".to_owned(), it.to_string().into()));
        let all = times.chain(counts).chain(obstacle);
        return format!("{}\n", serde_json::Value::Object(all.collect()));
    }
    let times = times.map(|(name, time)| {
        format!(
            "{:<18}{:>12.3} ms {:>6.1}%\n",
            name.replace('_', " "),
            1000.0 * time.as_secs_f64(),
            100.0 * time.div_duration_f64(total)
        )
    });
    let counts = counts.map(|(name, count)| format!("{:<18}{count:>12}\n", name.replace('_', " ")));
    let obstacle = jit.obstacle.map(|it| format!("The JIT cannot run: {it}.\n"));
    times.collect::<String>() + &counts.concat() + &obstacle.unwrap_or_default()
}
