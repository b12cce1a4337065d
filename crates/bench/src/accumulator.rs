//! Times the tutorial's accumulator machine beside a plain `match` loop for the same bytecode.

#[path = "../../tenter/examples/accumulator/machine.rs"]
mod machine;

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tenter::machine::{Mode, Runner};

use crate::comparison::median;
use crate::table::Table;
use machine::*;

#[derive(clap::Args)]
pub struct Options {
    /// How often to run each program in each way
    #[arg(long, value_name = "N", default_value = "21")]
    runs: NonZeroUsize,
}

struct Workload {
    name: &'static str,
    bytecode: &'static [u8],
    input: i64,
    /// Works the answer out without the bytecode.
    answer: fn(i64) -> i64,
}

#[rustfmt::skip]
const FIBONACCI: &[u8] = &[
    MOV_A_R, 0, MOV_R_A, 1, DECR_A, MOV_A_R, 2,    // count = a; y = -1
    MOV_R_A, 1, ADD_R_TO_A, 2, MOV_A_R, 3,         // 7: z = x + y
    MOV_R_A, 2, MOV_A_R, 1, MOV_R_A, 3, MOV_A_R, 2, // x = y; y = z
    MOV_R_A, 0, DECR_A, MOV_A_R, 0, JUMP_IF_A, 7,  // until --count is 0
    MOV_R_A, 1, RETURN_A,
];

#[rustfmt::skip]
const NESTED: &[u8] = &[
    MOV_A_R, 0,                                    // i = a
    MOV_R_A, 0, MOV_A_R, 1,                        // 2: j = i
    MOV_R_A, 2, ADD_R_TO_A, 1, MOV_A_R, 2,         // 6: sum += j
    MOV_R_A, 1, DECR_A, MOV_A_R, 1, JUMP_IF_A, 6,  // until --j is 0
    MOV_R_A, 0, DECR_A, MOV_A_R, 0, JUMP_IF_A, 2,  // until --i is 0
    MOV_R_A, 2, RETURN_A,
];

const WORKLOADS: [Workload; 3] = [
    Workload { name: "square", bytecode: SQUARE, input: 10_000_000, answer: |n| n * n },
    Workload {
        name: "fibonacci",
        bytecode: FIBONACCI,
        input: 8_000_000,
        answer: |n| (0..n).fold((0, -1), |(x, y), _| (y, i64::wrapping_add(x, y))).0,
    },
    Workload {
        name: "nested",
        bytecode: NESTED,
        input: 4_500,
        answer: |n| n * (n + 1) * (n + 2) / 6,
    },
];

/// The interpreter as one would write it in safe Rust without tenter.
#[inline(never)]
fn plain_loop(bytecode: &[u8], mut acc: i64) -> Option<i64> {
    let mut registers = [0_i64; 256];
    let mut pc = 0;
    loop {
        let operand = move || usize::from(bytecode[pc + 1]);
        match bytecode[pc] {
            JUMP_IF_A => pc = if acc == 0 { pc + 2 } else { operand() },
            MOV_A_R => (registers[operand()], pc) = (acc, pc + 2),
            MOV_R_A => (acc, pc) = (registers[operand()], pc + 2),
            ADD_R_TO_A => (acc, pc) = (acc.wrapping_add(registers[operand()]), pc + 2),
            DECR_A => (acc, pc) = (acc.wrapping_sub(1), pc + 1),
            RETURN_A => return Some(acc),
            _ => return None,
        }
    }
}

/// Includes setting the runner up, and compiling.
fn on_tenter(bytecode: &[u8], input: i64, mode: Mode) -> Option<i64> {
    let machine = Accumulator { bytecode };
    let options = tenter::machine::Options::default().jit(mode);
    let mut runner = Runner::new(&machine, (), options).ok()?;
    runner.set(ACC, input);
    (runner.run(0).ok()? == Exit::Returned).then(|| runner.get(ACC))
}

type Interpreter = fn(&[u8], i64) -> Option<i64>;

const INTERPRETERS: [(&str, Interpreter); 3] = [
    ("match loop", plain_loop),
    ("JIT off", |bytecode, input| on_tenter(bytecode, input, Mode::Off)),
    ("JIT on", |bytecode, input| on_tenter(bytecode, input, Mode::On)),
];

/// The median time of each interpreter. They take turns, so that a disturbance hits all alike.
fn medians(workload: &Workload, runs: NonZeroUsize) -> Result<[Duration; 3]> {
    let expected = (workload.answer)(workload.input);
    let mut times: [Vec<Duration>; 3] = Default::default();
    for _ in 0..runs.get() {
        for ((name, interpreter), times) in INTERPRETERS.iter().zip(&mut times) {
            let start = Instant::now();
            let answer = interpreter(black_box(workload.bytecode), black_box(workload.input));
            times.push(start.elapsed());
            ensure!(
                answer == Some(expected),
                "{}, {name}: expected {expected}, got {answer:?}",
                workload.name
            );
        }
    }
    Ok(times.map(median))
}

pub fn run(options: &Options) -> Result<()> {
    ensure!(!cfg!(debug_assertions), "this times code in this very program; build with --release");
    let header = ["program"].into_iter().chain(INTERPRETERS.map(|(name, _)| name));
    let header = header.chain(["off / match", "match / on"]);
    let mut table = Table::new(header.map(String::from).collect());
    for workload in &WORKLOADS {
        let times @ [plain, off, on] = medians(workload, options.runs)?;
        let mut row = vec![workload.name.to_owned()];
        row.extend(times.map(|time| format!("{:.1} ms", 1000.0 * time.as_secs_f64())));
        row.push(format!("{:.2}", off.div_duration_f64(plain)));
        row.push(format!("{:.1}", plain.div_duration_f64(on)));
        table.push(row);
    }
    print!("{table}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_interpreter_gives_every_answer() {
        for Workload { name, bytecode, answer, .. } in WORKLOADS {
            for (way, interpreter) in INTERPRETERS {
                assert_eq!(interpreter(bytecode, 300), Some(answer(300)), "{name}, {way}");
            }
        }
    }
}
