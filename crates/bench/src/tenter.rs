//! The `tenter` command under test: building it, running it and reading its statistics.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::measure::{Run, measure};

pub fn workspace_root() -> &'static Path {
    let manifest_directory = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest_directory.ancestors().nth(2).expect("this crate is in crates/ of the workspace")
}

#[derive(clap::Args)]
pub struct TenterOption {
    /// The tenter command to run [default: a fresh release build]
    #[arg(long, value_name = "PATH")]
    tenter: Option<PathBuf>,
}

impl TenterOption {
    pub fn find_or_build(&self) -> Result<Tenter> {
        let Some(given) = &self.tenter else { return Ok(Tenter { executable: build_release()? }) };
        // Some runs are in another folder. A bare name is left for the search path.
        Ok(Tenter {
            executable: if given.is_file() { given.canonicalize()? } else { given.clone() },
        })
    }
}

/// Cargo says where the executable is, since the target directory can be configured.
fn build_release() -> Result<PathBuf> {
    let build = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--release", "--package", "tenter"])
        .arg("--message-format=json-render-diagnostics")
        .arg("--manifest-path")
        .arg(workspace_root().join("Cargo.toml"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo to build tenter; pass --tenter PATH")?;
    ensure!(build.status.success(), "cannot build tenter");
    json_lines(&String::from_utf8_lossy(&build.stdout))
        .filter(|message| message["target"]["name"] == "tenter")
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no executable named tenter")
}

fn json_lines(text: &str) -> impl Iterator<Item = Value> {
    text.lines().filter_map(|line| serde_json::from_str(line).ok())
}

/// What a run with `--stats=json` has reported.
pub fn statistics(run: &Run) -> Result<Value> {
    json_lines(&run.stderr).last().context("no JSON on standard error")
}

pub struct Tenter {
    executable: PathBuf,
}

/// In seconds, by tenter's own account.
#[derive(Clone, Copy)]
pub struct Costs {
    pub total: f64,
    pub native_or_collecting: f64,
    pub compiling: f64,
    pub mean_minor_pause: f64,
}

impl Costs {
    /// The run must have had `--stats=json`.
    pub fn of(run: &Run) -> Result<Costs> {
        let statistics = statistics(run)?;
        let seconds = |name: &str| {
            statistics[format!("{name}_seconds")]
                .as_f64()
                .with_context(|| format!("no time for {name}"))
        };
        Ok(Costs {
            total: seconds("total")?,
            native_or_collecting: seconds("native")? + seconds("collecting")?,
            compiling: seconds("compiling")?,
            mean_minor_pause: seconds("mean_minor_pause")?,
        })
    }
}

impl Tenter {
    pub fn executable(&self) -> &Path {
        &self.executable
    }

    pub fn command(&self) -> Command {
        Command::new(&self.executable)
    }

    pub fn check_command(&self, path: &Path) -> Command {
        let mut command = self.command();
        command.arg("check").arg(path);
        command
    }

    pub fn run_command(&self, options: &[&str], program: &Path) -> Command {
        let mut command = self.command();
        command.arg("run").args(options).arg(program);
        command
    }

    /// Repeats a `run_command`, in a run of its own because keeping statistics may cost time.
    pub fn costs(&self, plain: &Command, expected: &str) -> Result<Costs> {
        let mut command = self.command();
        command.args(["run", "--stats=json"]).args(plain.get_args().skip(1));
        Costs::of(&measure(&mut command)?.expect_output(expected)?)
    }
}
