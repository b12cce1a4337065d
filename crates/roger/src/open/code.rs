//! A procedure of open Roger: blocks of operations on any number of registers.

use std::rc::Rc;

use smallvec::SmallVec;
use tenter_heap::Shape;
use tenter_objects::numbers::IBig;
use tenter_source::Span;
use tenter_vm::{GlobalId, PrimitiveId, ProcId};

use super::{Function, Operator, Variable};

/// The parameters come first, and the rest parameter after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LiteralId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Null,
    Boolean(bool),
    Integer(i32),
    Literal(LiteralId),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Integer(IBig),
    Int32(i32),
    Float(f64),
    /// Equal ones are one object.
    Text(Rc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is set once on each path to a use.
    Temporary,
    /// The same, and always to true or false.
    Truth,
    /// It may be set at any time, and starts as null.
    Mutable,
}

#[derive(Clone)]
pub enum Action {
    Copy,
    Apply(&'static Operator),
    /// The first operand is the closure.
    Call,
    /// The same, where the last operand may be several values.
    CallSpreading,
    CallRoutine(ProcId),
    Host(PrimitiveId),
    /// Its one operand is a list of the arguments.
    HostOnList(PrimitiveId),
    /// The operands are the values that it holds.
    Closure(Box<Function>),
    /// One of the values that the running closure holds.
    Held(u16),
    Load(Variable),
    Store(Variable),
    /// As `Store`, but in a loop it makes the variable anew.
    Bind(Variable),
    GetGlobal(GlobalId),
    SetGlobal(GlobalId),
    NewRecord(Shape),
    IsRecord(Shape),
    GetField(Shape, u16),
    SetField(Shape, u16),
    /// Only as the first line of a handler.
    Caught,
    /// These two are what `Closure` and `Store` become.
    NewClosure(ProcId),
    SetCell(Shape),
}

pub type Operands = SmallVec<[Operand; 3]>;

pub struct Line {
    pub to: Option<Register>,
    pub action: Action,
    pub operands: Operands,
    /// Where to go if the action does not apply to its operands. Such a line is its block's last.
    pub otherwise: Option<BlockId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Jump(BlockId),
    /// To the first block, unless the value is false or null.
    Branch(Operand, [BlockId; 2]),
    /// The same on the outcome of the last line, which is a test.
    Test([BlockId; 2]),
    Return(Operand),
    /// The last line is a call, and its result is returned.
    TailCall,
    /// The last line does not come back.
    Unreachable,
}

pub struct Block {
    pub lines: Vec<Line>,
    pub end: End,
    pub handler: Option<BlockId>,
    /// Whether it is seldom run.
    pub is_rare: bool,
    /// Whether a loop may lead back to it.
    pub is_label: bool,
}

#[derive(Default)]
pub struct Procedure {
    /// Whether it is called at most once, so that its variables can be globals.
    pub runs_once: bool,
    /// The blocks that have been written, in that order. The first is the entry.
    pub order: Vec<BlockId>,
    blocks: Vec<Block>,
    roles: Vec<Role>,
    literals: Vec<Literal>,
}

impl Register {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl BlockId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Operand {
    pub fn register(self) -> Option<Register> {
        if let Operand::Register(register) = self { Some(register) } else { None }
    }

    /// Whether it counts as true, if it is a constant.
    pub fn truth(self) -> Option<bool> {
        let is_false = matches!(self, Operand::Null | Operand::Boolean(false));
        self.register().is_none().then_some(!is_false)
    }
}

impl Line {
    pub fn new(to: Option<Register>, action: Action, operands: &[Operand], span: Span) -> Line {
        Line { to, action, operands: Operands::from_slice(operands), otherwise: None, span }
    }
}

impl End {
    pub(super) fn targets(&self) -> &[BlockId] {
        match self {
            End::Jump(target) => std::slice::from_ref(target),
            End::Branch(_, targets) | End::Test(targets) => targets,
            End::Return(_) | End::TailCall | End::Unreachable => &[],
        }
    }

    pub(super) fn operand(self) -> Option<Operand> {
        if let End::Branch(value, _) | End::Return(value) = self { Some(value) } else { None }
    }
}

impl Block {
    pub(super) fn otherwise(&self) -> Option<BlockId> {
        self.lines.last()?.otherwise
    }

    pub(super) fn successors(&self) -> impl Iterator<Item = BlockId> {
        self.end.targets().iter().copied().chain(self.otherwise()).chain(self.handler)
    }
}

impl std::ops::Index<BlockId> for Procedure {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Procedure {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.index()]
    }
}

impl Procedure {
    /// It must be put in the order if anything leads to it.
    pub fn add_block(&mut self) -> BlockId {
        let (lines, end) = (Vec::new(), End::Unreachable);
        self.blocks.push(Block { lines, end, handler: None, is_rare: false, is_label: false });
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn add_register(&mut self, role: Role) -> Register {
        self.roles.push(role);
        Register(self.roles.len() as u32 - 1)
    }

    pub fn add_literal(&mut self, literal: Literal) -> Operand {
        self.literals.push(literal);
        Operand::Literal(LiteralId(self.literals.len() as u32 - 1))
    }

    pub fn role(&self, register: Register) -> Role {
        self.roles[register.index()]
    }

    pub(super) fn roles(&self) -> impl Iterator<Item = Role> {
        self.roles.iter().copied()
    }

    pub fn literal(&self, operand: Operand) -> Option<&Literal> {
        let Operand::Literal(LiteralId(index)) = operand else { return None };
        Some(&self.literals[index as usize])
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn register_count(&self) -> usize {
        self.roles.len()
    }

    pub(super) fn ordered(&self) -> impl DoubleEndedIterator<Item = (BlockId, &Block)> {
        self.order.iter().map(|&id| (id, &self[id]))
    }

    /// For each register, how often it is read.
    pub(super) fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.register_count()];
        for (_, block) in self.ordered() {
            let operands = block.lines.iter().flat_map(|line| &line.operands).copied();
            let registers = operands.chain(block.end.operand()).filter_map(Operand::register);
            registers.for_each(|register| uses[register.index()] += 1);
        }
        uses
    }

    /// For each block, its place in the order.
    pub(super) fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![0; self.blocks.len()];
        self.order.iter().enumerate().for_each(|(rank, id)| ranks[id.index()] = rank);
        ranks
    }

    /// The ranks of the end and the start of each edge that goes backwards. Every cycle has one.
    pub(super) fn back_edges(&self) -> Vec<(usize, usize)> {
        let (ranks, mut edges) = (self.ranks(), Vec::new());
        for (rank, (_, block)) in self.ordered().enumerate() {
            let targets = block.successors().map(|target| ranks[target.index()]);
            edges.extend(targets.filter(|&target| target <= rank).map(|target| (target, rank)));
        }
        edges
    }

    /// By rank.
    pub(super) fn blocks_in_loops(&self) -> Vec<bool> {
        let mut changes = vec![0; self.order.len() + 1];
        for (first, last) in self.back_edges() {
            changes[first] += 1;
            changes[last + 1] -= 1;
        }
        let depths = changes.into_iter().scan(0, |depth: &mut i32, change| {
            *depth += change;
            Some(*depth)
        });
        depths.map(|depth| depth > 0).collect()
    }

    pub(super) fn drop_unreachable_blocks(&mut self) {
        let (mut is_reached, mut pending) = (vec![false; self.blocks.len()], vec![self.order[0]]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id.index()], true) {
                pending.extend(self[id].successors());
            }
        }
        self.order.retain(|id| is_reached[id.index()]);
    }
}
