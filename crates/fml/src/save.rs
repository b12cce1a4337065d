//! Writes a bytecode file.

use crate::bytecode::{Constant, Index, Local, Op, Program};

impl Op {
    /// The opcode, the operand of two bytes, and the one of one byte.
    pub(crate) fn encoding(self) -> (u8, Option<u16>, Option<u8>) {
        match self {
            Op::Label(Index(name)) => (0x00, Some(name), None),
            Op::Literal(Index(value)) => (0x01, Some(value), None),
            Op::Print(Index(format), count) => (0x02, Some(format), Some(count)),
            Op::Array => (0x03, None, None),
            Op::Object(Index(class)) => (0x04, Some(class), None),
            Op::GetField(Index(name)) => (0x05, Some(name), None),
            Op::SetField(Index(name)) => (0x06, Some(name), None),
            Op::CallMethod(Index(name), count) => (0x07, Some(name), Some(count)),
            Op::CallFunction(Index(name), count) => (0x08, Some(name), Some(count)),
            Op::SetLocal(Local(local)) => (0x09, Some(local), None),
            Op::GetLocal(Local(local)) => (0x0A, Some(local), None),
            Op::SetGlobal(Index(name)) => (0x0B, Some(name), None),
            Op::GetGlobal(Index(name)) => (0x0C, Some(name), None),
            Op::Branch(Index(label)) => (0x0D, Some(label), None),
            Op::Goto(Index(label)) => (0x0E, Some(label), None),
            Op::Return => (0x0F, None, None),
            Op::Drop => (0x10, None, None),
        }
    }
}

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = (self.constants.len() as u16).to_le_bytes().to_vec();
        self.constants.iter().for_each(|constant| put_constant(&mut bytes, constant));
        put_indices(&mut bytes, &self.globals);
        bytes.extend(self.entry.0.to_le_bytes());
        bytes
    }
}

fn put_indices(bytes: &mut Vec<u8>, indices: &[Index]) {
    bytes.extend((indices.len() as u16).to_le_bytes());
    bytes.extend(indices.iter().flat_map(|index| index.0.to_le_bytes()));
}

fn put_constant(bytes: &mut Vec<u8>, constant: &Constant) {
    match constant {
        Constant::Integer(number) => {
            bytes.push(0x00);
            bytes.extend(number.to_le_bytes());
        }
        Constant::Null => bytes.push(0x01),
        Constant::String(text) => {
            bytes.push(0x02);
            bytes.extend((text.len() as u32).to_le_bytes());
            bytes.extend(text.bytes());
        }
        Constant::Method(method) => {
            bytes.push(0x03);
            bytes.extend(method.name.0.to_le_bytes());
            bytes.push(method.arity);
            bytes.extend(method.locals.to_le_bytes());
            bytes.extend((method.code.len() as u32).to_le_bytes());
            for (opcode, wide, narrow) in method.code.iter().map(|op| op.encoding()) {
                bytes.push(opcode);
                bytes.extend(wide.into_iter().flat_map(u16::to_le_bytes).chain(narrow));
            }
        }
        Constant::Slot(name) => {
            bytes.push(0x04);
            bytes.extend(name.0.to_le_bytes());
        }
        Constant::Class(members) => {
            bytes.push(0x05);
            put_indices(bytes, members);
        }
        Constant::Boolean(truth) => bytes.extend([0x06, u8::from(*truth)]),
    }
}
