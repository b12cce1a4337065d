//! The `guests` subcommand: the example interpreters with hints, beside their guests written
//! directly in Scheme and beside the same interpreters on Chez Scheme.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::comparison::compare_with_input;
use crate::table::Table;
use crate::tenter::{TenterOption, workspace_root};

/// SLIPT has no imports, and this interpreter keeps to what it shares with Scheme.
const SLIPT_IMPORTS: &str = "(import (chezscheme) (tenter jit))\n";

#[derive(clap::Args)]
pub struct Options {
    /// The guests to run, such as fib.asm [default: all]
    names: Vec<String>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// The Chez Scheme command
    #[arg(long, value_name = "PATH", default_value = "chezscheme")]
    chez: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interpreter {
    Bytecode,
    Brainfuck,
    Slip,
}

impl Interpreter {
    pub fn of(guest: &Path) -> Option<Interpreter> {
        match guest.extension()?.to_str()? {
            "asm" => Some(Interpreter::Bytecode),
            "bf" => Some(Interpreter::Brainfuck),
            "slip" => Some(Interpreter::Slip),
            _ => None,
        }
    }

    pub fn path(self) -> PathBuf {
        workspace_root().join("examples/interpreters").join(match self {
            Interpreter::Bytecode => "bytecode.scm",
            Interpreter::Brainfuck => "brainfuck.scm",
            Interpreter::Slip => "slip.slipt",
        })
    }

    fn for_chez(self) -> Result<String> {
        Ok(if self == Interpreter::Slip { SLIPT_IMPORTS } else { "" }.to_owned()
            + &read(&self.path())?)
    }

    fn direct_twin(self, guest: &Path) -> Result<Option<String>> {
        Ok(match self {
            Interpreter::Bytecode => Some(read(&guest.with_extension("scm"))?),
            Interpreter::Brainfuck => Some(brainfuck_in_scheme(&read(guest)?)),
            Interpreter::Slip => None,
        })
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let folder = workspace_root().join("benchmarks/guests");
    let mut guests = Vec::new();
    for entry in fs::read_dir(&folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if options.names.is_empty() || options.names.contains(&name) {
            guests.extend(Interpreter::of(name.as_ref()).map(|interpreter| (interpreter, name)));
        }
    }
    ensure!(guests.len() >= options.names.len(), "not all of these are in {}", folder.display());
    guests.sort();

    let header = ["guest", "hinted ms", "Chez ms", "direct ms", "Chez ÷ hinted", "hinted ÷ direct"];
    let mut table = Table::new(header.map(String::from).into());
    for (interpreter, name) in guests {
        eprintln!("{name}");
        let guest = folder.join(&name);
        let [on_chez, direct] =
            ["interpreter.ss", "direct.scm"].map(|file| scratch.path().join(file));
        fs::write(&on_chez, interpreter.for_chez()?)?;
        let mut chez = Command::new(&options.chez);
        chez.args(["--optimize-level", "2", "--libdirs"]);
        chez.arg(workspace_root().join("crates/bench/scheme/chez")).arg("--program").arg(on_chez);
        let mut commands = vec![tenter.run_command(&[], &interpreter.path()), chez];
        if let Some(twin) = interpreter.direct_twin(&guest)? {
            fs::write(&direct, twin)?;
            commands.push(tenter.run_command(&[], &direct));
        }
        let expected = read(&folder.join(format!("expected/{name}.txt")))?;
        let scores = compare_with_input(&mut commands, Some(&guest), &expected, options.runs)?;
        let time = |index: usize| scores.get(index).map(|score| score.time.as_secs_f64() * 1e3);
        let cell = |figure: Option<f64>, decimals: usize| {
            figure.map_or(String::new(), |it| format!("{it:.decimals$}"))
        };
        let ratio = |a: usize, b: usize| Some(time(a)? / time(b)?);
        let times = [0, 1, 2].map(|index| cell(time(index), 0));
        table.push([&[name][..], &times, &[cell(ratio(1, 0), 1), cell(ratio(0, 2), 2)]].concat());
    }
    Ok(write!(io::stdout(), "{table}")?)
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// A loop for each pair of brackets, and one addition for each run of `+`, `-`, `<` or `>`.
fn brainfuck_in_scheme(source: &str) -> String {
    const CELL: &str = "(bytevector-u8-ref tape head)";
    let commands: Vec<u8> = source.bytes().filter(|byte| b"+-<>[].".contains(byte)).collect();
    let mut text = "(define tape (make-bytevector 30000 0))\n(let* ((head 0)\n".to_owned();
    for run in commands.chunk_by(|a, b| a == b && b"+-<>".contains(a)) {
        let (command, count) = (char::from(run[0]), run.len());
        text += &match command {
            '+' | '-' => format!(
                "(_ (bytevector-u8-set! tape head (modulo ({command} {CELL} {count}) 256)))\n"
            ),
            '>' => format!("(head (+ head {count}))\n"),
            '<' => format!("(head (- head {count}))\n"),
            '[' => format!("(head (let loop ((head head)) (if (= {CELL} 0) head (let* (\n"),
            ']' => ") (loop head)))))\n".to_owned(),
            _ => format!("(_ (write-char (integer->char {CELL})))\n"),
        };
    }
    text + ") head)\n"
}
