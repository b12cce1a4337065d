//! The whole program as one graph of blocks in SSA form.
//!
//! Every operation is a [`Val`], whether it gives a value or not. Constants belong to no block.
//! Only a `Jump` leads to a block that has several predecessors, or passes parameters to one.
//! An *entry* is a block that calls start at, and has no predecessors.
//!
//! Making a continuation is an edge as well: `Capture` leads both on and to the *landing*, where
//! the continuation starts. So a landing sees values as they were when it was captured.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tenter_source::Span;
use tenter_vm::PrimitiveId;

use crate::ast::{self, Link, Literal, Operator};
use crate::primitives::End;

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            pub fn new(index: usize) -> $name {
                $name(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}

ids!(Val BlockId EntryId SiteId CaptureId LiteralId Variable LayoutId GlobalId Class);

pub type Args = SmallVec<[Val; 4]>;

/// Those of each block, in the graph's order.
pub struct Predecessors {
    starts: Vec<u32>,
    all: Vec<BlockId>,
}

impl Index<BlockId> for Predecessors {
    type Output = [BlockId];

    fn index(&self, block: BlockId) -> &[BlockId] {
        &self.all[self.starts[block] as usize..self.starts[block.index() + 1] as usize]
    }
}

pub const START: EntryId = EntryId(0);
/// A call's operands are its code, what it returns to, and from here on the arguments.
pub const FIRST_ARGUMENT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Null,
    Int(i32),
    Literal(LiteralId),
    Label(EntryId),
    /// The continuation that is the VM's stack.
    Caller,
    End(End),
    /// A continuation that is reached by returning the `Signal` of its position among the arguments.
    Unwind,
    Signal(u8),
    /// In a register or continuation slot that has not been set.
    Unset,
    /// In a register that held a control frame when its block ended.
    Lost,
}

/// A place in a data frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Link(Link),
    Slot(u32),
}

/// What a control frame holds besides registers: 0 is the data frame, and the slots follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part(pub u8);

impl Part {
    pub const FRAME: Part = Part(0);
    pub const RETURN: Part = Part(1);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parts(pub u128);

impl Parts {
    pub fn has(self, part: Part) -> bool {
        self.0 >> part.0 & 1 == 1
    }

    /// One more than the highest.
    pub fn extent(self) -> u8 {
        (u128::BITS - self.0.leading_zeros()) as u8
    }

    pub fn iter(self) -> impl Iterator<Item = Part> {
        (0..self.extent()).map(Part).filter(move |&part| self.has(part))
    }
}

/// What the operand must be. Anything else is a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    Frame,
    Code,
    Continuation,
    SetRegister,
    SetSlot(Part),
    Linked(Link),
    Unlinked(Link),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Operator(Operator),
    /// `eqr`, where comparing the words is enough.
    Identical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Constant(Constant),
    Parameter,
    /// Stands for another value until [`Graph::tidy`].
    Alias(Val),
    Removed,
    Read(Variable),
    Write(Variable),

    Apply(Operator),
    Test(Test),
    Host(PrimitiveId),
    Expect(Expect),
    /// Faults with a text.
    Fault,

    /// The operands are the values of the site's keys.
    New(SiteId),
    /// Size, fill.
    NewFilled,
    /// Frame. A link that is not set reads as null.
    Get(Key),
    /// Frame, value.
    Set(Key),
    /// Frame, index.
    GetAt,
    /// Frame, index, value.
    SetAt,
    Size,
    GetGlobal(GlobalId),
    SetGlobal(GlobalId),
    /// Continuation.
    GetPart(Part),
    /// Continuation, value.
    SetPart(Part),

    // The rest end a block.
    Jump,
    /// Leads to the first block if the test holds.
    Branch(Test),
    /// Gives the continuation, and leads on and to the landing. The operands are its exposed parts.
    Capture(CaptureId),
    /// Leads to a block whose parameter is the result, which the program may have no use for.
    Call {
        pops: u8,
    },
    /// A call that returns to its second operand.
    TailCall,
    /// A continuation, and then its values from the top of the stack down.
    Invoke,
    Exit,
    Fail,
}

/// How an operation on a frame is done, once that has been decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub layout: LayoutId,
    pub may_fault: bool,
}

#[derive(Debug)]
pub struct Op {
    pub kind: Kind,
    pub args: Args,
    pub span: Option<Span>,
    pub access: Option<Access>,
}

#[derive(Debug, Default)]
pub struct Block {
    pub params: Args,
    pub ops: Args,
    pub end: Val,
    pub next: SmallVec<[BlockId; 2]>,
    /// The block of the program that gives it its name.
    pub origin: ast::BlockId,
    /// Whether no register is set at its start.
    pub clears_registers: bool,
    /// Whether more jumps may come to lead here, so that its parameters must stay.
    pub is_open: bool,
}

impl Block {
    pub fn all_ops(&self) -> impl Iterator<Item = Val> {
        self.ops.iter().copied().chain([self.end])
    }
}

#[derive(Debug)]
pub struct Entry {
    pub block: BlockId,
    /// Whether a call that does not name it may get here. All such entries take the same parameters.
    pub is_indirect: bool,
}

/// A `New` of a constant size. What has no key starts as null.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub size: u32,
    /// Sorted.
    pub keys: Vec<Key>,
}

#[derive(Debug)]
pub struct Capture {
    /// Where the landing jumps to, with the values that will be popped.
    pub resume: BlockId,
    pub pops: u8,
    /// The parts that `unpackC` gets at. They live in the continuation.
    pub exposed: Parts,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub ops: Vec<Op>,
    pub blocks: Vec<Block>,
    /// The blocks that can be reached, in reverse postorder.
    pub order: Vec<BlockId>,
    pub entries: Vec<Entry>,
    /// The entries that can be reached.
    pub live_entries: Vec<EntryId>,
    pub sites: Vec<Site>,
    pub captures: Vec<Capture>,
    pub literals: Vec<Literal>,
    /// If not, only calls name entries.
    pub has_label_values: bool,
    /// Whether each operation has been replaced or removed. Unlike `ops`, this stays in the cache.
    pub(super) is_gone: Vec<bool>,
    pub(super) is_untidy: bool,
    pub(super) has_aliases: bool,
    pub(super) constants: FxHashMap<Constant, Val>,
}

impl Graph {
    pub fn add(
        &mut self,
        kind: Kind,
        args: impl IntoIterator<Item = Val>,
        span: Option<Span>,
    ) -> Val {
        let mut op = Op { kind, args: Args::new(), span, access: None };
        args.into_iter().for_each(|arg| op.args.push(arg));
        self.ops.push(op);
        self.is_gone.push(false);
        Val::new(self.ops.len() - 1)
    }

    pub fn constant(&mut self, constant: Constant) -> Val {
        self.constants.get(&constant).copied().unwrap_or_else(|| {
            let val = self.add(Kind::Constant(constant), [], None);
            self.constants.insert(constant, val);
            val
        })
    }

    pub fn label(&self, entry: EntryId) -> Option<Val> {
        self.constants.get(&Constant::Label(entry)).copied()
    }

    pub fn literal(&mut self, literal: Literal) -> Val {
        let constant = match literal {
            Literal::Null => Constant::Null,
            Literal::Int(number) => Constant::Int(number),
            other => {
                self.literals.push(other);
                Constant::Literal(LiteralId::new(self.literals.len() - 1))
            }
        };
        self.constant(constant)
    }

    pub fn add_site(&mut self, site: Site) -> Kind {
        self.sites.push(site);
        Kind::New(SiteId::new(self.sites.len() - 1))
    }

    pub fn add_block(&mut self, origin: ast::BlockId) -> BlockId {
        self.blocks.push(Block { origin, ..Block::default() });
        BlockId::new(self.blocks.len() - 1)
    }

    pub fn add_param(&mut self, block: BlockId) -> Val {
        let param = self.add(Kind::Parameter, [], None);
        self.blocks[block].params.push(param);
        param
    }

    pub fn end_with_jump(
        &mut self,
        block: BlockId,
        target: BlockId,
        args: impl IntoIterator<Item = Val>,
    ) {
        self.blocks[block].end = self.add(Kind::Jump, args, None);
        self.blocks[block].next = SmallVec::from_slice(&[target]);
    }

    pub fn kind(&self, val: Val) -> Kind {
        self.ops[val].kind
    }

    pub fn end(&self, block: BlockId) -> &Op {
        &self.ops[self.blocks[block].end]
    }

    pub fn end_mut(&mut self, block: BlockId) -> &mut Op {
        &mut self.ops[self.blocks[block].end]
    }

    pub fn as_constant(&self, val: Val) -> Option<Constant> {
        if let Kind::Constant(constant) = self.kind(val) { Some(constant) } else { None }
    }

    /// The entry that a call names.
    pub fn callee(&self, call: &Op) -> Option<EntryId> {
        if let Some(Constant::Label(entry)) = self.as_constant(call.args[0]) {
            return Some(entry);
        }
        None
    }

    /// `None` stands for all indirect entries, which are treated alike.
    pub fn direct(&self, entry: Option<EntryId>) -> Option<EntryId> {
        entry.filter(|&entry| !self.entries[entry].is_indirect)
    }

    /// Whether the operation needs the stack as a value, and does not just return to it.
    pub fn keeps_caller(&self, op: &Op) -> bool {
        let skipped =
            if op.kind.is_call() { FIRST_ARGUMENT } else { matches!(op.kind, Kind::Invoke).into() };
        op.args[skipped..].iter().any(|&arg| self.as_constant(arg) == Some(Constant::Caller))
    }

    pub fn site(&self, frame: Val) -> Option<&Site> {
        if let Kind::New(site) = self.kind(frame) { Some(&self.sites[site]) } else { None }
    }

    /// What a `New` gives the key, unless that is left null.
    pub fn initial(&self, frame: Val, key: Key) -> Option<Val> {
        Some(self.ops[frame].args[self.site(frame)?.keys.binary_search(&key).ok()?])
    }

    /// Each operation that can be reached, with its block, in order.
    pub fn all_ops(&self) -> impl Iterator<Item = (BlockId, Val)> {
        self.order.iter().flat_map(|&id| self.blocks[id].all_ops().map(move |val| (id, val)))
    }

    pub fn predecessors(&self) -> Predecessors {
        let (mut starts, mut edges) = (vec![0; self.blocks.len() + 1], Vec::new());
        for &block in &self.order {
            for &next in &self.blocks[block].next {
                starts[next] += 1;
                edges.push((block, next));
            }
        }
        (1..starts.len()).for_each(|block| starts[block] += starts[block - 1]);
        let mut all = vec![BlockId::default(); edges.len()];
        for (block, next) in edges.into_iter().rev() {
            starts[next] -= 1;
            all[starts[next] as usize] = block;
        }
        Predecessors { starts, all }
    }

    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.ops.len()];
        self.all_ops().flat_map(|(_, val)| &self.ops[val].args).for_each(|&arg| counts[arg] += 1);
        counts
    }
}

impl Op {
    pub fn is_jump(&self) -> bool {
        matches!(self.kind, Kind::Jump)
    }
}

impl Kind {
    pub fn is_call(self) -> bool {
        matches!(self, Kind::Call { .. } | Kind::TailCall)
    }
}

impl Site {
    pub fn has(&self, key: Key) -> bool {
        !matches!(key, Key::Slot(slot) if slot >= self.size)
    }
}
