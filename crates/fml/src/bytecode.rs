//! FML's own stack bytecode, as its files hold it.

use tenter_source::Span;

use crate::ast::Text;

/// An index into the constant pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Index(pub u16);

/// An index into a frame: the receiver, the arguments, then the locals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Label(Index),
    Literal(Index),
    Print(Index, u8),
    Array,
    Object(Index),
    GetField(Index),
    SetField(Index),
    /// The count includes the receiver.
    CallMethod(Index, u8),
    CallFunction(Index, u8),
    SetLocal(Local),
    GetLocal(Local),
    SetGlobal(Index),
    GetGlobal(Index),
    Branch(Index),
    Goto(Index),
    Return,
    Drop,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Method {
    pub name: Index,
    /// Includes the receiver.
    pub arity: u8,
    pub locals: u16,
    pub code: Vec<Op>,
    /// One for each instruction, or none if the method was loaded from a file.
    pub spans: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Integer(i32),
    Null,
    String(Text),
    Method(Method),
    Slot(Index),
    Class(Vec<Index>),
    Boolean(bool),
}

/// It displays as a listing. Only a checked one has indices that refer to the right constants.
#[derive(Debug)]
pub struct Program {
    pub(crate) constants: Vec<Constant>,
    /// Slots and methods.
    pub(crate) globals: Vec<Index>,
    pub(crate) entry: Index,
}

impl Program {
    pub(crate) fn constant(&self, index: Index) -> &Constant {
        &self.constants[usize::from(index.0)]
    }

    /// The text of a string, or the name of a slot or method.
    pub(crate) fn text(&self, index: Index) -> &str {
        match *self.constant(index) {
            Constant::String(ref text) => text,
            Constant::Slot(name) | Constant::Method(Method { name, .. }) => self.text(name),
            ref other => unreachable!("{other:?} has no name"),
        }
    }

    pub(crate) fn methods(&self) -> impl Iterator<Item = (Index, &Method)> {
        let indexed = (0..).map(Index).zip(&self.constants);
        indexed.filter_map(|(index, constant)| {
            if let Constant::Method(method) = constant { Some((index, method)) } else { None }
        })
    }

    /// The slots and the methods of a class.
    pub(crate) fn members(&self, class: Index) -> (Vec<Index>, Vec<Index>) {
        let Constant::Class(members) = self.constant(class) else {
            unreachable!("the index is a class's")
        };
        members.iter().partition(|&&member| matches!(self.constant(member), Constant::Slot(_)))
    }
}
