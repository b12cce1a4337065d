//! The syntax tree. Nodes live in one vector, so that no depth can overflow a stack when dropped.

use std::fmt;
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

#[derive(Clone, Copy)]
enum Row<'a> {
    Node(NodeId),
    Field(&'a str, NodeId),
    Function(&'a Function),
}

impl Ast {
    fn outline<'a>(&'a self, row: Row<'a>) -> (String, Vec<Row<'a>>) {
        let rows = |first: &[NodeId], rest: &[NodeId]| {
            first.iter().chain(rest).map(|&id| Row::Node(id)).collect::<Vec<_>>()
        };
        let id = match row {
            Row::Node(id) => id,
            Row::Field(name, value) => return (format!("Variable {name}"), rows(&[value], &[])),
            Row::Function(Function { name, parameters, body, .. }) => {
                let names: Vec<&str> = parameters.iter().map(|(name, _)| &**name).collect();
                return (format!("Function {name}({})", names.join(", ")), rows(&[*body], &[]));
            }
        };
        match self.node(id) {
            Node::Null => ("Null".to_owned(), Vec::new()),
            Node::Integer(number) => (format!("Integer {number}"), Vec::new()),
            Node::Boolean(truth) => (format!("Boolean {truth}"), Vec::new()),
            Node::Block(items) => ("Block".to_owned(), rows(items, &[])),
            Node::Variable { name, value } => self.outline(Row::Field(name, *value)),
            Node::Array { size, value } => ("Array".to_owned(), rows(&[*size, *value], &[])),
            Node::Object { extends, members } => {
                let members = members.iter().map(|member| match member {
                    Member::Field(name, value) => Row::Field(name, *value),
                    Member::Method(method) => Row::Function(method),
                });
                ("Object".to_owned(), [Row::Node(*extends)].into_iter().chain(members).collect())
            }
            Node::AccessVariable { name } => (format!("AccessVariable {name}"), Vec::new()),
            Node::AccessField { object, field } => {
                (format!("AccessField {field}"), rows(&[*object], &[]))
            }
            Node::AccessArray { array, index } => {
                ("AccessArray".to_owned(), rows(&[*array, *index], &[]))
            }
            Node::AssignVariable { name, value } => {
                (format!("AssignVariable {name}"), rows(&[*value], &[]))
            }
            Node::AssignField { object, field, value } => {
                (format!("AssignField {field}"), rows(&[*object, *value], &[]))
            }
            Node::AssignArray { array, index, value } => {
                ("AssignArray".to_owned(), rows(&[*array, *index, *value], &[]))
            }
            Node::CallFunction { name, arguments } => {
                (format!("CallFunction {name}"), rows(arguments, &[]))
            }
            Node::CallMethod { object, name, arguments } => {
                (format!("CallMethod {name}"), rows(&[*object], arguments))
            }
            Node::Print { format, arguments } => {
                (format!("Print {format:?}"), rows(arguments, &[]))
            }
            Node::Loop { condition, body } => ("Loop".to_owned(), rows(&[*condition, *body], &[])),
            Node::Conditional { condition, consequent, alternative } => {
                ("Conditional".to_owned(), rows(&[*condition, *consequent, *alternative], &[]))
            }
        }
    }
}

impl fmt::Display for Ast {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        /// Keeps the outline of a very deep tree linear in its size.
        const MAX_INDENT: usize = 200;
        let top = self.items.iter().rev().map(|item| match item {
            Item::Function(function) => (0, Row::Function(function)),
            Item::Expression(id) => (0, Row::Node(*id)),
        });
        let mut pending: Vec<(usize, Row)> = top.collect();
        while let Some((indent, row)) = pending.pop() {
            let (text, children) = self.outline(row);
            writeln!(f, "{:indent$}{text}", "")?;
            pending.extend(
                children.into_iter().rev().map(|child| (MAX_INDENT.min(indent + 2), child)),
            );
        }
        Ok(())
    }
}
