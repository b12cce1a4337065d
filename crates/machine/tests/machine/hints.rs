//! Promotion, pure calls, merging and computed jumps do what they promise.

use std::sync::atomic::{AtomicUsize, Ordering};

use tenter_machine::{
    Context, IntegerRegister, Layout, Machine, Next, Options, Register, Runner, Stats, Step,
};

use crate::model::Outcome;
use crate::sample::*;

const REPEAT: Instr = Instr::Branch(Test::Equal, Source::Constant(0), Source::Constant(0), 0);

fn r(number: u16) -> Source {
    Source::Register(Register(number))
}

/// Runs with the JIT on, and checks against the model.
fn run(code: Vec<Instr>, fuel: i64, options: Options) -> Stats {
    let sample = Sample(code);
    let mut runner = sample.runner(options.unpaced(), fuel, usize::MAX);
    assert_eq!(Some(Outcome::of_run(&mut runner)), Outcome::of_model(&sample, fuel, usize::MAX));
    assert!(runner.stats().native_runs() > 0);
    runner.stats()
}

/// Adds up a pure function of a register, and counts the calls.
struct Summing {
    promotes: bool,
    calls: AtomicUsize,
}

impl Machine for Summing {
    type Host = ();
    type Exit = ();

    fn layout(&self) -> Layout {
        Layout::default().registers(3)
    }

    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
        let [left, key, sum] = [0, 1, 2].map(|number| cx.get(Register(number)));
        if cx.equal(left, 0) {
            return cx.stop(());
        }
        let cube = |machine: &Summing, [key]: [i64; 1]| {
            machine.calls.fetch_add(1, Ordering::Relaxed);
            key.pow(3)
        };
        let term = cx.pure(cube, [if self.promotes { cx.promote(key) } else { key }]);
        cx.set(Register(0), left - 1).set(Register(2), sum + term).jump(pc)
    }
}

#[test]
fn a_pure_call_on_a_promoted_word_leaves_compiled_code() {
    for (promotes, expected_calls) in [(true, 1..200), (false, 20_000..20_001)] {
        let machine = Summing { promotes, calls: AtomicUsize::new(0) };
        let mut runner = Runner::new(&machine, (), Options::default()).unwrap();
        for key in [3, 5] {
            runner.set(Register(0), 10_000);
            runner.set(Register(1), key);
            runner.run(0).unwrap();
        }
        assert_eq!(runner.get(Register(2)), 10_000 * (27 + 125));
        assert!(runner.stats().native_runs() > 0);
        assert!(expected_calls.contains(&machine.calls.load(Ordering::Relaxed)));
    }
}

#[test]
fn a_promotion_that_keeps_changing_is_given_up() {
    let stats = run(vec![Instr::Promote(FUEL), REPEAT], 200_000, Options::default());
    assert!(stats.traces() < 200 && stats.native_runs() < 3000, "{stats:?}");
}

#[test]
fn code_grows_with_branches_and_not_with_paths() {
    let code_bytes = |branches: usize| {
        let mut code = vec![
            Instr::Wrapping(
                Wrapping::Mul,
                Register(1),
                r(1),
                Source::Constant(0x5851_F42D_4C95_7F2D),
            ),
            Instr::Wrapping(Wrapping::Add, Register(1), r(1), Source::Constant(1)),
        ];
        for branch in 0..branches {
            code.extend([
                Instr::Wrapping(Wrapping::Left, Register(2), r(1), Source::Constant(branch as i64)),
                Instr::Branch(Test::Less, r(2), Source::Constant(0), code.len() + 3),
                Instr::Wrapping(Wrapping::Add, Register(3), r(3), r(2)),
            ]);
        }
        code.push(REPEAT);
        run(code, 20_000, Options::default()).code_bytes()
    };
    let (few, many) = (code_bytes(10), code_bytes(30));
    assert!(many < 5 * few, "{few} and {many} bytes");
}

#[test]
fn a_jump_with_many_targets_stays_native_and_still_collects() {
    const TARGETS: i64 = 128;
    let large = "1".repeat(300).parse().unwrap();
    let (sum, term) = (IntegerRegister(0), IntegerRegister(1));
    let mut code = vec![Instr::Constant(term, large)];
    for _ in 0..TARGETS {
        code.extend([
            Instr::Integer(Arithmetic::Add, sum, sum, term),
            Instr::Mix(Register(1), r(0), r(0)),
            Instr::Checked(Arithmetic::Rem, Register(1), r(1), Source::Constant(TARGETS - 1)),
            Instr::Wrapping(Wrapping::Mul, Register(1), r(1), Source::Constant(6)),
            Instr::Wrapping(Wrapping::Add, Register(1), r(1), Source::Constant(1)),
            Instr::JumpTo(Register(1)),
        ]);
    }
    let stats = run(code, 400_000, Options::default().max_heap(1 << 20));
    assert!(stats.native_runs() < 150_000, "{stats:?}");
}
