//! Replaces variables by values. A join gets a parameter for each variable that is live there, unless
//! all paths are seen to bring the same value.

use super::Obstacle;
use super::dominance::Dominance;
use super::graph::{BlockId, Constant, Graph, Kind, Predecessors, Val, Variable};

#[derive(Clone, Copy)]
pub struct Mention {
    pub variable: Variable,
    pub block: BlockId,
    pub val: Val,
}

#[derive(Default)]
pub struct Mentions {
    /// Each `Read` that its own block cannot answer.
    pub reads: Vec<Mention>,
    /// With the values, and in order within each block.
    pub writes: Vec<Mention>,
    pub variables: usize,
}

/// Entries for other variables are stale.
type ForBlocks<T> = Vec<Option<(Variable, T)>>;

#[derive(Clone, Copy)]
enum Start {
    Has(Val),
    /// It is a join, and its predecessors are being asked.
    Asking,
}

struct Resolver<'g> {
    graph: &'g mut Graph,
    predecessors: Predecessors,
    first_register: usize,
    at_start: ForBlocks<Start>,
    at_end: ForBlocks<Val>,
    /// The joins that are asking, innermost last, each with where its answers start.
    joins: Vec<(BlockId, usize)>,
    answers: Vec<Val>,
}

/// The variables from `first_register` on are registers.
pub fn construct(graph: &mut Graph, mentions: Mentions, first_register: usize) {
    let Mentions { mut reads, mut writes, variables } = mentions;
    if reads.is_empty() {
        return graph.tidy();
    }
    let predecessors = graph.predecessors();
    resolve_single_writes(graph, &predecessors, variables, &mut reads, &writes);
    let mut is_read = vec![false; variables];
    reads.iter().for_each(|read| is_read[read.variable] = true);
    writes.retain(|write| is_read[write.variable]);
    reads.sort_by_key(|read| read.variable);
    writes.sort_by_key(|write| write.variable);
    let (at_start, at_end) = (vec![None; graph.blocks.len()], vec![None; graph.blocks.len()]);
    let (joins, answers) = Default::default();
    let mut resolver =
        Resolver { graph, predecessors, first_register, at_start, at_end, joins, answers };
    let mut writes = writes.into_iter().peekable();
    for Mention { variable, block, val } in reads {
        while let Some(write) = writes.next_if(|write| write.variable <= variable) {
            resolver.at_end[write.block] = Some((write.variable, write.val));
        }
        let found = resolver.value_at_start(variable, block);
        resolver.graph.replace(val, found);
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

/// Takes the graph's `Write`s out, and the `Read`s that follow one in its block.
pub fn take_mentions(graph: &mut Graph, variables: usize) -> Mentions {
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
    Mentions { reads, writes, variables }
}

fn current<T: Copy>(table: &ForBlocks<T>, block: BlockId, variable: Variable) -> Option<T> {
    table[block].filter(|&(owner, _)| owner == variable).map(|(_, known)| known)
}

impl Resolver<'_> {
    fn value_at_start(&mut self, variable: Variable, block: BlockId) -> Val {
        loop {
            let Some(&(join, first)) = self.joins.last() else {
                match self.walk_back(variable, block) {
                    Some(val) => return val,
                    None => continue,
                }
            };
            match self.predecessors[join].get(self.answers.len() - first) {
                Some(&from) => {
                    let written = current(&self.at_end, from, variable);
                    let answer = written.or_else(|| self.walk_back(variable, from));
                    self.answers.extend(answer);
                }
                None => self.settle(variable, join, first),
            }
        }
    }

    /// The value at the block's start. `None` if a join must be settled first.
    fn walk_back(&mut self, variable: Variable, first: BlockId) -> Option<Val> {
        let (mut block, is_register) = (first, variable.index() >= self.first_register);
        let val = loop {
            match current(&self.at_start, block, variable) {
                Some(Start::Has(known)) => break known,
                // A loop has led back to it.
                Some(Start::Asking) => break self.graph.add_param(block),
                None => {}
            }
            let is_cleared = is_register && self.graph.blocks[block].clears_registers;
            match self.predecessors[block] {
                [only] if !is_cleared => match current(&self.at_end, only, variable) {
                    Some(written) => break written,
                    None => block = only,
                },
                [_, _, ..] if !is_cleared => {
                    self.at_start[block] = Some((variable, Start::Asking));
                    self.joins.push((block, self.answers.len()));
                    return None;
                }
                _ => break self.graph.constant(Constant::Unset),
            }
        };
        let mut passed = first;
        self.at_start[passed] = Some((variable, Start::Has(val)));
        while passed != block {
            passed = self.predecessors[passed][0];
            self.at_start[passed] = Some((variable, Start::Has(val)));
        }
        Some(val)
    }

    fn settle(&mut self, variable: Variable, join: BlockId, first: usize) {
        let answers = &mut self.answers[first..];
        answers.iter_mut().for_each(|answer| *answer = self.graph.resolve(*answer));
        let val = match current(&self.at_start, join, variable) {
            Some(Start::Asking) if answers.iter().all(|&it| it == answers[0]) => answers[0],
            known => {
                for (&from, &answer) in self.predecessors[join].iter().zip(&*answers) {
                    self.graph.end_mut(from).args.push(answer);
                }
                match known {
                    Some(Start::Has(param)) => param,
                    _ => self.graph.add_param(join),
                }
            }
        };
        self.at_start[join] = Some((variable, Start::Has(val)));
        self.answers.truncate(first);
        self.joins.pop();
    }
}

/// For each constant, the values that may be it.
fn reached_by<const N: usize>(graph: &mut Graph, constants: [Constant; N]) -> [Vec<bool>; N] {
    let sources = constants.map(|constant| graph.constant(constant));
    let mut flows: Vec<(Val, Val)> = Vec::new();
    for block in graph.order.iter().map(|&block| &graph.blocks[block]) {
        if let [next] = block.next[..]
            && graph.ops[block.end].is_jump()
        {
            let all = graph.ops[block.end].args.iter().zip(&graph.blocks[next].params);
            flows.extend(all.map(|(&arg, &param)| (arg, param)));
        }
    }
    flows.sort_unstable();
    sources.map(|source| {
        let (mut is_reached, mut pending) = (vec![false; graph.ops.len()], vec![source]);
        while let Some(val) = pending.pop() {
            if !std::mem::replace(&mut is_reached[val], true) {
                let from_here = flows[flows.partition_point(|flow| flow.0 < val)..].iter();
                pending.extend(from_here.take_while(|flow| flow.0 == val).map(|flow| flow.1));
            }
        }
        is_reached
    })
}

/// Drops the check of each register that is certainly set, and returns whether any check is left.
pub fn check_registers(graph: &mut Graph, checks: Vec<Val>) -> Result<bool, Obstacle> {
    let [is_unset, is_lost] = reached_by(graph, [Constant::Unset, Constant::Lost]);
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
