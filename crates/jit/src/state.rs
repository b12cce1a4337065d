//! A description of the machine at one point of native code: where each slot's value is and what
//! is known about it. Exits and versions both have one.

use tenter_heap::{Form, Kinds};

use crate::chain::ChainId;
use crate::facts::Known;
use crate::ir::Ty;
use crate::machine::{Hint, Pc};
use crate::ops::{Access, Test, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub u32);

/// Counts the words that a state has in registers and spill slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LeafId(pub u32);

/// A constant in a form that outlives collections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Bits(u64),
    /// An index into the pool of objects.
    Pooled(u32),
}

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
            Node::Float(leaf) => Some((leaf, Ty::Float, Some(Unary::BoxFloat))),
            _ => None,
        }
    }

    /// What the node says about its value, unless that is a constant.
    pub fn known(self) -> Known {
        match self {
            Node::Home(known) | Node::Leaf(_, known) => known,
            Node::Int32(_) => Known::kinds(Kinds::INT32),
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
    pub chain: ChainId,
    pub nodes: Vec<Node>,
    pub fields: Vec<NodeId>,
    /// In order of slot.
    pub slots: Vec<SlotEntry>,
    /// In a version, an entry's object is a constant, or in a slot, a field or an earlier entry.
    pub loads: Vec<LoadEntry>,
}

impl State {
    pub fn new(pc: Pc, chain: ChainId) -> State {
        State {
            pc,
            chain,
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
}

/// What a side trace inherits besides the state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lineage {
    /// How many side traces in a row have started at this instruction.
    pub misses: u8,
    /// Whether the merge point at this instruction, if any, has been dealt with.
    pub arrived: bool,
    /// Whether something was allocated since the last poll.
    pub allocated: bool,
    /// Whether a loop header or a tail call was passed since the last poll.
    pub cycled: bool,
    /// Whether the stack limit was checked in this frame.
    pub stack_checked: bool,
    /// Whether this is the first path from a loop's or procedure's label, which passes joins freely.
    pub trunk: bool,
    /// Whether values that a loop keeps in registers are still there.
    pub in_loop: bool,
    pub guest: Option<Guest>,
}

/// For a trace that follows a guest program through its interpreter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guest {
    /// Of the latest loop header.
    pub label: Constant,
    /// The hint that applies to this instruction.
    pub pending: Option<Hint>,
    /// Whether the paths have been said to part, and not yet to meet.
    pub is_split: bool,
    pub fuel: u16,
    /// The innermost inlined guest procedure, as an index into `Cache::guest_calls`.
    pub call: Option<u32>,
}

/// A call of a guest procedure that a trace has followed into it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GuestCall {
    /// Where the frame of its header starts.
    pub base: usize,
    pub caller: Guest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExitRole {
    /// Grows a side trace when it is hot.
    Guard,
    /// Is always taken, and grows a side trace at once.
    Continuation,
    /// A poll or stack check. The interpreter looks into the matter.
    Limit,
    HelperFailed,
}

/// An operand of a test, in terms of a state.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Node(NodeId),
    /// The raw number behind the node.
    Raw(NodeId),
}

/// What is known when an exit is taken.
#[derive(Clone, Debug)]
pub(crate) struct Departure {
    pub role: ExitRole,
    pub state: State,
    pub lineage: Lineage,
    /// The failed guard's test and the outcome it had, so that a side trace need not repeat it.
    pub learned: Option<(Test<Operand>, bool)>,
}
