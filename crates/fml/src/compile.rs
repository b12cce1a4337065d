//! From the syntax tree to bytecode. Constants, labels and locals get the numbers that the
//! reference compiler gives them.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::{Diagnostic, Span};

use crate::ast::{Ast, Function, Item, Member, Node, NodeId, Text};
use crate::bytecode::{Constant, Index, Local, Method, Op, Program};
use crate::{MAX_DEPTH, deeper, too_deep};

type Compiled<T = ()> = Result<T, Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Kept,
    Dropped,
}

/// The method being compiled.
#[derive(Default)]
struct Body {
    code: Vec<Op>,
    spans: Vec<Span>,
    /// For each name, its declarations from the outermost in, with the depth of their scopes.
    visible: FxHashMap<Text, Vec<(usize, Local)>>,
    /// The names that each open scope declares. There is none at top level.
    scopes: Vec<Vec<Text>>,
    slots: u16,
}

struct Compiler {
    ast: Ast,
    constants: Vec<Constant>,
    indices: FxHashMap<Constant, Index>,
    globals: Vec<Index>,
    global_names: FxHashSet<Text>,
    body: Body,
    label_groups: u32,
    array_loops: u32,
    depth: usize,
    /// Of the node being compiled.
    span: Span,
}

pub fn compile(mut ast: Ast) -> Compiled<Program> {
    let items = std::mem::take(&mut ast.items);
    let span = match items[0] {
        Item::Function(Function { span, .. }) => span,
        Item::Expression(id) => ast.span(id),
    };
    let (constants, indices, globals, global_names, body) = Default::default();
    let mut compiler = Compiler {
        ast,
        constants,
        indices,
        globals,
        global_names,
        body,
        label_groups: 0,
        array_loops: 0,
        depth: 0,
        span,
    };
    let name = compiler.string("λ:")?;
    for (position, item) in items.iter().enumerate() {
        match item {
            Item::Expression(id) => compiler.expression(
                *id,
                if position + 1 == items.len() { Use::Kept } else { Use::Dropped },
            )?,
            Item::Function(function) => {
                let method = compiler.function(function, None)?;
                compiler.globals.push(method);
            }
        }
    }
    let Body { code, spans, slots, .. } = std::mem::take(&mut compiler.body);
    let entry =
        compiler.append(Constant::Method(Method { name, arity: 0, locals: slots, code, spans }))?;
    Ok(Program { constants: compiler.constants, globals: compiler.globals, entry })
}

impl Compiler {
    fn error<T>(&self, message: impl Into<String>) -> Compiled<T> {
        Err(Diagnostic::at(self.span, message))
    }

    fn append(&mut self, constant: Constant) -> Compiled<Index> {
        if self.constants.len() == usize::from(u16::MAX) {
            return self.error(
                "the program needs more than the 65535 constants that FML bytecode can hold",
            );
        }
        self.constants.push(constant);
        Ok(Index(self.constants.len() as u16 - 1))
    }

    fn pool(&mut self, constant: Constant) -> Compiled<Index> {
        if let Some(&index) = self.indices.get(&constant) {
            return Ok(index);
        }
        let index = self.append(constant.clone())?;
        self.indices.insert(constant, index);
        Ok(index)
    }

    fn string(&mut self, text: impl Into<Text>) -> Compiled<Index> {
        self.pool(Constant::String(text.into()))
    }

    fn emit(&mut self, op: Op) {
        self.body.code.push(op);
        self.body.spans.push(self.span);
    }

    fn count(&self, arguments: usize) -> Compiled<u8> {
        u8::try_from(arguments)
            .or_else(|_| self.error("there can be at most 255 arguments, counting a receiver"))
    }

    fn local(&self, name: &str) -> Option<Local> {
        Some(self.body.visible.get(name)?.last()?.1)
    }

    fn already_declared<T>(&self, name: &str) -> Compiled<T> {
        self.error(format!("`{name}` is already declared in this scope"))
    }

    fn declare_local(&mut self, name: Text) -> Compiled<Local> {
        let (depth, local) = (self.body.scopes.len(), Local(self.body.slots));
        let declarations = self.body.visible.entry(name.clone()).or_default();
        if declarations.last().is_some_and(|&(scope, _)| scope == depth) {
            return self.already_declared(&name);
        }
        declarations.push((depth, local));
        self.body.scopes[depth - 1].push(name);
        self.body.slots = local
            .0
            .checked_add(1)
            .map_or_else(|| self.error("there are too many local variables here"), Ok)?;
        Ok(local)
    }

    fn function(&mut self, function: &Function, receiver: Option<Text>) -> Compiled<Index> {
        let (outer, span) = (std::mem::take(&mut self.body), self.span);
        self.body.scopes.push(Vec::new());
        for (name, span) in
            receiver.map(|name| (name, function.span)).iter().chain(&function.parameters)
        {
            self.span = *span;
            self.declare_local(name.clone())?;
        }
        self.span = function.span;
        let arity = self.count(self.body.slots.into())?;
        self.expression(function.body, Use::Kept)?;
        self.emit(Op::Return);
        let Body { code, spans, slots, .. } = std::mem::replace(&mut self.body, outer);
        let name = self.string(function.name.clone())?;
        self.span = span;
        self.append(Constant::Method(Method {
            name,
            arity,
            locals: slots - u16::from(arity),
            code,
            spans,
        }))
    }

    fn expression(&mut self, id: NodeId, usage: Use) -> Compiled {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.ast.span(id)));
        }
        let outer = std::mem::replace(&mut self.span, self.ast.span(id));
        self.depth += 1;
        deeper(|| self.node(self.ast.node(id).clone(), usage))?;
        self.depth -= 1;
        self.span = outer;
        Ok(())
    }

    fn values(&mut self, ids: &[NodeId]) -> Compiled {
        ids.iter().try_for_each(|&id| self.expression(id, Use::Kept))
    }

    fn node(&mut self, node: Node, usage: Use) -> Compiled {
        let op = match node {
            Node::Block(items) => return self.block(&items, usage),
            Node::Loop { condition, body } => return self.repetition(condition, body, usage),
            Node::Conditional { condition, consequent, alternative } => {
                return self.conditional(condition, consequent, alternative, usage);
            }
            Node::Null => Op::Literal(self.pool(Constant::Null)?),
            Node::Integer(number) => Op::Literal(self.pool(Constant::Integer(number))?),
            Node::Boolean(truth) => Op::Literal(self.pool(Constant::Boolean(truth))?),
            Node::Variable { name, value } => self.definition(name, value)?,
            Node::Array { size, value } => match self.ast.node(value) {
                Node::Null
                | Node::Integer(_)
                | Node::Boolean(_)
                | Node::AccessVariable { .. }
                | Node::AccessField { .. } => self.values(&[size, value]).map(|()| Op::Array)?,
                _ => return self.array_loop(size, value, usage),
            },
            Node::Object { extends, members } => self.object(extends, &members)?,
            Node::AccessVariable { name } => self.local(&name).map_or_else(
                || self.string(name).map(Op::GetGlobal),
                |local| Ok(Op::GetLocal(local)),
            )?,
            Node::AssignVariable { name, value } => {
                let op = self.local(&name).map_or_else(
                    || self.string(name).map(Op::SetGlobal),
                    |local| Ok(Op::SetLocal(local)),
                )?;
                self.values(&[value]).map(|()| op)?
            }
            Node::AccessField { object, field } => Op::GetField(self.name_after(&[object], field)?),
            Node::AssignField { object, field, value } => {
                Op::SetField(self.name_after(&[object, value], field)?)
            }
            Node::AccessArray { array, index } => {
                Op::CallMethod(self.name_after(&[array, index], "get".into())?, 2)
            }
            Node::AssignArray { array, index, value } => {
                Op::CallMethod(self.name_after(&[array, index, value], "set".into())?, 3)
            }
            Node::CallFunction { name, arguments } => {
                self.call(Op::CallFunction, name, &[], &arguments)?
            }
            Node::CallMethod { object, name, arguments } => {
                self.call(Op::CallMethod, name, &[object], &arguments)?
            }
            Node::Print { format, arguments } => self.call(Op::Print, format, &[], &arguments)?,
        };
        self.emit(op);
        if usage == Use::Dropped {
            self.emit(Op::Drop);
        }
        Ok(())
    }

    fn name_after(&mut self, operands: &[NodeId], name: Text) -> Compiled<Index> {
        self.values(operands)?;
        self.string(name)
    }

    fn call(
        &mut self,
        op: fn(Index, u8) -> Op,
        name: Text,
        receiver: &[NodeId],
        arguments: &[NodeId],
    ) -> Compiled<Op> {
        let (name, count) = (self.string(name)?, self.count(receiver.len() + arguments.len())?);
        self.values(receiver)?;
        self.values(arguments)?;
        Ok(op(name, count))
    }

    fn definition(&mut self, name: Text, value: NodeId) -> Compiled<Op> {
        self.values(&[value])?;
        if !self.body.scopes.is_empty() {
            return self.declare_local(name).map(Op::SetLocal);
        }
        if !self.global_names.insert(name.clone()) {
            return self.already_declared(&name);
        }
        let name = self.string(name)?;
        let slot = self.pool(Constant::Slot(name))?;
        self.globals.push(slot);
        Ok(Op::SetGlobal(name))
    }

    fn block(&mut self, items: &[NodeId], usage: Use) -> Compiled {
        self.body.scopes.push(Vec::new());
        for (position, &item) in items.iter().enumerate() {
            self.expression(item, if position + 1 == items.len() { usage } else { Use::Dropped })?;
        }
        for name in self.body.scopes.pop().unwrap_or_default() {
            self.body.visible.get_mut(&name).and_then(Vec::pop);
        }
        Ok(())
    }

    fn labels(&mut self, first: &str, second: &str) -> Compiled<(Index, Index)> {
        let group = self.label_groups;
        self.label_groups += 1;
        Ok((self.string(format!("{first}:{group}"))?, self.string(format!("{second}:{group}"))?))
    }

    fn conditional(
        &mut self,
        condition: NodeId,
        consequent: NodeId,
        alternative: NodeId,
        usage: Use,
    ) -> Compiled {
        let (then, end) = self.labels("if:consequent", "if:end")?;
        self.values(&[condition])?;
        self.emit(Op::Branch(then));
        self.expression(alternative, usage)?;
        self.emit(Op::Goto(end));
        self.emit(Op::Label(then));
        self.expression(consequent, usage)?;
        self.emit(Op::Label(end));
        Ok(())
    }

    fn repetition(&mut self, condition: NodeId, body: NodeId, usage: Use) -> Compiled {
        let (start, test) = self.labels("loop:body", "loop:condition")?;
        self.emit(Op::Goto(test));
        self.emit(Op::Label(start));
        self.expression(body, Use::Dropped)?;
        self.emit(Op::Label(test));
        self.values(&[condition])?;
        self.emit(Op::Branch(start));
        if usage == Use::Kept { self.node(Node::Null, usage) } else { Ok(()) }
    }

    fn object(&mut self, extends: NodeId, members: &[Member]) -> Compiled<Op> {
        self.values(&[extends])?;
        let member = |member: &Member| match member {
            Member::Field(name, value) => self
                .name_after(&[*value], name.clone())
                .and_then(|name| self.pool(Constant::Slot(name))),
            Member::Method(method) => self.function(method, Some("this".into())),
        };
        let members = members.iter().map(member).collect::<Compiled<_>>()?;
        self.pool(Constant::Class(members)).map(Op::Object)
    }

    /// An array whose initialiser runs once for each element.
    fn array_loop(&mut self, size: NodeId, value: NodeId, usage: Use) -> Compiled {
        let [size_name, array_name, index_name] =
            ["size", "array", "i"].map(|role| Text::from(format!("::{role}_{}", self.array_loops)));
        self.array_loops += 1;
        let mut add = |node: Node| self.ast.add(node, self.span);
        let [length, array, index] = [&size_name, &array_name, &index_name]
            .map(|name| add(Node::AccessVariable { name: name.clone() }));
        let [null, zero, one] = [Node::Null, Node::Integer(0), Node::Integer(1)].map(&mut add);
        let empty = add(Node::Array { size: length, value: null });
        let condition =
            add(Node::CallMethod { object: index, name: "<".into(), arguments: [length].into() });
        let successor =
            add(Node::CallMethod { object: index, name: "+".into(), arguments: [one].into() });
        let turn = [
            Node::AssignArray { array, index, value },
            Node::AssignVariable { name: index_name.clone(), value: successor },
        ]
        .map(&mut add);
        let body = add(Node::Block(turn.into()));
        for (name, value) in [(size_name, size), (array_name, empty), (index_name, zero)] {
            self.node(Node::Variable { name, value }, Use::Dropped)?;
        }
        self.repetition(condition, body, Use::Dropped)?;
        self.expression(array, usage)
    }
}
