//! A tree as tagged records and lists, which is all that a writer needs to know.

use crate::ast::{Ast, Function, Item, Member, Node, NodeId};

#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Top,
    Node(NodeId),
    Field(&'a str, NodeId),
    Function(&'a Function),
}

pub(super) enum View<'a> {
    Integer(i32),
    Boolean(bool),
    Name(&'a str),
    Format(&'a str),
    List(Vec<View<'a>>),
    Record(Vec<(&'static str, View<'a>)>),
    Tree(Place<'a>),
}

impl Ast {
    /// The tag, and the content if there is any.
    pub(super) fn open<'a>(&'a self, place: Place<'a>) -> (&'static str, Option<View<'a>>) {
        use View::{Format, List, Name, Record, Tree};
        let tree = |id: &NodeId| Tree(Place::Node(*id));
        let trees = |ids: &[NodeId]| List(ids.iter().map(tree).collect());
        let (tag, fields) = match place {
            Place::Top => {
                let items = self.items.iter().map(|item| match item {
                    Item::Function(function) => Tree(Place::Function(function)),
                    Item::Expression(id) => tree(id),
                });
                return ("Top", Some(List(items.collect())));
            }
            Place::Field(name, value) => {
                ("Variable", vec![("name", Name(name)), ("value", tree(&value))])
            }
            Place::Function(Function { name, parameters, body, .. }) => {
                let names = List(parameters.iter().map(|(name, _)| Name(name)).collect());
                (
                    "Function",
                    vec![("name", Name(name)), ("parameters", names), ("body", tree(body))],
                )
            }
            Place::Node(id) => match self.node(id) {
                Node::Null => return ("Null", None),
                Node::Integer(number) => return ("Integer", Some(View::Integer(*number))),
                Node::Boolean(truth) => return ("Boolean", Some(View::Boolean(*truth))),
                Node::Block(items) => return ("Block", Some(trees(items))),
                Node::Variable { name, value } => return self.open(Place::Field(name, *value)),
                Node::Array { size, value } => {
                    ("Array", vec![("size", tree(size)), ("value", tree(value))])
                }
                Node::Object { extends, members } => {
                    let members = members.iter().map(|member| match member {
                        Member::Field(name, value) => Tree(Place::Field(name, *value)),
                        Member::Method(method) => Tree(Place::Function(method)),
                    });
                    (
                        "Object",
                        vec![("extends", tree(extends)), ("members", List(members.collect()))],
                    )
                }
                Node::AccessVariable { name } => ("AccessVariable", vec![("name", Name(name))]),
                Node::AccessField { object, field } => {
                    ("AccessField", vec![("object", tree(object)), ("field", Name(field))])
                }
                Node::AccessArray { array, index } => {
                    ("AccessArray", vec![("array", tree(array)), ("index", tree(index))])
                }
                Node::AssignVariable { name, value } => {
                    ("AssignVariable", vec![("name", Name(name)), ("value", tree(value))])
                }
                Node::AssignField { object, field, value } => (
                    "AssignField",
                    vec![("object", tree(object)), ("field", Name(field)), ("value", tree(value))],
                ),
                Node::AssignArray { array, index, value } => (
                    "AssignArray",
                    vec![("array", tree(array)), ("index", tree(index)), ("value", tree(value))],
                ),
                Node::CallFunction { name, arguments } => {
                    ("CallFunction", vec![("name", Name(name)), ("arguments", trees(arguments))])
                }
                Node::CallMethod { object, name, arguments } => (
                    "CallMethod",
                    vec![
                        ("object", tree(object)),
                        ("name", Name(name)),
                        ("arguments", trees(arguments)),
                    ],
                ),
                Node::Print { format, arguments } => {
                    ("Print", vec![("format", Format(format)), ("arguments", trees(arguments))])
                }
                Node::Loop { condition, body } => {
                    ("Loop", vec![("condition", tree(condition)), ("body", tree(body))])
                }
                Node::Conditional { condition, consequent, alternative } => (
                    "Conditional",
                    vec![
                        ("condition", tree(condition)),
                        ("consequent", tree(consequent)),
                        ("alternative", tree(alternative)),
                    ],
                ),
            },
        };
        (tag, Some(Record(fields)))
    }
}
