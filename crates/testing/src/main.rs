//! Hunts for programs on which tenter disagrees with itself, a model, Racket or Lua.

#![allow(clippy::print_stdout, reason = "a tool for developers")]

use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Parser;
use tenter_testing::{Choices, Subject, hunt, lua, planted, racket};

#[derive(Parser)]
#[command(about)]
enum Command {
    /// Compare the models, the interpreter and the JIT, and shrink a program on which they differ
    Hunt {
        subject: Subject,
        /// Such as 0..20000
        #[arg(value_parser = seeds)]
        seeds: Range<u64>,
    },
    /// Compare linklet programs and terms of Racket Core with Racket
    Racket {
        #[arg(long, value_parser = seeds, default_value = "0..2000")]
        programs: Range<u64>,
        #[arg(long, value_parser = seeds, default_value = "0..1000")]
        terms: Range<u64>,
    },
    /// Compare Lua programs with `lua5.4`, with the JIT off, on and eager
    Lua {
        #[arg(value_parser = seeds, default_value = "0..200")]
        seeds: Range<u64>,
    },
    /// Plant bugs in a copy of the JIT, one at a time, and see which the tests catch
    Plant,
    /// Print one seed's program
    Show { subject: Subject, seed: u64 },
}

fn seeds(text: &str) -> Result<Range<u64>> {
    let (first, end) = text.split_once("..").context("expected a range such as 0..100")?;
    Ok(first.parse()?..end.parse()?)
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Hunt { subject, seeds } => {
            println!("{subject:?}: {}", hunt(subject, seeds, true).map_err(|it| anyhow!(it))?)
        }
        Command::Racket { programs, terms } => {
            for (subject, seeds) in [(Subject::Linklet, programs), (Subject::RacketCore, terms)] {
                let (count, values) = (seeds.clone().count(), racket::compare(subject, seeds)?);
                println!("{subject:?}: {count} agree with Racket, {values} of them on a value");
            }
        }
        Command::Lua { seeds } => {
            let (mut agreed, mut native) = (0, 0);
            for seed in seeds.clone() {
                match lua::compare(seed)? {
                    Ok(usage) => {
                        (agreed, native) = (agreed + 1, native + u64::from(usage.ran_native_code))
                    }
                    Err(difference) => println!("seed {seed}: {difference}"),
                }
            }
            let count = seeds.end - seeds.start;
            println!(
                "Lua: {agreed} of {count} agree with lua5.4; {native} of those reached native code"
            );
            ensure!(agreed == count, "some programs differ");
        }
        Command::Plant => println!("{} caught", planted::run()?),
        Command::Show { subject, seed } => {
            println!("{}", subject.generate(&mut Choices::with_seed(seed)))
        }
    }
    Ok(())
}
