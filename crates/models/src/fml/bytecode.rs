//! The bytecode file, read without any check of its references.

use std::rc::Rc;

use crate::Outcome;
use crate::console::stuck;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    Label,
    Lit,
    Printf,
    Array,
    Object,
    GetSlot,
    SetSlot,
    CallSlot,
    Call,
    SetLocal,
    GetLocal,
    SetGlobal,
    GetGlobal,
    Branch,
    Goto,
    Return,
    Drop,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    /// A constant's index or a local's.
    pub index: usize,
    pub count: usize,
}

#[derive(Debug)]
pub struct Method {
    pub name: usize,
    pub arity: usize,
    pub locals: usize,
    pub code: Vec<Instruction>,
}

#[derive(Debug)]
pub enum Constant {
    Integer(i32),
    Null,
    String(Rc<str>),
    Method(Method),
    Slot(usize),
    Class(Vec<usize>),
    Boolean(bool),
}

pub struct Program {
    pub constants: Vec<Constant>,
    pub globals: Vec<usize>,
    pub entry: usize,
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes(&mut self, count: usize) -> Outcome<&[u8]> {
        self.0.split_off(..count).map_or_else(|| stuck("the bytecode ends too early"), Ok)
    }

    fn number(&mut self, size: usize) -> Outcome<usize> {
        Ok(self.bytes(size)?.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn list<T>(&mut self, size: usize, item: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        (0..self.number(size)?).map(|_| item(self)).collect()
    }

    fn indices(&mut self) -> Outcome<Vec<usize>> {
        self.list(2, |reader| reader.number(2))
    }

    fn instruction(&mut self) -> Outcome<Instruction> {
        use Opcode::*;
        const OPCODES: [Opcode; 17] = [
            Label, Lit, Printf, Array, Object, GetSlot, SetSlot, CallSlot, Call, SetLocal,
            GetLocal, SetGlobal, GetGlobal, Branch, Goto, Return, Drop,
        ];
        let Some(&opcode) = OPCODES.get(self.number(1)?) else {
            return stuck("an opcode is unknown");
        };
        let index = self.number(if matches!(opcode, Array | Return | Drop) { 0 } else { 2 })?;
        let count = self.number(matches!(opcode, Printf | CallSlot | Call).into())?;
        Ok(Instruction { opcode, index, count })
    }

    fn constant(&mut self) -> Outcome<Constant> {
        Ok(match self.number(1)? {
            0 => Constant::Integer(self.number(4)? as i32),
            1 => Constant::Null,
            2 => {
                let length = self.number(4)?;
                let Ok(text) = str::from_utf8(self.bytes(length)?) else {
                    return stuck("a string is not UTF-8");
                };
                Constant::String(text.into())
            }
            3 => Constant::Method(Method {
                name: self.number(2)?,
                arity: self.number(1)?,
                locals: self.number(2)?,
                code: self.list(4, Self::instruction)?,
            }),
            4 => Constant::Slot(self.number(2)?),
            5 => Constant::Class(self.indices()?),
            6 => Constant::Boolean(self.number(1)? != 0),
            _ => return stuck("a constant's tag is unknown"),
        })
    }
}

impl Program {
    pub fn read(bytes: &[u8]) -> Outcome<Program> {
        let mut reader = Reader(bytes);
        Ok(Program {
            constants: reader.list(2, Reader::constant)?,
            globals: reader.indices()?,
            entry: reader.number(2)?,
        })
    }

    pub fn constant(&self, index: usize) -> Outcome<&Constant> {
        self.constants
            .get(index)
            .map_or_else(|| stuck(format!("there is no constant #{index}")), Ok)
    }

    pub fn string(&self, index: usize) -> Outcome<&str> {
        if let Constant::String(text) = self.constant(index)? {
            Ok(text)
        } else {
            stuck(format!("#{index} is no string"))
        }
    }
}
