//! A description of the machine at one point of native code: where each slot's value is and what
//! is known about it. Exits and versions both have one.

use std::ops::AddAssign;

use tenter_heap::{Form, INT64_BYTES, Kinds};

use super::chain::Chain;
use super::facts::Known;
use super::names::{Constant, Pc};
use super::ops::{Access, Ty, Unary};

/// An upper bound, in bytes, on what native code has allocated, or has added to the write barrier's
/// log, since its last poll. Neither checks for room, so both are safe only while this is bounded.
///
/// Every state declares its debt, and code may go to a state only with at most that much. So a cycle
/// that allocates cannot close without a poll, through however many traces it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Debt(pub u32);

impl Debt {
    pub const NONE: Debt = Debt(0);
    /// Well within the heap's slack.
    pub const MAX: Debt = Debt(16 << 20);
    pub const BOXED_FLOAT: Debt = Debt(16);
    pub const BOXED_INT64: Debt = Debt(INT64_BYTES as u32);
    pub const LOGGED_STORE: Debt = Debt(8);
    /// A helper checks for room itself, but it needs a poll to make any.
    pub const HELPER: Debt = Debt(16);

    pub fn of_form(form: Form) -> Debt {
        Debt(form.bytes() as u32)
    }
}

impl AddAssign for Debt {
    fn add_assign(&mut self, more: Debt) {
        self.0 = self.0.saturating_add(more.0);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub u32);

/// Counts the words that a state has in registers and spill slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LeafId(pub u32);

impl LeafId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One value of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Constant(Ty, Constant),
    /// Only in its slot of the frame.
    Home(Known),
    Leaf(LeafId, Known),
    /// The content of a raw slot, in a leaf.
    Raw(LeafId),
    /// A raw integer in a leaf, which stands for a 32-bit integer value.
    Int32(LeafId),
    /// A raw integer in a leaf, which stands for a fixnum or a box, whichever it needs.
    Int64(LeafId),
    /// A raw float in a leaf.
    Float(LeafId),
    /// An object that has not been allocated. Its fields start at this index of `State::fields`.
    Virtual(Form, u32),
}

impl Node {
    /// The leaf, what it holds, and the operation that makes a value of that.
    pub fn leaf(self) -> Option<(LeafId, Ty, Option<Unary>)> {
        match self {
            Node::Leaf(leaf, _) => Some((leaf, Ty::Value, None)),
            Node::Raw(leaf) => Some((leaf, Ty::Int, None)),
            Node::Int32(leaf) => Some((leaf, Ty::Int, Some(Unary::TagInt32))),
            Node::Int64(leaf) => Some((leaf, Ty::Int, Some(Unary::BoxInt64))),
            Node::Float(leaf) => Some((leaf, Ty::Float, Some(Unary::BoxFloat))),
            _ => None,
        }
    }

    /// What the node says about its value, unless that is a constant.
    pub fn known(self) -> Known {
        match self {
            Node::Home(known) | Node::Leaf(_, known) => known,
            Node::Int32(_) => Known::kinds(Kinds::INT32),
            Node::Int64(_) => Known::INT64,
            Node::Float(_) => Known::kinds(Kinds::FLOAT),
            Node::Virtual(form, _) => Known::of_form(form),
            Node::Constant(..) | Node::Raw(_) => Known::NOTHING,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SlotEntry {
    /// Counted from the trace's own frame.
    pub slot: u32,
    pub node: NodeId,
    /// Whether the frame holds the value too.
    pub saved: bool,
}

/// A location in memory whose content is also held in a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoadEntry {
    pub object: NodeId,
    pub index: u32,
    pub access: Access,
    pub value: NodeId,
    /// Whether the value has yet to be stored there.
    pub is_pending: bool,
}

/// A live slot without an entry is in the frame, and nothing is known about it.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub pc: Pc,
    pub chain: Chain,
    pub debt: Debt,
    /// Whether the stack limit has been checked in the trace's own frame.
    pub is_stack_checked: bool,
    pub nodes: Vec<Node>,
    pub fields: Vec<NodeId>,
    /// In order of slot.
    pub slots: Vec<SlotEntry>,
    /// In a version, an entry's object is a constant, or in a slot, a field or an earlier entry.
    pub loads: Vec<LoadEntry>,
}

impl State {
    pub fn new(pc: Pc, chain: Chain) -> State {
        State {
            pc,
            chain,
            debt: Debt::NONE,
            is_stack_checked: false,
            nodes: Vec::new(),
            fields: Vec::new(),
            slots: Vec::new(),
            loads: Vec::new(),
        }
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds a virtual object whose fields are still to be set. Returns the index of the first.
    pub fn add_virtual(&mut self, form: Form) -> (NodeId, usize) {
        let first = self.fields.len();
        let id = self.add(Node::Virtual(form, first as u32));
        self.fields.resize(first + form.fields(), id);
        (id, first)
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.0 as usize]
    }

    pub fn fields_of(&self, form: Form, first: u32) -> &[NodeId] {
        &self.fields[first as usize..][..form.fields()]
    }

    pub fn entry(&self, slot: u32) -> Option<SlotEntry> {
        self.slots
            .binary_search_by_key(&slot, |entry| entry.slot)
            .ok()
            .map(|index| self.slots[index])
    }

    /// Each leaf with the type of its word.
    pub fn leaves(&self) -> impl Iterator<Item = (LeafId, Ty)> {
        self.nodes.iter().filter_map(|node| node.leaf().map(|(leaf, ty, _)| (leaf, ty)))
    }

    /// The leaves without which the frames and the heap cannot be restored. Some may come twice.
    pub fn needed_leaves(&self) -> impl Iterator<Item = LeafId> {
        let slots = self.slots.iter().filter(|entry| !entry.saved).map(|entry| entry.node);
        let stores = self.loads.iter().filter(|entry| entry.is_pending);
        let nodes = slots.chain(stores.flat_map(|entry| [entry.object, entry.value]));
        nodes.chain(self.fields.iter().copied()).filter_map(|id| Some(self.node(id).leaf()?.0))
    }
}
