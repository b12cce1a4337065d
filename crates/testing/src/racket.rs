//! Racket as the oracle for linklets and for Racket Core.

use std::io::Write;
use std::ops::Range;
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, Result, ensure};

use crate::compare::interpreter;
use crate::subject::Behaviour;
use crate::{Choices, Subject};

const DRIVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/racket.rkt");
/// What the driver prints for any error.
const STUCK: &str = "stuck";

fn answer(behaviour: &Behaviour) -> &str {
    if behaviour.fault.is_some() { STUCK } else { behaviour.output.trim_end() }
}

/// Checks the VM and the model against Racket. Gives the number of programs that had a value.
pub fn compare(subject: Subject, seeds: Range<u64>) -> Result<usize> {
    let sources: Vec<String> =
        seeds.clone().map(|seed| subject.generate(&mut Choices::with_seed(seed))).collect();
    let racket =
        Command::new("racket").arg(DRIVER).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut racket = racket.context("cannot start racket")?;
    let (mut input, all) =
        (racket.stdin.take().context("racket has no input")?, sources.join("\n"));
    thread::spawn(move || input.write_all(all.as_bytes()));
    let output = String::from_utf8(racket.wait_with_output()?.stdout)?;
    ensure!(output.lines().count() == sources.len(), "racket has not answered for every program");

    for ((seed, source), expected) in seeds.zip(&sources).zip(output.lines()) {
        let ((engine, _), models) = (subject.run(source, interpreter()), subject.on_models(source));
        let answers: Vec<&str> = [&engine].into_iter().chain(&models).map(answer).collect();
        ensure!(
            answers == [expected; 2],
            "{source}\n{subject:?}, seed {seed}: Racket gives {expected}; tenter and the model give {answers:?}"
        );
    }
    Ok(output.lines().filter(|&line| line != STUCK).count())
}
