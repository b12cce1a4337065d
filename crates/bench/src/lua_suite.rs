//! The `lua-suite` subcommand: the tests of Lua 5.4.4, run by tenter.

use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::measure::measure;
use crate::tenter::TenterOption;

const DRIVER: &str = include_str!("../lua/suite.lua");
const JIT_MODES: [&str; 3] = ["off", "on", "eager"];

const UNMODIFIED: [&str; 17] = [
    "attrib",
    "bitwise",
    "math",
    "pm",
    "sort",
    "strings",
    "tpack",
    "utf8",
    "vararg",
    "verybig",
    "closure",
    "constructs",
    "events",
    "gc",
    "goto",
    "literals",
    "nextvar",
];

type Lines = &'static [RangeInclusive<usize>];

/// With the lines that are left out. `docs/lua.md` gives the reason for each.
const SHORTENED: [(&str, Lines); 5] = [
    ("calls", &[316..=317, 320..=334, 352..=356, 375..=377, 382..=395, 412..=418, 438..=478]),
    ("coroutine", &[335..=352]),
    ("errors", &[254..=266, 377..=377, 596..=657]),
    ("files", &[425..=459, 552..=577]),
    ("locals", &[740..=764]),
];

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/lua/lua at the tag v5.4.4
    checkout: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, tests) = (options.tenter.find_or_build()?, options.checkout.join("testes"));
    let folder = tempfile::tempdir()?;
    let driver = folder.path().join("driver.lua");
    fs::write(&driver, DRIVER)?;
    let mut failures = 0;
    for (name, left_out) in UNMODIFIED.map(|name| (name, &[][..])).into_iter().chain(SHORTENED) {
        let file = format!("{name}.lua");
        let (original, copy) = (tests.join(&file), folder.path().join(&file));
        let text =
            fs::read(&original).with_context(|| format!("cannot read {}", original.display()))?;
        fs::write(&copy, without(&text, left_out))?;
        let count: usize = left_out.iter().map(|lines| lines.clone().count()).sum();
        for mode in JIT_MODES {
            let mut command = tenter.run_command(&["--jit", mode], &driver);
            command.arg(if count == 0 { file.as_ref() } else { copy.as_path() });
            let outcome = measure(command.current_dir(&tests));
            failures += usize::from(outcome.is_err());
            let verdict = outcome.map_or_else(|error| format!("{error:#}"), |_| "passed".into());
            println!("{name}, {count} lines left out, --jit {mode}: {verdict}");
        }
    }
    ensure!(failures == 0, "{failures} runs failed");
    Ok(())
}

/// The other lines keep their numbers, which some tests check.
fn without(text: &[u8], left_out: Lines) -> Vec<u8> {
    let is_kept = |number: &usize| !left_out.iter().any(|lines| lines.contains(number));
    let lines = (1..).zip(text.split_inclusive(|&byte| byte == b'\n'));
    lines.flat_map(|(number, line)| if is_kept(&number) { line } else { b"\n" }).copied().collect()
}
