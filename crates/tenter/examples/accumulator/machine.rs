//! A bytecode machine with an accumulator and 256 registers.

use tenter::machine::{Context, Layout, Machine, Next, Register, Step};

pub const JUMP_IF_A: u8 = 0;
pub const MOV_A_R: u8 = 1;
pub const MOV_R_A: u8 = 2;
pub const ADD_R_TO_A: u8 = 3;
pub const DECR_A: u8 = 4;
pub const RETURN_A: u8 = 5;

/// Squares the accumulator by adding it to itself that many times.
#[rustfmt::skip]
pub const SQUARE: &[u8] = &[
    MOV_A_R, 0, MOV_A_R, 1,                // count = a; term = a
    MOV_R_A, 0, DECR_A, MOV_A_R, 0,        // 4: count -= 1
    MOV_R_A, 2, ADD_R_TO_A, 1, MOV_A_R, 2, // sum += term
    MOV_R_A, 0, JUMP_IF_A, 4,              // if count != 0, go to 4
    MOV_R_A, 2, RETURN_A,                  // return sum
];

pub struct Accumulator<'a> {
    pub bytecode: &'a [u8],
}

#[derive(Debug, PartialEq, Eq)]
pub enum Exit {
    Returned,
    BadOpcode(u8),
}

pub const ACC: Register = Register(0);

fn register(number: u8) -> Register {
    Register(1 + u16::from(number))
}

impl Machine for Accumulator<'_> {
    type Host = ();
    type Exit = Exit;

    fn layout(&self) -> Layout {
        Layout::default().registers(1 + 256)
    }

    #[inline(always)]
    fn step<C: Context<Machine = Self>>(&self, cx: Step<C>, pc: usize) -> Next<C> {
        let operand = || self.bytecode[pc + 1];
        match self.bytecode[pc] {
            JUMP_IF_A if cx.equal(cx.get(ACC), 0) => cx.next(pc + 2),
            JUMP_IF_A => cx.jump(operand().into()),
            MOV_A_R => {
                let acc = cx.get(ACC);
                cx.set(register(operand()), acc).next(pc + 2)
            }
            MOV_R_A => {
                let word = cx.get(register(operand()));
                cx.set(ACC, word).next(pc + 2)
            }
            ADD_R_TO_A => {
                let sum = cx.get(ACC) + cx.get(register(operand()));
                cx.set(ACC, sum).next(pc + 2)
            }
            DECR_A => {
                let less = cx.get(ACC) - 1;
                cx.set(ACC, less).next(pc + 1)
            }
            RETURN_A => cx.stop(Exit::Returned),
            opcode => cx.stop(Exit::BadOpcode(opcode)),
        }
    }
}
