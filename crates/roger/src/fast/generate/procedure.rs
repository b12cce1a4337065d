//! One procedure: its start, the order of its blocks, and the registers of its values.

use rustc_hash::FxHashMap;
use tenter_heap::Value;
use tenter_vm::{CodeError, Instr, Label, Reg};

use super::registers::{Taken, after, move_all};
use super::{FIRST_SIGNAL, Plan, STACK, Start, UNSET};
use crate::emit::{Emitter, Library, Source};
use crate::fast::graph::{BlockId, Constant, FIRST_ARGUMENT, Graph, Kind, Val};
use crate::primitives::{End, faults};
use crate::value::CONTINUATION;

/// A call's result is moved down if it would leave more free registers than this below it.
const MAX_GAP: usize = 8;
const LIVE_AFTER_BLOCK: usize = usize::MAX;

/// Tables by value, which all procedures share. An entry is written before it is read.
pub struct Homes {
    registers: Vec<Reg>,
    /// The last operation of the present block that needs the value, counted from 1.
    last_uses: Vec<usize>,
    /// A parameter that the value is passed to, and its block.
    receivers: Vec<Option<(Val, BlockId)>>,
}

impl Homes {
    pub fn new(graph: &Graph) -> Homes {
        let count = graph.ops.len();
        let mut receivers = vec![None; count];
        for &block in graph.order.iter().filter(|&&block| graph.end(block).is_jump()) {
            let target = graph.blocks[block].next[0];
            for (&arg, &param) in graph.end(block).args.iter().zip(&graph.blocks[target].params) {
                receivers[arg] = Some((param, target));
            }
        }
        Homes { registers: vec![Reg(0); count], last_uses: vec![0; count], receivers }
    }
}

pub struct Writer<'a, 'e, 'r> {
    pub out: Emitter<'e, 'r>,
    pub plan: &'a Plan<'a>,
    homes: &'a mut Homes,
    root: BlockId,
    /// The lowest register for values.
    first: Reg,
    pub taken: Taken,
    /// The blocks that something leads to so far. Their parameters have registers.
    labels: FxHashMap<BlockId, Label>,
    /// The block that will be written next.
    pub following: Option<BlockId>,
    /// Where the call that ends the present block would like its arguments.
    pub base: Reg,
}

pub fn define(
    library: &mut Library,
    plan: &Plan,
    homes: &mut Homes,
    mut blocks: Vec<BlockId>,
) -> Result<(), CodeError> {
    let (root, piece) = (blocks[0], &plan.pieces[&blocks[0]]);
    let first = Reg(if piece.closure.is_some() { 2 } else { 1 });
    let (out, taken) = (Emitter::new(library, first), Taken::new(first, [].into_iter()));
    let labels = FxHashMap::default();
    let mut writer =
        Writer { out, plan, homes, root, first, taken, labels, following: None, base: first };
    blocks.retain(|&block| writer.destination(block) == block);
    let is_rare = |block: BlockId| block != root && ends_the_run(plan.graph, block);
    blocks.sort_by_key(|&block| is_rare(block));
    writer.start(piece.start);
    for (index, &block) in blocks.iter().enumerate() {
        if is_rare(block) {
            writer.out.body.begin_rare_code();
        }
        writer.following = blocks.get(index + 1).copied();
        writer.block(block);
    }
    writer.out.define(piece.procedure)
}

fn ends_the_run(graph: &Graph, block: BlockId) -> bool {
    let end = graph.end(block);
    matches!(end.kind, Kind::Fail | Kind::Exit)
        || end.kind == Kind::Invoke
            && matches!(graph.as_constant(end.args[0]), Some(Constant::End(_)))
}

impl Writer<'_, '_, '_> {
    /// Looks through a block that is only the edge from a branch to a join.
    pub fn destination(&self, id: BlockId) -> BlockId {
        let (graph, block) = (self.plan.graph, &self.plan.graph.blocks[id]);
        let is_edge = block.ops.is_empty()
            && (graph.end(id).kind, graph.end(id).args.len()) == (Kind::Jump, 0)
            && self.is_own(block.next[0])
            && self.plan.predecessors[block.next[0]].len() > 1
            && matches!(self.plan.predecessors[id][..], [from] if matches!(graph.end(from).kind, Kind::Branch(_)));
        if is_edge { block.next[0] } else { id }
    }

    pub fn is_own(&self, block: BlockId) -> bool {
        self.plan.roots[block] == self.root
    }

    pub fn label(&mut self, block: BlockId) -> Label {
        *self.labels.entry(block).or_insert_with(|| self.out.body.label())
    }

    pub fn register(&self, val: Val) -> Reg {
        self.homes.registers[val]
    }

    /// The registers of the values that are live at a block's start.
    pub fn taken_at(&self, block: BlockId) -> Taken {
        Taken::new(self.first, self.plan.live[block].iter().map(|&val| self.register(val)))
    }

    fn start(&mut self, start: Start) {
        let (plan, root) = (self.plan, self.root);
        let mut arrivals = plan.graph.blocks[root].params.clone();
        match start {
            Start::Entry(_) => {}
            Start::Join => arrivals.extend_from_slice(&plan.live[root]),
            Start::Landing(capture) => arrivals.insert(0, capture),
        }
        for (index, &val) in arrivals.iter().enumerate() {
            self.homes.registers[val] = after(self.first, index);
        }
        self.label(root);
        let Start::Landing(capture) = start else { return };
        let own = (Source::In(self.first), CONTINUATION);
        let load = |out: &mut Emitter, to: Reg, index: usize| {
            out.first_free = after(to, 1);
            out.get_element(to, own, index, faults::NOT_A_CONTINUATION);
        };
        let free = after(self.first, arrivals.len());
        if plan.has_stack {
            load(&mut self.out, free, STACK);
            self.out.emit(Instr::Reinstate { continuation: free });
        }
        for (count, (index, val)) in plan.captured(capture, root).enumerate() {
            self.homes.registers[val] = after(free, count);
            load(&mut self.out, after(free, count), index);
        }
    }

    fn note_last_uses(&mut self, id: BlockId) {
        let (graph, live, last_uses) =
            (self.plan.graph, &self.plan.live, &mut self.homes.last_uses);
        let block = &graph.blocks[id];
        block.params.iter().for_each(|&param| last_uses[param] = 0);
        for (position, val) in (1..).zip(block.all_ops()) {
            graph.ops[val].args.iter().chain([&val]).for_each(|&it| last_uses[it] = position);
        }
        block
            .next
            .iter()
            .flat_map(|&next| &live[next])
            .for_each(|&it| last_uses[it] = LIVE_AFTER_BLOCK);
    }

    /// Guesses the base of the block's call, and returns where each argument would then go.
    fn place_arguments(&mut self, id: BlockId) -> FxHashMap<Val, Reg> {
        let (block, call) = (&self.plan.graph.blocks[id], self.plan.graph.end(id));
        if !call.kind.is_call() {
            return FxHashMap::default();
        }
        let stays = |val: &&Val| self.homes.last_uses[**val] == LIVE_AFTER_BLOCK;
        let present = self.plan.live[id].iter().chain(&block.params).filter(stays);
        let top = present
            .map(|&val| after(self.register(val), 1))
            .fold(self.first, |a, b| Reg(a.0.max(b.0)));
        self.base = after(top, block.ops.iter().filter(stays).count());
        let is_direct =
            self.plan.graph.callee(call).is_some_and(|it| self.plan.entry(it).closure.is_none());
        let places = (if is_direct { 1 } else { 2 }..).map(|index| after(self.base, index));
        let arguments = call.args[FIRST_ARGUMENT..].iter().zip(places);
        arguments.filter(|(arg, _)| !stays(arg)).map(|(&arg, place)| (arg, place)).collect()
    }

    fn block(&mut self, id: BlockId) {
        let (plan, label) = (self.plan, self.label(id));
        let block = &plan.graph.blocks[id];
        let comes_back = |&from: &BlockId| plan.positions[from] >= plan.positions[id];
        self.out.body.bind(label);
        if plan.predecessors[id].iter().any(|from| comes_back(from) && self.is_own(*from)) {
            self.out.at(block.all_ops().find_map(|val| plan.graph.ops[val].span));
            self.out.emit(Instr::Loop);
        }
        self.note_last_uses(id);
        self.taken = self.taken_at(id);
        for &param in block.params.iter().filter(|&&param| self.homes.last_uses[param] > 0) {
            self.taken.take(self.homes.registers[param]);
        }
        let places = self.place_arguments(id);
        for (position, &val) in (1..).zip(&block.ops) {
            let (op, top) = (&plan.graph.ops[val], self.taken.top());
            for &arg in op.args.iter().filter(|&&arg| plan.graph.as_constant(arg).is_none()) {
                if self.homes.last_uses[arg] == position {
                    self.taken.release(self.homes.registers[arg]);
                }
            }
            let to = self.taken.choose(places.get(&val).copied().or(self.receiver(val)));
            self.homes.registers[val] = to;
            self.out.first_free = Reg(top.0.max(self.taken.top().0));
            self.out.at(op.span);
            self.operation(to, op);
            if self.homes.last_uses[val] == position {
                self.taken.release(to);
            }
        }
        self.out.first_free = self.taken.top();
        self.out.at(plan.graph.end(id).span);
        self.end(id);
    }

    /// The register that the value will be moved to, if that is known.
    fn receiver(&self, val: Val) -> Option<Reg> {
        let (param, block) = self.homes.receivers[val]?;
        self.labels.contains_key(&block).then(|| self.register(param))
    }

    pub fn source(&mut self, val: Val) -> Source {
        let plan = self.plan;
        match plan.graph.as_constant(val) {
            None => Source::In(self.register(val)),
            Some(Constant::Null) => Source::NULL,
            Some(Constant::Int(number)) => Source::int(number),
            Some(Constant::Literal(id)) => self.out.library.literal(&plan.graph.literals[id]),
            Some(Constant::Label(entry)) => plan.entry(entry).closure.unwrap_or(plan.return_code),
            Some(Constant::End(End::Uncaught)) => plan.uncaught,
            Some(Constant::End(_)) => plan.end,
            Some(Constant::Unwind) => plan.unwind,
            Some(Constant::Signal(position)) => {
                Source::Immediate(Value::special(FIRST_SIGNAL + u16::from(position)))
            }
            Some(Constant::Unset | Constant::Lost) => Source::Immediate(UNSET),
            Some(Constant::Caller) => {
                let (to, stack) = (self.out.scratch(), self.stack());
                self.out.new_object(to, CONTINUATION, &[plan.return_code, stack]);
                Source::In(to)
            }
        }
    }

    pub fn sources(&mut self, vals: &[Val]) -> Vec<Source> {
        vals.iter().map(|&val| self.source(val)).collect()
    }

    pub fn stack(&mut self) -> Source {
        if !self.plan.has_stack {
            return Source::NULL;
        }
        let to = self.out.scratch();
        self.out.emit(Instr::Capture { to });
        Source::In(to)
    }

    /// Gives the value that ends a block its register.
    pub fn define_last(&mut self, val: Val) -> Reg {
        self.homes.registers[val] = self.taken.choose(None);
        self.out.first_free = self.taken.top();
        self.register(val)
    }

    /// Goes on to the block after a call, whose result is in `base`.
    pub fn receive(&mut self, block: BlockId, base: Reg) {
        let (result, lowest) =
            (self.plan.graph.blocks[block].params[0], self.taken_at(block).lowest_free());
        let to = self.receiver(result).filter(|&it| self.taken_at(block).choose(Some(it)) == it);
        let to = to.unwrap_or(if after(lowest, MAX_GAP).0 < base.0 { lowest } else { base });
        self.out.copy(to, Source::In(base));
        self.homes.registers[result] = to;
        self.go_to(block);
    }

    /// To a block of this procedure.
    pub fn jump(&mut self, target: BlockId, args: &[Val]) {
        let params = &self.plan.graph.blocks[target].params;
        if !self.labels.contains_key(&target) {
            let mut taken = self.taken_at(target);
            for (&param, &arg) in params.iter().zip(args) {
                let same = self.plan.graph.as_constant(arg).is_none().then(|| self.register(arg));
                self.homes.registers[param] = taken.choose(same);
            }
        }
        let places: Vec<Reg> = params.iter().map(|&param| self.register(param)).collect();
        self.out.first_free =
            Reg(places.iter().map(|it| after(*it, 1).0).fold(self.out.first_free.0, u16::max));
        let moves = places.into_iter().zip(self.sources(args)).collect();
        move_all(&mut self.out, moves);
        self.go_to(target);
    }

    pub fn go_to(&mut self, block: BlockId) {
        let target = self.label(block);
        if self.following != Some(block) {
            self.out.emit(Instr::Jump { target });
        }
    }
}
