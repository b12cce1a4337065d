//! Finds the values that are others under a new name, and the continuations that are only jumps.

use std::collections::VecDeque;

use super::Setback;
use super::graph::{BlockId, Constant, Expect, Graph, Key, Kind, Predecessors, Val};

/// Whether the operation that gives the value shows that it is as expected.
pub fn is_evident(graph: &Graph, expect: Expect, val: Val) -> bool {
    use Constant::{Caller, End, Label, Null};
    match (expect, graph.kind(val)) {
        (Expect::Frame | Expect::Linked(_), kind) => matches!(kind, Kind::New(_) | Kind::NewFilled),
        (Expect::Code, kind) => matches!(kind, Kind::Constant(Label(_))),
        (Expect::Continuation | Expect::SetSlot(_), kind) => {
            matches!(kind, Kind::Capture(_) | Kind::Constant(Caller | End(_)))
        }
        (Expect::Unlinked(_), kind) => kind == Kind::Constant(Null),
        (Expect::SetRegister, _) => false,
    }
}

#[derive(Clone, Copy)]
enum Candidate {
    /// It may get the same value on every path.
    Parameter(BlockId, usize),
    /// It may read a link that its frame was made with.
    Link(Val),
}

enum Verdict {
    Replace(Val, Val),
    /// Nothing will change until one of these is replaced.
    WaitsFor([Option<Val>; 2]),
}

fn examine(graph: &mut Graph, predecessors: &Predecessors, candidate: Candidate) -> Verdict {
    match candidate {
        Candidate::Parameter(block, index) => {
            let (param, mut only) = (graph.blocks[block].params[index], None);
            for &from in &predecessors[block] {
                let arg = graph.resolve(graph.end(from).args[index]);
                if arg != param && *only.get_or_insert(arg) != arg {
                    return Verdict::WaitsFor([only, Some(arg)]);
                }
            }
            only.map_or(Verdict::WaitsFor([None; 2]), |only| Verdict::Replace(param, only))
        }
        Candidate::Link(get) => {
            let frame = graph.resolve(graph.ops[get].args[0]);
            let Kind::Get(key) = graph.kind(get) else { unreachable!("it reads a link") };
            let waits = Verdict::WaitsFor([Some(frame), None]);
            graph.initial(frame, key).map_or(waits, |target| Verdict::Replace(get, target))
        }
    }
}

/// The candidates that wait for each value, as linked lists.
struct Sleepers {
    /// Links are counted from 1.
    latest: Vec<u32>,
    /// A candidate, and the link before it.
    links: Vec<(u32, u32)>,
}

impl Sleepers {
    fn add(&mut self, awaited: Val, candidate: u32) {
        let next = self.links.len() as u32 + 1;
        self.links.push((candidate, std::mem::replace(&mut self.latest[awaited], next)));
    }

    fn take(&mut self, awaited: Val) -> impl Iterator<Item = u32> {
        let latest = std::mem::take(&mut self.latest[awaited]);
        let link = |number: u32| Some(self.links[number.checked_sub(1)? as usize]);
        std::iter::successors(link(latest), move |&(_, earlier)| link(earlier)).map(|it| it.0)
    }
}

pub fn values(graph: &mut Graph) {
    let (predecessors, mut candidates, mut checks) = (graph.predecessors(), Vec::new(), Vec::new());
    for &id in &graph.order {
        let block = &graph.blocks[id];
        let is_jumped_to = || predecessors[id].first().is_some_and(|&it| graph.end(it).is_jump());
        if !block.params.is_empty() && !block.is_open && is_jumped_to() {
            candidates.extend((0..block.params.len()).map(|index| Candidate::Parameter(id, index)));
        }
        for &val in &block.ops {
            match graph.kind(val) {
                Kind::Get(Key::Link(_)) => candidates.push(Candidate::Link(val)),
                Kind::Expect(expect) => checks.push((val, expect, graph.ops[val].args[0])),
                _ => {}
            }
        }
    }
    let mut queue: VecDeque<u32> = (0..candidates.len() as u32).collect();
    // A candidate is awake while it is in the queue, and for good once it has been replaced.
    let mut is_awake = vec![true; candidates.len()];
    let mut sleepers = Sleepers { latest: vec![0; graph.ops.len()], links: Vec::new() };
    while let Some(index) = queue.pop_front() {
        match examine(graph, &predecessors, candidates[index as usize]) {
            Verdict::Replace(old, new) => {
                graph.replace(old, new);
                let wake = |&it: &u32| !std::mem::replace(&mut is_awake[it as usize], true);
                queue.extend(sleepers.take(old).filter(wake));
            }
            Verdict::WaitsFor(others) => {
                is_awake[index as usize] = false;
                others.into_iter().flatten().for_each(|other| sleepers.add(other, index));
            }
        }
    }
    for (check, expect, operand) in checks {
        let operand = graph.resolve(operand);
        if is_evident(graph, expect, operand) {
            graph.remove(check);
        }
    }
    graph.tidy();
}

/// A continuation that is called where its `Capture` is known becomes a jump, and one that a call
/// returns to becomes the stack. The values that it needs dominate the capture, so they are intact.
pub fn continuations(graph: &mut Graph) -> Result<(), Setback> {
    let caller = graph.constant(Constant::Caller);
    for block in graph.order.clone() {
        graph.blocks[block].is_open = false;
        let end = graph.end(block);
        let (kind, position) = (end.kind, usize::from(end.kind.is_call()));
        let known = end.args.get(position).map(|&it| graph.kind(it));
        let (Kind::Invoke | Kind::TailCall, Some(Kind::Capture(id))) = (kind, known) else {
            continue;
        };
        let (resume, pops) = (graph.captures[id].resume, graph.captures[id].pops);
        if kind == Kind::Invoke {
            if let Some(values) = end.args.get(1..=pops.into()) {
                graph.end_with_jump(block, resume, values.to_vec());
            }
        } else if pops > 1 {
            return Err(Setback::ReturnsOnHeap);
        } else {
            let after = graph.add_block(graph.blocks[block].origin);
            let result = graph.add_param(after);
            graph.end_with_jump(after, resume, vec![result; pops.into()]);
            graph.blocks[block].next.push(after);
            let call = graph.end_mut(block);
            (call.kind, call.args[1]) = (Kind::Call { pops }, caller);
        }
    }
    Ok(())
}
