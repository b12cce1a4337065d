//! Replaces variables by values. A join gets a parameter for each variable that is live there.

use super::Obstacle;
use super::dominance::Dominance;
use super::graph::{BlockId, Constant, Expect, Graph, Kind, Predecessors, Val, Variable};

/// A `Read` or `Write`.
struct Mention {
    variable: Variable,
    block: BlockId,
    val: Val,
}

/// Entries for other variables are stale.
type ForBlocks = Vec<Option<(Variable, Val)>>;

struct Resolver<'g> {
    graph: &'g mut Graph,
    predecessors: Predecessors,
    first_register: usize,
    at_start: ForBlocks,
    at_end: ForBlocks,
    /// The joins whose newest parameter has no arguments yet.
    incomplete: Vec<BlockId>,
}

pub fn construct(graph: &mut Graph, variables: usize, first_register: usize) {
    let (mut reads, mut writes) = within_blocks(graph, variables);
    let (predecessors, empty) = (graph.predecessors(), vec![None; graph.blocks.len()]);
    resolve_single_writes(graph, &predecessors, variables, &mut reads, &writes);
    reads.sort_by_key(|read| read.variable);
    writes.sort_by_key(|write| write.variable);
    let (at_start, at_end, incomplete) = (empty.clone(), empty, Vec::new());
    let mut resolver =
        Resolver { graph, predecessors, first_register, at_start, at_end, incomplete };
    let mut writes = writes.into_iter().peekable();
    for Mention { variable, block, val } in reads {
        while let Some(write) = writes.next_if(|write| write.variable <= variable) {
            resolver.at_end[write.block] = Some((write.variable, write.val));
        }
        let found = resolver.value_at_start(variable, block);
        resolver.graph.replace(val, found);
        resolver.complete(variable);
    }
    graph.tidy();
}

/// Most variables are written once, before all their reads. Searching back from those would visit
/// every join in between, which takes quadratic time where expressions are nested deeply.
fn resolve_single_writes(
    graph: &mut Graph,
    predecessors: &Predecessors,
    variables: usize,
    reads: &mut Vec<Mention>,
    writes: &[Mention],
) {
    let dominance = Dominance::of(graph, predecessors);
    let mut tallies = vec![(0_u32, BlockId::default(), Val::default()); variables];
    for write in writes {
        tallies[write.variable] = (tallies[write.variable].0 + 1, write.block, write.val);
    }
    reads.retain(|read| {
        let (count, block, written) = tallies[read.variable];
        let is_resolved = count == 1 && dominance.precedes(block, read.block);
        if is_resolved {
            graph.replace(read.val, written);
        }
        !is_resolved
    });
}

/// Returns the reads that their own block cannot answer, and the value of each write.
fn within_blocks(graph: &mut Graph, variables: usize) -> (Vec<Mention>, Vec<Mention>) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut latest: Vec<Option<(BlockId, Val)>> = vec![None; variables];
    for (block, val) in graph.all_ops().collect::<Vec<_>>() {
        match graph.kind(val) {
            Kind::Read(variable) => match latest[variable] {
                Some((there, known)) if there == block => graph.replace(val, known),
                _ => reads.push(Mention { variable, block, val }),
            },
            Kind::Write(variable) => {
                let written = graph.ops[val].args[0];
                latest[variable] = Some((block, written));
                writes.push(Mention { variable, block, val: written });
                graph.remove(val);
            }
            _ => {}
        }
    }
    (reads, writes)
}

fn current(table: &ForBlocks, block: BlockId, variable: Variable) -> Option<Val> {
    table[block].filter(|&(owner, _)| owner == variable).map(|(_, val)| val)
}

impl Resolver<'_> {
    fn value_at_start(&mut self, variable: Variable, first: BlockId) -> Val {
        let (mut block, is_register) = (first, variable.index() >= self.first_register);
        let val = loop {
            if let Some(known) = current(&self.at_start, block, variable) {
                break known;
            }
            let is_cleared = is_register && self.graph.blocks[block].clears_registers;
            match self.predecessors[block][..] {
                [only] if !is_cleared => match current(&self.at_end, only, variable) {
                    Some(written) => break written,
                    None => block = only,
                },
                [_, _, ..] if !is_cleared => {
                    self.incomplete.push(block);
                    break self.graph.add_param(block);
                }
                _ => break self.graph.constant(Constant::Unset),
            }
        };
        let mut passed = first;
        self.at_start[passed] = Some((variable, val));
        while passed != block {
            passed = self.predecessors[passed][0];
            self.at_start[passed] = Some((variable, val));
        }
        val
    }

    fn complete(&mut self, variable: Variable) {
        while let Some(join) = self.incomplete.pop() {
            for index in 0..self.predecessors[join].len() {
                let from = self.predecessors[join][index];
                let val = current(&self.at_end, from, variable)
                    .unwrap_or_else(|| self.value_at_start(variable, from));
                self.graph.end_mut(from).args.push(val);
            }
        }
    }
}

/// The values that may be this constant.
fn reached_by(graph: &mut Graph, constant: Constant) -> Vec<bool> {
    let source = graph.constant(constant);
    let jumps = graph.order.iter().filter(|&&block| graph.end(block).is_jump());
    let mut flows: Vec<(Val, Val)> = Vec::new();
    for &block in jumps {
        let params = &graph.blocks[graph.blocks[block].next[0]].params;
        flows.extend(graph.end(block).args.iter().copied().zip(params.iter().copied()));
    }
    flows.sort_unstable();
    let (mut is_reached, mut pending) = (vec![false; graph.ops.len() + 1], vec![source]);
    while let Some(val) = pending.pop() {
        if !std::mem::replace(&mut is_reached[val], true) {
            let from_here = flows[flows.partition_point(|flow| flow.0 < val)..].iter();
            pending.extend(from_here.take_while(|flow| flow.0 == val).map(|flow| flow.1));
        }
    }
    is_reached
}

/// Drops the check of each register that is certainly set, and returns whether any check is left.
pub fn check_registers(graph: &mut Graph) -> Result<bool, Obstacle> {
    let [is_unset, is_lost] = [Constant::Unset, Constant::Lost].map(|it| reached_by(graph, it));
    let all = graph.all_ops().map(|(_, val)| val);
    let checks: Vec<Val> =
        all.filter(|&val| graph.kind(val) == Kind::Expect(Expect::SetRegister)).collect();
    let mut any_is_left = false;
    for check in checks {
        let (register, span) = (graph.ops[check].args[0], graph.ops[check].span);
        if is_lost[register] {
            return Err(Obstacle { reason: "a control frame comes from outside its block", span });
        } else if is_unset[register] {
            any_is_left = true;
        } else {
            graph.remove(check);
        }
    }
    Ok(any_is_left)
}
