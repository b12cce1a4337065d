//! From a reader's data to a syntax tree.

use std::rc::Rc;

use tenter_source::Diagnostic;

use super::data::{Data, DatumId};
use crate::ast::{Ast, Function, Item, Member, Node, NodeId, Text};
use crate::{MAX_DEPTH, deeper, too_deep};

type Built<T> = Result<T, Diagnostic>;

struct Builder<'a> {
    data: &'a Data,
    ast: Ast,
    depth: usize,
}

pub(super) fn build(data: &Data) -> Built<Ast> {
    let (mut builder, root) = (Builder { data, ast: Ast::default(), depth: 0 }, data.root());
    if builder.tag(root)? != "Top" {
        return Err(data.expected(root, "the node `Top`"));
    }
    for id in data.list(builder.content(root)?)? {
        let item = match builder.tag(id)? {
            "Function" => Item::Function(builder.function(id)?),
            _ => Item::Expression(builder.node(id)?),
        };
        builder.ast.items.push(item);
    }
    if builder.ast.items.is_empty() {
        let null = builder.ast.add(Node::Null, data.span(root));
        builder.ast.items.push(Item::Expression(null));
    }
    Ok(builder.ast)
}

fn truth(word: &str) -> Option<bool> {
    match word {
        "true" | "True" | "TRUE" | "#t" => Some(true),
        "false" | "False" | "FALSE" | "#f" => Some(false),
        _ => None,
    }
}

impl<'a> Builder<'a> {
    fn tag(&self, id: DatumId) -> Built<&'a str> {
        Ok(self.data.tagged(id)?.0)
    }

    fn content(&self, id: DatumId) -> Built<DatumId> {
        let (tag, content) = self.data.tagged(id)?;
        content.ok_or_else(|| Diagnostic::at(self.data.span(id), format!("`{tag}` has no content")))
    }

    fn field(&self, id: DatumId, name: &str) -> Built<DatumId> {
        let (tag, found) = (self.tag(id)?, self.data.field(self.content(id)?, name)?);
        found.ok_or_else(|| Diagnostic::at(self.data.span(id), format!("`{tag}` lacks `{name}`")))
    }

    fn text(&self, id: DatumId, name: &str) -> Built<Text> {
        self.data.text(self.field(id, name)?, "a string").cloned()
    }

    fn child(&mut self, id: DatumId, name: &str) -> Built<NodeId> {
        self.node(self.field(id, name)?)
    }

    fn nodes(&mut self, list: DatumId) -> Built<Rc<[NodeId]>> {
        self.data.list(list)?.into_iter().map(|id| self.node(id)).collect()
    }

    fn arguments(&mut self, id: DatumId) -> Built<Rc<[NodeId]>> {
        self.nodes(self.field(id, "arguments")?)
    }

    fn function(&mut self, id: DatumId) -> Built<Function> {
        let data = self.data;
        let parameter = |it: DatumId| Ok((data.text(it, "a string")?.clone(), data.span(it)));
        let parameters = data.list(self.field(id, "parameters")?)?.into_iter().map(parameter);
        Ok(Function {
            name: self.text(id, "name")?,
            parameters: parameters.collect::<Built<_>>()?,
            body: self.child(id, "body")?,
            span: data.span(id),
        })
    }

    fn member(&mut self, id: DatumId) -> Built<Member> {
        match self.tag(id)? {
            "Variable" => Ok(Member::Field(self.text(id, "name")?, self.child(id, "value")?)),
            "Function" => self.function(id).map(Member::Method),
            _ => Err(self.data.expected(id, "a member: `Variable` or `Function`")),
        }
    }

    fn node(&mut self, id: DatumId) -> Built<NodeId> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.data.span(id)));
        }
        self.depth += 1;
        let node = deeper(|| self.expression(id))?;
        self.depth -= 1;
        Ok(self.ast.add(node, self.data.span(id)))
    }

    fn expression(&mut self, id: DatumId) -> Built<Node> {
        let data = self.data;
        Ok(match self.tag(id)? {
            "Null" => Node::Null,
            "Integer" => Node::Integer(
                data.word(self.content(id)?, "a 32-bit integer", |it| it.parse().ok())?,
            ),
            "Boolean" => Node::Boolean(data.word(self.content(id)?, "a boolean", truth)?),
            "Block" => match self.nodes(self.content(id)?)? {
                items if items.is_empty() => Node::Null,
                items => Node::Block(items),
            },
            "Variable" => {
                Node::Variable { name: self.text(id, "name")?, value: self.child(id, "value")? }
            }
            "Array" => {
                Node::Array { size: self.child(id, "size")?, value: self.child(id, "value")? }
            }
            "Object" => {
                let (extends, members) = (self.child(id, "extends")?, self.field(id, "members")?);
                let members = data.list(members)?.into_iter().map(|member| self.member(member));
                Node::Object { extends, members: members.collect::<Built<_>>()? }
            }
            "AccessVariable" => Node::AccessVariable { name: self.text(id, "name")? },
            "AccessField" => Node::AccessField {
                object: self.child(id, "object")?,
                field: self.text(id, "field")?,
            },
            "AccessArray" => Node::AccessArray {
                array: self.child(id, "array")?,
                index: self.child(id, "index")?,
            },
            "AssignVariable" => Node::AssignVariable {
                name: self.text(id, "name")?,
                value: self.child(id, "value")?,
            },
            "AssignField" => Node::AssignField {
                object: self.child(id, "object")?,
                field: self.text(id, "field")?,
                value: self.child(id, "value")?,
            },
            "AssignArray" => Node::AssignArray {
                array: self.child(id, "array")?,
                index: self.child(id, "index")?,
                value: self.child(id, "value")?,
            },
            "CallFunction" => {
                Node::CallFunction { name: self.text(id, "name")?, arguments: self.arguments(id)? }
            }
            "CallMethod" => Node::CallMethod {
                object: self.child(id, "object")?,
                name: self.text(id, "name")?,
                arguments: self.arguments(id)?,
            },
            "Print" => {
                Node::Print { format: self.text(id, "format")?, arguments: self.arguments(id)? }
            }
            "Loop" => Node::Loop {
                condition: self.child(id, "condition")?,
                body: self.child(id, "body")?,
            },
            "Conditional" => Node::Conditional {
                condition: self.child(id, "condition")?,
                consequent: self.child(id, "consequent")?,
                alternative: self.child(id, "alternative")?,
            },
            "Function" => {
                let message = "a function can stand only at top level or in an object";
                return Err(Diagnostic::at(data.span(id), message));
            }
            other => {
                return Err(data.expected(id, &format!("an expression, but found `{other:.40}`")));
            }
        })
    }
}
