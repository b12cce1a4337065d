//! The machine of `docs/machines.md`, squaring a number. `--dump` prints its optimised trace.

#![allow(clippy::print_stdout, reason = "an example")]

mod machine;

use tenter::machine::{Dump, Error, Options, Runner};

use machine::{ACC, Accumulator, Exit, SQUARE};

fn square(number: i64, options: Options) -> Result<String, Error> {
    let machine = Accumulator { bytecode: SQUARE };
    let mut runner = Runner::new(&machine, (), options)?;
    runner.set(ACC, number);
    Ok(match runner.run(0)? {
        Exit::Returned => format!("{}, traces: {}", runner.get(ACC), runner.stats().traces()),
        Exit::BadOpcode(opcode) => format!("bad opcode {opcode} at {}", runner.position()),
    })
}

fn main() -> Result<(), Error> {
    let mut options = Options::default();
    if std::env::args().any(|argument| argument == "--dump") {
        options = options.dump(Dump::Optimised);
    }
    println!("{}", square(1_000_000_000, options)?);
    Ok(())
}
