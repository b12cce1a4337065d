//! Reads a bytecode file and checks its references.

use tenter_source::Diagnostic;

use crate::bytecode::{Constant, Index, Local, Method, Op, Program};

type Loaded<T> = Result<T, String>;

impl Program {
    /// Decodes a file, which may still fail its checks.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Program, Diagnostic> {
        Reader { bytes, offset: 0 }.program().map_err(|problem| invalid(name, &problem))
    }
}

pub(crate) fn invalid(file: &str, problem: &str) -> Diagnostic {
    Diagnostic::new(format!("{file} is not valid FML bytecode: {problem}"))
}

struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Loaded<&'a [u8]> {
        let taken = self.bytes[self.offset..]
            .get(..count)
            .ok_or_else(|| format!("it ends too early, after {} bytes", self.bytes.len()))?;
        self.offset += count;
        Ok(taken)
    }

    fn array<const N: usize>(&mut self) -> Loaded<[u8; N]> {
        self.take(N).map(|bytes| std::array::from_fn(|index| bytes[index]))
    }

    fn byte(&mut self) -> Loaded<u8> {
        self.array().map(u8::from_le_bytes)
    }

    fn short(&mut self) -> Loaded<u16> {
        self.array().map(u16::from_le_bytes)
    }

    fn length(&mut self) -> Loaded<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }

    fn index(&mut self) -> Loaded<Index> {
        self.short().map(Index)
    }

    fn list<T>(&mut self, element: fn(&mut Self) -> Loaded<T>) -> Loaded<Vec<T>> {
        (0..self.short()?).map(|_| element(self)).collect()
    }

    fn unknown<T>(&self, what: &str, byte: u8) -> Loaded<T> {
        Err(format!("unknown {what} {byte:#04x} at byte {}", self.offset - 1))
    }

    fn program(&mut self) -> Loaded<Program> {
        Ok(Program {
            constants: self.list(Self::constant)?,
            globals: self.list(Self::index)?,
            entry: self.index()?,
        })
    }

    fn constant(&mut self) -> Loaded<Constant> {
        Ok(match self.byte()? {
            0x00 => Constant::Integer(i32::from_le_bytes(self.array()?)),
            0x01 => Constant::Null,
            0x02 => {
                let (length, start) = (self.length()?, self.offset);
                Constant::String(
                    str::from_utf8(self.take(length)?)
                        .map_err(|_| format!("the string at byte {start} is not UTF-8"))?
                        .into(),
                )
            }
            0x03 => {
                let (name, arity, locals) = (self.index()?, self.byte()?, self.short()?);
                let code = (0..self.length()?).map(|_| self.op()).collect::<Loaded<_>>()?;
                Constant::Method(Method { name, arity, locals, code, spans: Vec::new() })
            }
            0x04 => Constant::Slot(self.index()?),
            0x05 => Constant::Class(self.list(Self::index)?),
            0x06 => match self.byte()? {
                truth @ (0 | 1) => Constant::Boolean(truth == 1),
                other => return self.unknown("boolean", other),
            },
            other => return self.unknown("constant tag", other),
        })
    }

    fn op(&mut self) -> Loaded<Op> {
        Ok(match self.byte()? {
            0x00 => Op::Label(self.index()?),
            0x01 => Op::Literal(self.index()?),
            0x02 => Op::Print(self.index()?, self.byte()?),
            0x03 => Op::Array,
            0x04 => Op::Object(self.index()?),
            0x05 => Op::GetField(self.index()?),
            0x06 => Op::SetField(self.index()?),
            0x07 => Op::CallMethod(self.index()?, self.byte()?),
            0x08 => Op::CallFunction(self.index()?, self.byte()?),
            0x09 => Op::SetLocal(Local(self.short()?)),
            0x0A => Op::GetLocal(Local(self.short()?)),
            0x0B => Op::SetGlobal(self.index()?),
            0x0C => Op::GetGlobal(self.index()?),
            0x0D => Op::Branch(self.index()?),
            0x0E => Op::Goto(self.index()?),
            0x0F => Op::Return,
            0x10 => Op::Drop,
            other => return self.unknown("opcode", other),
        })
    }
}

/// A sort of constant, and how to recognise it.
type Sort = (&'static str, fn(&Constant) -> bool);

const STRING: Sort = ("a string", |constant| matches!(constant, Constant::String(_)));
const LITERAL: Sort = ("an integer, a boolean or null", |constant| {
    matches!(constant, Constant::Integer(_) | Constant::Boolean(_) | Constant::Null)
});
const CLASS: Sort = ("a class", |constant| matches!(constant, Constant::Class(_)));
const MEMBER: Sort =
    ("a slot or a method", |constant| matches!(constant, Constant::Slot(_) | Constant::Method(_)));
const METHOD: Sort = ("a method", |constant| matches!(constant, Constant::Method(_)));

pub(crate) fn check(program: &Program) -> Loaded<()> {
    let require = |Index(index): Index, (sort, matches): Sort| match program
        .constants
        .get(usize::from(index))
    {
        Some(constant) if matches(constant) => Ok(()),
        Some(_) => Err(format!("#{index} is not {sort}")),
        None => Err(format!("there is no constant #{index}")),
    };
    for (index, constant) in program.constants.iter().enumerate() {
        let checked = match constant {
            Constant::Slot(name) | Constant::Method(Method { name, .. }) => require(*name, STRING),
            Constant::Class(members) => {
                members.iter().try_for_each(|&member| require(member, MEMBER))
            }
            _ => Ok(()),
        };
        checked.map_err(|problem| format!("in constant #{index}, {problem}"))?;
    }
    for (_, method) in program.methods() {
        for (at, &op) in method.code.iter().enumerate() {
            let checked = match op {
                Op::Literal(index) => require(index, LITERAL),
                Op::Object(index) => require(index, CLASS),
                Op::CallMethod(_, 0) => Err("a method call has no receiver".to_owned()),
                Op::Label(name)
                | Op::Branch(name)
                | Op::Goto(name)
                | Op::GetField(name)
                | Op::SetField(name) => require(name, STRING),
                Op::Print(name, _) | Op::CallMethod(name, _) | Op::CallFunction(name, _) => {
                    require(name, STRING)
                }
                Op::SetGlobal(name) | Op::GetGlobal(name) => require(name, STRING),
                Op::SetLocal(Local(local)) | Op::GetLocal(Local(local))
                    if u32::from(local) >= u32::from(method.arity) + u32::from(method.locals) =>
                {
                    Err(format!("there is no local ::{local}"))
                }
                _ => Ok(()),
            };
            checked.map_err(|problem| program.complaint(method, at, &problem))?;
        }
    }
    program
        .globals
        .iter()
        .try_for_each(|&global| require(global, MEMBER))
        .map_err(|problem| format!("among the globals, {problem}"))?;
    require(program.entry, METHOD).map_err(|problem| format!("as the entry, {problem}"))
}
