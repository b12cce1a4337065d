//! A machine that uses the whole interface.

use tenter_machine::{
    BigInt, Context, IntegerRegister, Layout, Machine, Mode, Next, Options, Register, Runner, Step,
    Word,
};

/// More than the JIT keeps in the processor's registers.
pub const REGISTERS: u16 = 40;
pub const INTEGERS: u16 = 6;
pub const MEMORY_WORDS: usize = 16;
/// Every jump that may go backwards uses up one.
pub const FUEL: Register = Register(0);

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Register(Register),
    Constant(i64),
}

#[derive(Clone, Copy, Debug)]
pub enum Wrapping {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Left,
    Right,
    NegatedSum,
    NotXor,
}

#[derive(Clone, Copy, Debug)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Equal,
    Less,
    Below,
}

/// An instruction that has no result for its operands skips the following one.
#[derive(Clone, Debug)]
pub enum Instr {
    Wrapping(Wrapping, Register, Source, Source),
    Checked(Arithmetic, Register, Source, Source),
    Swap(Register, Register),
    Load(Register, Source),
    Store(Source, Source),
    Promote(Register),
    Mix(Register, Source, Source),
    /// Logs the word, and changes memory. The host refuses once its log is full.
    Log(Register, Source),
    Branch(Test, Source, Source, usize),
    JumpTo(Register),
    Constant(IntegerRegister, BigInt),
    Widen(IntegerRegister, Source),
    Narrow(Register, IntegerRegister),
    Integer(Arithmetic, IntegerRegister, IntegerRegister, IntegerRegister),
    BranchIfEqual(IntegerRegister, IntegerRegister, usize),
    BranchIfLess(IntegerRegister, IntegerRegister, usize),
    PromoteInteger(IntegerRegister),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    End,
    OutOfFuel,
    LogFull,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Log {
    pub words: Vec<i64>,
    pub room: usize,
}

impl Log {
    pub fn append(&mut self, memory: &mut [i64], [word]: [i64; 1]) -> Result<i64, Exit> {
        if self.words.len() == self.room {
            return Err(Exit::LogFull);
        }
        self.words.push(word);
        memory[word as usize % MEMORY_WORDS] ^= word;
        Ok(self.words.len() as i64)
    }
}

pub struct Sample(pub Vec<Instr>);

impl Sample {
    pub fn mix(&self, [a, b]: [i64; 2]) -> i64 {
        a.rotate_left(7) ^ b ^ self.0.len() as i64
    }

    pub fn runner(&self, options: Options, fuel: i64, room: usize) -> Runner<'_, Sample> {
        let mut runner = Runner::new(self, Log { words: Vec::new(), room }, options).unwrap();
        runner.set(FUEL, fuel);
        runner
    }
}

pub fn modes() -> [Options; 3] {
    [Mode::Off, Mode::On, Mode::Eager].map(|mode| Options::default().unpaced().jit(mode))
}

fn read<C: Context>(cx: &Step<C>, source: Source) -> Word<C> {
    match source {
        Source::Register(register) => cx.get(register),
        Source::Constant(number) => cx.word(number),
    }
}

fn branch<C: Context<Machine = Sample>>(cx: Step<C>, pc: usize, taken: bool, to: usize) -> Next<C> {
    if !taken {
        return cx.next(pc + 1);
    } else if to > pc {
        return cx.jump(to);
    }
    let fuel = cx.get(FUEL);
    if cx.less(0, fuel) { cx.set(FUEL, fuel - 1).jump(to) } else { cx.stop(Exit::OutOfFuel) }
}

impl Machine for Sample {
    type Host = Log;
    type Exit = Exit;

    fn layout(&self) -> Layout {
        let layout = Layout::default().registers(REGISTERS.into()).memory(MEMORY_WORDS);
        layout.integer_registers(INTEGERS.into())
    }

    fn describe(&self, pc: usize) -> String {
        format!("{pc} {:?}", self.0.get(pc))
    }

    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
        let Some(instr) = self.0.get(pc) else { return cx.stop(Exit::End) };
        let set = |cx: Step<C>, to: Register, result: Option<Word<C>>| match result {
            Some(result) => cx.set(to, result).next(pc + 1),
            None => cx.jump(pc + 2),
        };
        match *instr {
            Instr::Wrapping(op, to, a, b) => {
                let (a, b) = (read(&cx, a), read(&cx, b));
                let result = match op {
                    Wrapping::Add => a + b,
                    Wrapping::Sub => a - b,
                    Wrapping::Mul => a * b,
                    Wrapping::And => a & b,
                    Wrapping::Or => a | b,
                    Wrapping::Xor => a ^ b,
                    Wrapping::Left => a << b,
                    Wrapping::Right => a >> b,
                    Wrapping::NegatedSum => -(a + b),
                    Wrapping::NotXor => !(a ^ b),
                };
                set(cx, to, Some(result))
            }
            Instr::Checked(op, to, a, b) => {
                let (a, b) = (read(&cx, a), read(&cx, b));
                let result = match op {
                    Arithmetic::Add => cx.checked_add(a, b),
                    Arithmetic::Sub => cx.checked_sub(a, b),
                    Arithmetic::Mul => cx.checked_mul(a, b),
                    Arithmetic::Div => cx.checked_div(a, b),
                    Arithmetic::Rem => cx.checked_rem(a, b),
                };
                set(cx, to, result)
            }
            Instr::Swap(a, b) => {
                let (first, second) = (cx.get(a), cx.get(b));
                cx.set(a, second).set(b, first).next(pc + 1)
            }
            Instr::Load(to, index) => {
                let result = cx.address(read(&cx, index)).map(|address| cx.load(address));
                set(cx, to, result)
            }
            Instr::Store(index, word) => match (cx.address(read(&cx, index)), read(&cx, word)) {
                (Some(address), word) => cx.store(address, word).next(pc + 1),
                (None, _) => cx.jump(pc + 2),
            },
            Instr::Promote(register) => {
                cx.promote(cx.get(register));
                cx.next(pc + 1)
            }
            Instr::Mix(to, a, b) => {
                let result = cx.pure(Sample::mix, [read(&cx, a), read(&cx, b)]);
                set(cx, to, Some(result))
            }
            Instr::Log(to, word) => {
                let word = read(&cx, word);
                let (effects, result) = cx.call(Log::append, [word]);
                effects.set(to, result).next(pc + 1)
            }
            Instr::Branch(test, a, b, to) => {
                let (a, b) = (read(&cx, a), read(&cx, b));
                let taken = match test {
                    Test::Equal => cx.equal(a, b),
                    Test::Less => cx.less(a, b),
                    Test::Below => cx.below(a, b),
                };
                branch(cx, pc, taken, to)
            }
            Instr::JumpTo(register) => match (cx.target(cx.get(register)), cx.get(FUEL)) {
                (None, _) => cx.jump(pc + 2),
                (Some(target), fuel) if cx.less(0, fuel) => cx.set(FUEL, fuel - 1).jump_to(target),
                _ => cx.stop(Exit::OutOfFuel),
            },
            Instr::Constant(to, ref number) => {
                let result = cx.integer(number);
                cx.set_integer(to, result).next(pc + 1)
            }
            Instr::Widen(to, word) => {
                let result = cx.widen(read(&cx, word));
                cx.set_integer(to, result).next(pc + 1)
            }
            Instr::Narrow(to, from) => {
                let result = cx.narrow(cx.get_integer(from));
                set(cx, to, result)
            }
            Instr::Integer(op, to, a, b) => {
                let (a, b) = (cx.get_integer(a), cx.get_integer(b));
                let result = match op {
                    Arithmetic::Add => Some(cx.integer_add(a, b)),
                    Arithmetic::Sub => Some(cx.integer_sub(a, b)),
                    Arithmetic::Mul => Some(cx.integer_mul(a, b)),
                    Arithmetic::Div => cx.integer_div(a, b),
                    Arithmetic::Rem => cx.integer_rem(a, b),
                };
                match result {
                    Some(result) => cx.set_integer(to, result).next(pc + 1),
                    None => cx.jump(pc + 2),
                }
            }
            Instr::BranchIfEqual(a, b, to) => {
                let taken = cx.integer_equal(cx.get_integer(a), cx.get_integer(b));
                branch(cx, pc, taken, to)
            }
            Instr::BranchIfLess(a, b, to) => {
                let taken = cx.integer_less(cx.get_integer(a), cx.get_integer(b));
                branch(cx, pc, taken, to)
            }
            Instr::PromoteInteger(register) => {
                cx.promote_integer(cx.get_integer(register));
                cx.next(pc + 1)
            }
        }
    }
}
