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

pub fn values(graph: &mut Graph) {
    let (predecessors, mut candidates) = (graph.predecessors(), Vec::new());
    for &id in &graph.order {
        let block = &graph.blocks[id];
        let is_jumped_to = predecessors[id].first().is_some_and(|&it| graph.end(it).is_jump());
        if is_jumped_to && !block.is_open {
            candidates.extend((0..block.params.len()).map(|index| Candidate::Parameter(id, index)));
        }
        let links =
            block.ops.iter().filter(|&&val| matches!(graph.kind(val), Kind::Get(Key::Link(_))));
        candidates.extend(links.map(|&val| Candidate::Link(val)));
    }
    let mut queue: VecDeque<usize> = (0..candidates.len()).collect();
    // A candidate is awake while it is in the queue, and for good once it has been replaced.
    let mut is_awake = vec![true; candidates.len()];
    let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); graph.ops.len()];
    while let Some(index) = queue.pop_front() {
        match examine(graph, &predecessors, candidates[index]) {
            Verdict::Replace(old, new) => {
                graph.replace(old, new);
                let woken = std::mem::take(&mut waiting[old]).into_iter();
                queue.extend(woken.filter(|&it| !std::mem::replace(&mut is_awake[it], true)));
            }
            Verdict::WaitsFor(others) => {
                is_awake[index] = false;
                others.into_iter().flatten().for_each(|other| waiting[other].push(index));
            }
        }
    }
    for (_, val) in graph.all_ops().collect::<Vec<_>>() {
        if let Kind::Expect(expect) = graph.kind(val) {
            let operand = graph.resolve(graph.ops[val].args[0]);
            if is_evident(graph, expect, operand) {
                graph.remove(val);
            }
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
