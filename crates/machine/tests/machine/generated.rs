//! Random programs end as the model says, under every setting. `TENTER_SEEDS=0..9999` runs more.

use fastrand::Rng;
use tenter_heap::HeapConfig;
use tenter_jit::{Config, Mode, Pass, Passes};
use tenter_machine::internal::engine_options;
use tenter_machine::{IntegerRegister, Options, Register};

use crate::model::Outcome;
use crate::sample::*;

const USUAL_SEEDS: &str = "0..300";

struct Generator {
    random: Rng,
    registers: u16,
    length: usize,
    code: Vec<Instr>,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn number(&mut self) -> i64 {
        let edges = [i64::MIN, i64::MAX, 1 << 60, -1 << 60, 1 << 31, -1 << 31, 1 << 32, 64, 0];
        match self.random.u8(..4) {
            0 => self.pick(&edges).wrapping_add(self.random.i64(-1..=1)),
            1 => self.random.i64(..) >> self.random.u32(..64),
            _ => self.random.i64(-2..18),
        }
    }

    /// Any but the fuel.
    fn register(&mut self) -> Register {
        Register(self.random.u16(1..self.registers))
    }

    fn integer(&mut self) -> IntegerRegister {
        IntegerRegister(self.random.u16(..INTEGERS))
    }

    fn source(&mut self) -> Source {
        match self.random.u8(..8) {
            0 | 1 => Source::Constant(self.number()),
            2 => Source::Register(FUEL),
            _ => Source::Register(self.register()),
        }
    }

    /// Adds an instruction that brings a word into a small range, and returns its register.
    fn masked(&mut self, mask: i64) -> Register {
        let (to, from) = (self.register(), self.source());
        self.code.push(Instr::Wrapping(Wrapping::And, to, from, Source::Constant(mask)));
        to
    }

    fn index(&mut self) -> Source {
        match self.random.u8(..4) {
            0 => self.source(),
            1 => Source::Constant(self.random.i64(0..3)),
            _ => Source::Register(self.masked(MEMORY_WORDS as i64 + 3)),
        }
    }

    fn destination(&mut self) -> usize {
        let (here, distance) = (self.code.len(), self.random.usize(1..12));
        if self.random.u8(..6) == 0 { here.saturating_sub(distance) } else { here + distance }
            .min(self.length)
    }

    /// Adds a run of offsets, masks, tests and accesses on one value, for the reasoning about ranges.
    fn chain(&mut self) {
        let (mut from, integer, constant) = (self.source(), self.integer(), self.integer());
        for _ in 0..self.random.usize(2..8) {
            let (to, number) = (self.register(), Source::Constant(self.number()));
            let mask = Source::Constant(self.pick(&[7, 15, 255, i64::MAX]));
            let op = self.pick(&[Arithmetic::Add, Arithmetic::Sub]);
            let instrs = match self.random.u8(..9) {
                0 => vec![Instr::Wrapping(Wrapping::Add, to, from, number)],
                1 => vec![Instr::Wrapping(Wrapping::Sub, to, from, number)],
                2 => vec![Instr::Wrapping(Wrapping::And, to, from, mask)],
                3 | 4 => vec![Instr::Checked(op, to, from, number)],
                5 => vec![
                    Instr::Widen(constant, number),
                    Instr::Widen(integer, from),
                    Instr::Integer(op, integer, integer, constant),
                    Instr::Narrow(to, integer),
                ],
                6 => vec![Instr::Store(from, self.source()), Instr::Load(to, self.source())],
                _ => {
                    let test = self.pick(&[Test::Equal, Test::Less, Test::Below]);
                    let (a, b) = self.pick(&[(from, number), (number, from)]);
                    let skip = Instr::Branch(test, a, b, self.code.len() + 2);
                    self.code.extend([skip, Instr::Mix(to, Source::Register(to), from)]);
                    continue;
                }
            };
            self.code.extend(instrs);
            from = Source::Register(to);
        }
    }

    fn instruction(&mut self) -> Instr {
        use Wrapping::*;
        let wrapping = self.pick(&[Add, Sub, Mul, And, Or, Xor, Left, Right, NegatedSum, NotXor]);
        let arithmetic = {
            use Arithmetic::*;
            self.pick(&[Add, Sub, Mul, Div, Rem])
        };
        let (to, a, b) = (self.register(), self.source(), self.source());
        let (x, y, z) = (self.integer(), self.integer(), self.integer());
        match self.random.u8(..40) {
            0..10 => Instr::Wrapping(wrapping, to, a, b),
            10..15 => Instr::Checked(arithmetic, to, a, b),
            15 => Instr::Swap(to, self.register()),
            16..18 => Instr::Load(to, self.index()),
            18..20 => Instr::Store(self.index(), b),
            20 => Instr::Promote(to),
            21 => Instr::Mix(to, a, b),
            22 => Instr::Log(to, a),
            23..26 => Instr::Branch(
                self.pick(&[Test::Equal, Test::Less, Test::Below]),
                a,
                b,
                self.destination(),
            ),
            26..28 => {
                let bit = 1 << self.random.u8(..6);
                let bit = Source::Register(self.masked(bit));
                Instr::Branch(Test::Equal, bit, Source::Constant(0), self.destination())
            }
            28 if self.random.bool() => {
                let mask = self.pick(&[3, (1 << self.length.ilog2()) - 1, i64::MIN + 7]);
                Instr::JumpTo(self.masked(mask))
            }
            28..30 => {
                let number = i128::from(self.number()) << self.pick(&[0, 0, 1, 40]);
                Instr::Constant(x, number.to_string().parse().unwrap())
            }
            30..32 => Instr::Widen(x, a),
            32 => Instr::Narrow(to, x),
            33..37 => Instr::Integer(arithmetic, x, y, z),
            37 => Instr::BranchIfEqual(x, y, self.destination()),
            38 => Instr::BranchIfLess(x, y, self.destination()),
            _ => Instr::PromoteInteger(x),
        }
    }
}

fn program(seed: u64) -> Sample {
    let mut random = Rng::with_seed(seed);
    let (registers, length) = (random.u16(3..=REGISTERS) >> random.u8(..3), random.usize(6..120));
    let mut generator = Generator { random, registers: registers.max(3), length, code: Vec::new() };
    while generator.code.len() < length {
        if seed.is_multiple_of(2) && generator.random.u8(..4) == 0 {
            generator.chain();
        }
        let instr = generator.instruction();
        generator.code.push(instr);
    }
    // Twice, in case the first is skipped.
    let repeat = Instr::Branch(Test::Equal, Source::Constant(0), Source::Constant(0), 0);
    generator.code.extend([repeat.clone(), repeat]);
    Sample(generator.code)
}

fn settings(seed: u64) -> Vec<Options> {
    let (heap, jit) = (HeapConfig::default(), Config::default());
    let eager = Config { mode: Mode::Eager, ..jit };
    let passes = Passes::default().without(Pass::NAMED[seed as usize % Pass::NAMED.len()].1);
    let mut settings = modes().to_vec();
    settings.extend([
        engine_options(eager, HeapConfig { stress: true, ..heap }),
        engine_options(jit, HeapConfig { max_bytes: 64 << 10, ..heap }),
        engine_options(Config { passes, max_code_bytes: 20_000, ..eager }, heap),
    ]);
    settings
}

#[test]
fn random_programs_agree_with_the_model() {
    let seeds = std::env::var("TENTER_SEEDS").unwrap_or_else(|_| USUAL_SEEDS.to_owned());
    let (first, end) = seeds.split_once("..").expect("TENTER_SEEDS is FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let mut compiled = 0;
    for seed in seeds.clone() {
        let (sample, fuel) = (program(seed), 600);
        let room = if seed % 5 == 0 { 300 } else { usize::MAX };
        let Some(expected) = Outcome::of_model(&sample, fuel, room) else { continue };
        let mut ran_natively = 0;
        for (number, options) in settings(seed).into_iter().enumerate() {
            let mut runner = sample.runner(options, fuel, room);
            assert_eq!(Outcome::of_run(&mut runner), expected, "seed {seed}, setting {number}");
            ran_natively += usize::from(runner.stats().native_runs() > 0);
        }
        compiled += usize::from(ran_natively == settings(seed).len() - 1);
    }
    assert!(compiled * 10 >= seeds.count() * 7, "only {compiled} programs ran natively");
}
