//! The sample machine in plain Rust, to compare with.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use tenter_machine::{IntegerRegister, MAX_POSITIONS, Register, Runner};

use crate::sample::*;

/// A program whose integers grow past this would take too long.
const MAX_BITS: usize = 4096;

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub exit: Exit,
    pub pc: usize,
    pub words: Vec<i64>,
    pub integers: Vec<IBig>,
    pub memory: Vec<i64>,
    pub log: Log,
}

impl Outcome {
    pub fn of_run(runner: &mut Runner<Sample>) -> Outcome {
        let exit = runner.run(0).unwrap();
        let integer = |number| runner.get_integer(IntegerRegister(number)).to_string();
        Outcome {
            exit,
            pc: runner.position(),
            words: (0..REGISTERS).map(|number| runner.get(Register(number))).collect(),
            integers: (0..INTEGERS).map(|number| integer(number).parse().unwrap()).collect(),
            memory: runner.memory().to_vec(),
            log: runner.host().clone(),
        }
    }

    /// `None` if the integers grow too large.
    pub fn of_model(sample: &Sample, fuel: i64, room: usize) -> Option<Outcome> {
        let mut model = Outcome {
            exit: Exit::End,
            pc: 0,
            words: vec![0; REGISTERS.into()],
            integers: vec![IBig::ZERO; INTEGERS.into()],
            memory: vec![0; MEMORY_WORDS],
            log: Log { words: Vec::new(), room },
        };
        model.set(FUEL, Some(fuel));
        while let Some(instr) = sample.0.get(model.pc).filter(|_| model.exit == Exit::End) {
            match model.step(sample, instr) {
                Ok(pc) => model.pc = pc,
                Err(exit) => model.exit = exit,
            }
            if model.integers.iter().any(|integer| integer.bit_len() > MAX_BITS) {
                return None;
            }
        }
        Some(model)
    }

    fn get(&self, register: Register) -> i64 {
        self.words[usize::from(register.0)]
    }

    fn read(&self, source: Source) -> i64 {
        match source {
            Source::Register(register) => self.get(register),
            Source::Constant(number) => number,
        }
    }

    fn integer(&self, register: IntegerRegister) -> &IBig {
        &self.integers[usize::from(register.0)]
    }

    /// Returns the next position, as the two below do.
    fn set(&mut self, to: Register, result: Option<i64>) -> usize {
        self.pc + result.map(|result| self.words[usize::from(to.0)] = result).map_or(2, |()| 1)
    }

    fn set_integer(&mut self, to: IntegerRegister, result: Option<IBig>) -> usize {
        self.pc + result.map(|result| self.integers[usize::from(to.0)] = result).map_or(2, |()| 1)
    }

    fn branch(&mut self, taken: bool, to: usize) -> Result<usize, Exit> {
        if taken && to <= self.pc {
            self.use_fuel()?;
        }
        Ok(if taken { to } else { self.pc + 1 })
    }

    fn use_fuel(&mut self) -> Result<(), Exit> {
        let left = Some(self.get(FUEL) - 1).filter(|&left| left >= 0).ok_or(Exit::OutOfFuel)?;
        self.set(FUEL, Some(left));
        Ok(())
    }

    fn step(&mut self, sample: &Sample, instr: &Instr) -> Result<usize, Exit> {
        Ok(match *instr {
            Instr::Wrapping(op, to, a, b) => {
                self.set(to, Some(wrapping(op, self.read(a), self.read(b))))
            }
            Instr::Checked(op, to, a, b) => self.set(to, checked(op, self.read(a), self.read(b))),
            Instr::Swap(a, b) => {
                self.words.swap(a.0.into(), b.0.into());
                self.pc + 1
            }
            Instr::Load(to, index) => {
                self.set(to, self.memory.get(self.read(index) as usize).copied())
            }
            Instr::Store(index, word) => {
                let (index, word) = (self.read(index) as usize, self.read(word));
                self.pc + self.memory.get_mut(index).map(|cell| *cell = word).map_or(2, |()| 1)
            }
            Instr::Promote(_) | Instr::PromoteInteger(_) => self.pc + 1,
            Instr::Mix(to, a, b) => self.set(to, Some(sample.mix([self.read(a), self.read(b)]))),
            Instr::Log(to, word) => {
                let word = self.read(word);
                let result = self.log.append(&mut self.memory, [word])?;
                self.set(to, Some(result))
            }
            Instr::Branch(test, a, b, to) => {
                let (a, b) = (self.read(a), self.read(b));
                let taken = match test {
                    Test::Equal => a == b,
                    Test::Less => a < b,
                    Test::Below => (a as u64) < b as u64,
                };
                self.branch(taken, to)?
            }
            Instr::JumpTo(register) => match self.get(register) as usize {
                to @ ..MAX_POSITIONS => self.use_fuel().map(|()| to)?,
                _ => self.pc + 2,
            },
            Instr::Constant(to, ref number) => {
                self.set_integer(to, number.to_string().parse().ok())
            }
            Instr::Widen(to, word) => self.set_integer(to, Some(self.read(word).into())),
            Instr::Narrow(to, from) => self.set(to, self.integer(from).try_into().ok()),
            Instr::Integer(op, to, a, b) => {
                let (a, b) = (self.integer(a), self.integer(b));
                let result = match op {
                    Arithmetic::Add => Some(a + b),
                    Arithmetic::Sub => Some(a - b),
                    Arithmetic::Mul => Some(a * b),
                    Arithmetic::Div => (!b.is_zero()).then(|| a / b),
                    Arithmetic::Rem => (!b.is_zero()).then(|| a % b),
                };
                self.set_integer(to, result)
            }
            Instr::BranchIfEqual(a, b, to) => {
                self.branch(self.integer(a) == self.integer(b), to)?
            }
            Instr::BranchIfLess(a, b, to) => self.branch(self.integer(a) < self.integer(b), to)?,
        })
    }
}

fn wrapping(op: Wrapping, a: i64, b: i64) -> i64 {
    match op {
        Wrapping::Add => a.wrapping_add(b),
        Wrapping::Sub => a.wrapping_sub(b),
        Wrapping::Mul => a.wrapping_mul(b),
        Wrapping::And => a & b,
        Wrapping::Or => a | b,
        Wrapping::Xor => a ^ b,
        Wrapping::Left => a << (b & 63),
        Wrapping::Right => a >> (b & 63),
        Wrapping::NegatedSum => a.wrapping_add(b).wrapping_neg(),
        Wrapping::NotXor => !(a ^ b),
    }
}

fn checked(op: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Sub => a.checked_sub(b),
        Arithmetic::Mul => a.checked_mul(b),
        Arithmetic::Div => a.checked_div(b),
        Arithmetic::Rem => a.checked_rem(b),
    }
}
