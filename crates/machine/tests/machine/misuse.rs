//! Panics, limits and full heaps end a run in the same way with the JIT on and off.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tenter_machine::{
    BigInt, BigIntError, Context, Error, IntegerRegister, Layout, MAX_OPERATIONS, MAX_POSITIONS,
    MAX_REGISTERS, Machine, Next, Options, Register, Runner, Step,
};

use crate::sample::{Arithmetic, Exit, Instr, Sample, Source, Test, modes};

const COUNT: Register = Register(0);
const FAILS_AT: i64 = 500;

/// Counts to 1000, and misbehaves on the way.
#[derive(Clone, Copy, Debug)]
enum Faulty {
    Host,
    Pure,
    Step,
    Register,
    Position,
    EndlessStep,
}

fn refuse([count]: [i64; 1]) -> i64 {
    assert!(count != FAILS_AT, "refused");
    1
}

impl Machine for Faulty {
    type Host = ();
    type Exit = ();

    fn layout(&self) -> Layout {
        Layout::default().registers(1)
    }

    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
        let count = cx.get(COUNT);
        let increase = match self {
            _ if cx.equal(count, 1000) => return cx.stop(()),
            Faulty::Host => {
                let (effects, one) = cx.call(|(), _, count| Ok(refuse(count)), [count]);
                return effects.set(COUNT, count + one).jump(pc);
            }
            Faulty::Pure => cx.pure(|_, count| refuse(count), [count]),
            _ if !cx.equal(count, FAILS_AT) => cx.word(1),
            Faulty::Step => panic!("refused"),
            Faulty::Register => cx.get(Register(1)),
            Faulty::Position => return cx.jump(MAX_POSITIONS),
            Faulty::EndlessStep => (0..MAX_OPERATIONS).fold(count, |sum, _| sum + count),
        };
        cx.set(COUNT, count + increase).jump(pc)
    }
}

#[test]
fn a_panic_comes_out_of_the_run_and_leaves_the_runner_usable() {
    let cases = [
        (Faulty::Host, "refused"),
        (Faulty::Pure, "refused"),
        (Faulty::Step, "refused"),
        (Faulty::Register, "register 1 is not in the machine's layout"),
        (Faulty::Position, "MAX_POSITIONS"),
        (Faulty::EndlessStep, "MAX_OPERATIONS"),
    ];
    for (machine, expected) in cases {
        for (number, options) in modes().into_iter().enumerate() {
            let mut runner = Runner::new(&machine, (), options).unwrap();
            // With these, the panic comes in compiled code and while an eager trace is recorded.
            for start in [0, FAILS_AT - 2, 0, FAILS_AT - 1] {
                runner.set(COUNT, start);
                let payload = catch_unwind(AssertUnwindSafe(|| runner.run(0))).unwrap_err();
                let text = payload.downcast_ref::<String>().map(String::as_str);
                let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap();
                assert!(text.contains(expected), "{machine:?}: {text}");
                assert_eq!(runner.get(COUNT), FAILS_AT, "{machine:?}");
            }
            assert_eq!(runner.stats().native_runs() > 0, number > 0);
            runner.set(COUNT, FAILS_AT + 1);
            runner.run(0).unwrap();
            assert_eq!(runner.get(COUNT), 1000);
        }
    }
}

fn repeating(instr: Instr) -> Sample {
    Sample(vec![instr, Instr::Branch(Test::Equal, Source::Constant(0), Source::Constant(0), 0)])
}

#[test]
fn a_full_heap_is_an_error_only_when_the_integers_in_use_fill_it() {
    let (product, factor) = (IntegerRegister(0), IntegerRegister(1));
    let sample = repeating(Instr::Integer(Arithmetic::Mul, product, product, factor));
    for options in modes() {
        let mut runner = sample.runner(options.max_heap(64 << 10), 100, 0);
        runner.set_integer(product, &1.into()).unwrap();
        runner.set_integer(factor, &"9".repeat(300).parse().unwrap()).unwrap();
        assert_eq!(runner.run(0).unwrap(), Exit::OutOfFuel);
        runner.set(Register(0), 10_000);
        assert!(matches!(runner.run(0), Err(Error::OutOfMemory)));
        assert_eq!(runner.position(), 0);
        assert!(runner.get_integer(product).to_string().len() > 60_000);
    }
}

#[test]
fn an_integer_past_the_limit_is_an_error() {
    let power = IntegerRegister(0);
    let sample = repeating(Instr::Integer(Arithmetic::Mul, power, power, power));
    for options in modes() {
        let mut runner = sample.runner(options, 100, 0);
        runner.set_integer(power, &2.into()).unwrap();
        assert!(matches!(runner.run(0), Err(Error::IntegerTooLarge)));
        assert_eq!(runner.get(Register(0)), 100 - i64::from(BigInt::MAX_BITS.ilog2() - 1));
    }
    assert_eq!("9".repeat(6_000_000).parse::<BigInt>(), Err(BigIntError::TooLarge));
    for text in ["", "-", "1_000", "0x10", "1.5", "--1"] {
        assert_eq!(text.parse::<BigInt>(), Err(BigIntError::Malformed), "{text:?}");
    }
}

struct Idle(Layout);

impl Machine for Idle {
    type Host = ();
    type Exit = ();

    fn layout(&self) -> Layout {
        self.0
    }

    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, _: usize) -> Next<C> {
        cx.stop(())
    }
}

#[test]
fn a_layout_past_the_limits_is_refused() {
    let refusal = |layout| Runner::new(&Idle(layout), (), Options::default()).err();
    let none = Layout::default();
    assert!(refusal(none.registers(MAX_REGISTERS).integer_registers(MAX_REGISTERS)).is_none());
    assert!(matches!(refusal(none.registers(MAX_REGISTERS + 1)), Some(Error::TooManyRegisters)));
    assert!(matches!(refusal(none.memory(usize::MAX)), Some(Error::AddressSpace(_))));
}
