//! The implementations that run the programs in `benchmarks/`.

use std::fs;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::tenter::{Tenter, workspace_root};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Runner {
    Fml,
    Tiger,
    /// With the JIT off
    FmlOff,
    /// With the JIT off
    TigerOff,
    Luajit,
    Node,
    Pypy,
    /// Lua 5.4
    Lua,
    /// Built by `cc -O2`
    C,
}

impl Runner {
    pub fn name(self) -> &'static str {
        match self {
            Runner::Fml => "FML",
            Runner::Tiger => "Tiger",
            Runner::FmlOff => "FML, JIT off",
            Runner::TigerOff => "Tiger, JIT off",
            Runner::Luajit => "LuaJIT",
            Runner::Node => "Node",
            Runner::Pypy => "PyPy",
            Runner::Lua => "Lua 5.4",
            Runner::C => "C",
        }
    }

    pub fn is_tenter(self) -> bool {
        self.tool().is_none()
    }

    /// A peer's executable, and the option that prints its version.
    fn tool(self) -> Option<[&'static str; 2]> {
        match self {
            Runner::Fml | Runner::Tiger | Runner::FmlOff | Runner::TigerOff => None,
            Runner::Luajit => Some(["luajit", "-v"]),
            Runner::Node => Some(["node", "-v"]),
            Runner::Pypy => Some(["pypy3", "--version"]),
            Runner::Lua => Some(["lua5.4", "-v"]),
            Runner::C => Some(["cc", "--version"]),
        }
    }

    pub fn is_installed(self) -> bool {
        self.tool().is_none_or(|[tool, version]| {
            Command::new(tool).arg(version).output().is_ok_and(|run| run.status.success())
        })
    }

    /// `None` if the workload has no twin in this runner's language.
    pub fn source(self, workload: &str) -> Option<PathBuf> {
        let (folders, extension): (&[&str], &str) = match self {
            Runner::Fml | Runner::FmlOff => (&["fml"], "fml"),
            Runner::Tiger | Runner::TigerOff => (&["tiger"], "tig"),
            Runner::Luajit => (&["lua"], "lua"),
            Runner::Lua => (&["lua54", "lua"], "lua"),
            Runner::Node => (&["js"], "js"),
            Runner::Pypy => (&["python"], "py"),
            Runner::C => (&["c"], "c"),
        };
        let path = |folder: &&str| {
            workspace_root().join(format!("benchmarks/{folder}/{workload}.{extension}"))
        };
        folders.iter().map(path).find(|path| path.is_file())
    }

    /// Copies the source to `scratch` with its repeats divided, and gives the command that runs it.
    pub fn prepare(
        self,
        tenter: &Tenter,
        source: &Path,
        scale: NonZeroU32,
        scratch: &Path,
    ) -> Result<Command> {
        let program = scratch
            .join(format!("{self:?}"))
            .with_extension(source.extension().unwrap_or_default());
        let text = fs::read_to_string(source)
            .with_context(|| format!("cannot read {}", source.display()))?;
        fs::write(&program, with_fewer_repeats(&text, scale))?;
        let Some([tool, _]) = self.tool() else {
            let jit = if matches!(self, Runner::Fml | Runner::Tiger) { "on" } else { "off" };
            return Ok(tenter.run_command(&["--jit", jit], &program));
        };
        let mut command = Command::new(tool);
        command.arg(&program);
        if self != Runner::C {
            return Ok(command);
        }
        let executable = program.with_extension("");
        let status = command.args(["-O2", "-o"]).arg(&executable).status()?;
        ensure!(status.success(), "cannot build {}", source.display());
        Ok(Command::new(executable))
    }
}

/// The count is the first number after the first `REPEATS`.
pub fn with_fewer_repeats(text: &str, scale: NonZeroU32) -> String {
    let divided = || {
        let (before, after) = text.split_once("REPEATS")?;
        let digits = after.split(|it: char| !it.is_ascii_digit()).find(|it| !it.is_empty())?;
        let count = digits.parse::<u32>().ok()?.div_ceil(scale.get());
        Some(format!("{before}REPEATS{}", after.replacen(digits, &count.to_string(), 1)))
    };
    divided().unwrap_or_else(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_changes_only_the_count_and_leaves_a_round() {
        let scaled = |text| with_fewer_repeats(text, NonZeroU32::new(10).unwrap());
        assert_eq!(
            scaled("// 40\nvar REPEATS := 40; REPEATS * 40"),
            "// 40\nvar REPEATS := 4; REPEATS * 40"
        );
        assert_eq!(scaled("REPEATS = 6"), "REPEATS = 1");
        assert_eq!(scaled("print(50)"), "print(50)");
    }
}
