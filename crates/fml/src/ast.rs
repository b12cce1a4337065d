//! The syntax tree. Nodes live in one vector, so that no depth can overflow a stack when dropped.

use std::rc::Rc;

use tenter_source::Span;

pub(crate) type Text = Rc<str>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(u32);

/// A function or a method.
#[derive(Debug)]
pub(crate) struct Function {
    pub name: Text,
    pub parameters: Vec<(Text, Span)>,
    pub body: NodeId,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Member {
    Field(Text, NodeId),
    Method(Function),
}

#[derive(Debug)]
pub(crate) enum Item {
    Function(Function),
    Expression(NodeId),
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Null,
    Integer(i32),
    Boolean(bool),
    Block(Rc<[NodeId]>),
    Variable {
        name: Text,
        value: NodeId,
    },
    Array {
        size: NodeId,
        value: NodeId,
    },
    Object {
        extends: NodeId,
        members: Rc<[Member]>,
    },
    AccessVariable {
        name: Text,
    },
    AccessField {
        object: NodeId,
        field: Text,
    },
    AccessArray {
        array: NodeId,
        index: NodeId,
    },
    AssignVariable {
        name: Text,
        value: NodeId,
    },
    AssignField {
        object: NodeId,
        field: Text,
        value: NodeId,
    },
    AssignArray {
        array: NodeId,
        index: NodeId,
        value: NodeId,
    },
    CallFunction {
        name: Text,
        arguments: Rc<[NodeId]>,
    },
    CallMethod {
        object: NodeId,
        name: Text,
        arguments: Rc<[NodeId]>,
    },
    /// Escapes in the format are still undecoded.
    Print {
        format: Text,
        arguments: Rc<[NodeId]>,
    },
    Loop {
        condition: NodeId,
        body: NodeId,
    },
    Conditional {
        condition: NodeId,
        consequent: NodeId,
        alternative: NodeId,
    },
}

/// A parsed program. It displays as an indented outline.
#[derive(Debug, Default)]
pub struct Ast {
    /// Each with the span that its faults point to: for an operation, the operator or name.
    nodes: Vec<(Node, Span)>,
    pub(crate) items: Vec<Item>,
}

impl Ast {
    pub(crate) fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.nodes.push((node, span));
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize].0
    }

    pub(crate) fn span(&self, id: NodeId) -> Span {
        self.nodes[id.0 as usize].1
    }
}
