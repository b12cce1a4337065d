//! A workload whose twins in other languages, and whose output, are in files beside it.

use std::fs;
use std::num::NonZeroUsize;
use std::process::Command;

use anyhow::{Context, Result};

use crate::comparison::{Score, compare};
use crate::tenter::{Tenter, workspace_root};

pub struct Peer {
    command: &'static str,
    extension: &'static str,
}

pub const LUAJIT: Peer = Peer { command: "luajit", extension: "lua" };
pub const PYPY: Peer = Peer { command: "pypy3", extension: "py" };

/// Gives tenter's score and then each peer's. `program` is a path in `benchmarks/`.
pub fn compare_twins(
    tenter: &Tenter,
    program: &str,
    peers: &[Peer],
    runs: NonZeroUsize,
) -> Result<Vec<Score>> {
    let path = workspace_root().join("benchmarks").join(program);
    let expected = fs::read_to_string(path.with_extension("out"))
        .with_context(|| format!("cannot read the output of {program}"))?;
    let mut commands = vec![tenter.run_command(&[], &path)];
    for peer in peers {
        let mut command = Command::new(peer.command);
        command.arg(path.with_extension(peer.extension));
        commands.push(command);
    }
    compare(&mut commands, &expected, runs).with_context(|| program.to_owned())
}
