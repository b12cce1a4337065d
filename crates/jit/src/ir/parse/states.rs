//! Reads a state, from its opening brace to its closing one.

use rustc_hash::FxHashMap;
use tenter_heap::{Form, Value};

use super::tokens::{Parsed, Tokens};
use crate::ir::chain::Chain;
use crate::ir::facts::Known;
use crate::ir::names::{Constant, Pc, Slot};
use crate::ir::ops::{Test, Ty};
use crate::ir::state::{Debt, LeafId, LoadEntry, Node, NodeId, SlotEntry, State};
use crate::ir::trace::{Note, Operand};

pub(super) struct NamedLeaf<'a> {
    pub name: &'a str,
    pub ty: Ty,
    /// Whether it has a question mark.
    pub is_optional: bool,
}

/// The leaves are the declared ones, and then any others in the order of their first mention.
pub(super) struct StateReader<'a> {
    pub state: State,
    pub leaves: Vec<NamedLeaf<'a>>,
    pub learned: Option<(Test<Operand>, bool)>,
    pub note: Note,
    /// The node of each leaf and virtual object.
    nodes: FxHashMap<&'a str, NodeId>,
}

impl<'a> StateReader<'a> {
    /// A state that is left out is an empty one.
    pub fn read(tokens: &mut Tokens<'a>, declared: Vec<NamedLeaf<'a>>) -> Parsed<Self> {
        let (state, (learned, note, nodes)) =
            (State::new(Pc(0), Chain::default()), Default::default());
        let mut reader = StateReader { state, leaves: Vec::new(), learned, note, nodes };
        declared.into_iter().for_each(|leaf| _ = reader.add_leaf(leaf));
        if tokens.eat("{") {
            tokens.list("}", |tokens| reader.item(tokens))?;
        }
        let is_undefined = |&(name, &id): &(&&str, &NodeId)| {
            name.starts_with('#') && !matches!(reader.state.node(id), Node::Virtual(..))
        };
        match reader.nodes.iter().find(is_undefined) {
            Some((name, _)) => Err(format!("{name} has no fields")),
            None => Ok(reader),
        }
    }

    fn add_leaf(&mut self, leaf: NamedLeaf<'a>) -> NodeId {
        let number = LeafId(self.leaves.len() as u32);
        let id = self.state.add(match leaf.ty {
            Ty::Value => Node::Leaf(number, Known::NOTHING),
            Ty::Int => Node::Raw(number),
            Ty::Float => Node::Float(number),
        });
        self.nodes.insert(leaf.name, id);
        self.leaves.push(leaf);
        id
    }

    fn item(&mut self, tokens: &mut Tokens<'a>) -> Parsed<()> {
        if tokens.peek() == "@" {
            self.state.pc = tokens.position()?;
        } else if tokens.eat("inlined") {
            let return_pc = tokens.position()?;
            tokens.expect("at")?;
            let offset = tokens.number::<u16>()?.checked_sub(self.state.chain.base() as u16);
            let offset = offset.ok_or("a frame starts below its caller's")?;
            self.state.chain = self.state.chain.extended(Slot(offset), return_pc);
        } else if tokens.eat("debt") {
            self.state.debt = Debt(tokens.number()?);
        } else if tokens.eat("stack_checked") {
            self.state.is_stack_checked = true;
        } else if tokens.eat("note") {
            self.note = Note(tokens.number()?);
        } else if tokens.eat("learned") {
            self.learned = Some(tokens.test(|tokens| match tokens.eat("unboxed") {
                true => self.bare_node(tokens).map(Operand::Raw),
                false => self.bare_node(tokens).map(Operand::Node),
            })?);
        } else if tokens.ahead(1) == ":" {
            let slot = tokens.number()?;
            tokens.take();
            let (is_home, node) = (tokens.peek() == "home", self.node(tokens)?);
            let saved = tokens.eat("saved") || is_home;
            self.state.slots.push(SlotEntry { slot, node, saved });
        } else if tokens.ahead(1) == "=" {
            self.virtual_object(tokens)?;
        } else {
            self.load(tokens)?;
        }
        Ok(())
    }

    fn virtual_object(&mut self, tokens: &mut Tokens<'a>) -> Parsed<()> {
        let id = self.bare_node(tokens)?;
        tokens.expect("=")?;
        let shape = tokens.shape();
        tokens.expect(if shape.is_some() { "(" } else { "pair (" })?;
        let fields = tokens.list(")", |tokens| self.node(tokens))?;
        let form = shape.map_or(Form::Pair, |shape| Form::Object(shape, fields.len() as u16));
        self.state.nodes[id.0 as usize] = Node::Virtual(form, self.state.fields.len() as u32);
        self.state.fields.extend(fields);
        Ok(())
    }

    fn load(&mut self, tokens: &mut Tokens<'a>) -> Parsed<()> {
        let is_static = tokens.eat("static");
        let object = match is_static {
            true => self.state.add(Node::Constant(Ty::Value, Constant::Bits(Value::NIL.bits()))),
            false => self.bare_node(tokens)?,
        };
        tokens.expect("[")?;
        let index = tokens.number()?;
        tokens.expect("]")?;
        let (access, is_pending) = (tokens.access(is_static)?, tokens.eat("<-"));
        if !is_pending {
            tokens.expect("=")?;
        }
        let value = self.node(tokens)?;
        self.state.loads.push(LoadEntry { object, index, access, value, is_pending });
        Ok(())
    }

    fn node(&mut self, tokens: &mut Tokens<'a>) -> Parsed<NodeId> {
        let (id, stated) = (self.bare_node(tokens)?, tokens.known()?);
        if let Node::Home(known) | Node::Leaf(_, known) = &mut self.state.nodes[id.0 as usize]
            && stated != Known::NOTHING
        {
            *known = stated;
        }
        Ok(id)
    }

    fn bare_node(&mut self, tokens: &mut Tokens<'a>) -> Parsed<NodeId> {
        if let Some((ty, constant)) = tokens.constant() {
            return Ok(self.state.add(Node::Constant(ty, constant)));
        } else if tokens.eat("home") {
            return Ok(self.state.add(Node::Home(Known::NOTHING)));
        } else if tokens.peek().starts_with('#') {
            let placeholder = || self.state.add(Node::Home(Known::NOTHING));
            return Ok(*self.nodes.entry(tokens.take()).or_insert_with(placeholder));
        }
        let (is_int32, is_int64) = (tokens.eat("int32"), tokens.eat("int64"));
        let ty = match is_int32 || is_int64 || tokens.eat("raw") {
            true => Ty::Int,
            false if tokens.eat("float") => Ty::Float,
            false => Ty::Value,
        };
        let leaf = NamedLeaf { name: tokens.take(), ty, is_optional: tokens.eat("?") };
        let id = self.nodes.get(leaf.name).copied().unwrap_or_else(|| self.add_leaf(leaf));
        if let (Node::Raw(leaf), true) = (self.state.node(id), is_int32 || is_int64) {
            self.state.nodes[id.0 as usize] =
                if is_int32 { Node::Int32(leaf) } else { Node::Int64(leaf) };
        }
        Ok(id)
    }
}
