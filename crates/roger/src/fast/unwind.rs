//! Continuations that callees only call or pass further down, as with exception handlers.
//!
//! Such a continuation need not be made. The call gets [`Constant::Unwind`] in its place, and calling
//! that returns a signal, which each caller passes up until the one that meant the continuation
//! jumps to it. The value waits in a global.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{
    Args, BlockId, Constant, EntryId, Expect, FIRST_ARGUMENT, GlobalId, Graph, Kind, Test, Val,
};

/// An argument's position in calls of an entry, or of all indirect ones.
type Parameter = (Option<EntryId>, u8);

#[derive(Default)]
struct Uses {
    /// Each block that ends by calling a parameter.
    invocations: Vec<(BlockId, Parameter)>,
    /// Each block whose call passes a parameter on: the caller's, and the callee's.
    relays: Vec<(BlockId, Parameter, Parameter)>,
    /// Each block whose call returns, and gets a continuation whose `Capture` is known.
    handlers: Vec<(BlockId, Parameter)>,
    /// The parameters that anything else is done with.
    escaping: Vec<Parameter>,
}

fn uses(graph: &Graph) -> Uses {
    let mut parameters: FxHashMap<Val, Parameter> = FxHashMap::default();
    for &entry in &graph.live_entries {
        let params = (0..).zip(&graph.blocks[graph.entries[entry].block].params).skip(1);
        parameters.extend(params.map(|(at, &param)| (param, (graph.direct(Some(entry)), at))));
    }
    let mut uses = Uses::default();
    for (block, val) in graph.all_ops() {
        let op = &graph.ops[val];
        let keeps_stack =
            op.kind.is_call() && graph.as_constant(op.args[1]) == Some(Constant::Caller);
        for (index, &arg) in op.args.iter().enumerate() {
            let position = index.checked_sub(FIRST_ARGUMENT).filter(|&at| keeps_stack && at > 0);
            let theirs = position.map(|at| (graph.direct(graph.callee(op)), at as u8));
            match (graph.kind(arg), op.kind, theirs) {
                (Kind::Capture(_), Kind::Call { .. }, Some(theirs)) => {
                    uses.handlers.push((block, theirs))
                }
                (Kind::Parameter, ..) => {
                    let Some(&own) = parameters.get(&arg) else { continue };
                    match (op.kind, theirs) {
                        (Kind::Expect(Expect::Continuation | Expect::SetSlot(_)), _) => {}
                        (Kind::Invoke, _) if index == 0 && op.args.len() <= 2 => {
                            uses.invocations.push((block, own))
                        }
                        (_, Some(theirs)) if theirs.1 == own.1 => {
                            uses.relays.push((block, own, theirs))
                        }
                        _ => uses.escaping.push(own),
                    }
                }
                _ => {}
            }
        }
    }
    uses
}

fn spread(
    seeds: impl Iterator<Item = Parameter>,
    edges: impl Iterator<Item = (Parameter, Parameter)>,
) -> FxHashSet<Parameter> {
    let mut next: FxHashMap<Parameter, Vec<Parameter>> = FxHashMap::default();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(seeds));
    while let Some(parameter) = pending.pop() {
        found.insert(parameter);
        pending.extend(next.remove(&parameter).unwrap_or_default());
    }
    found
}

/// Every call must still pass all its slots, and every `resume` block still have its parameters.
/// Returns whether there was a handler to replace.
pub fn replace_handlers(graph: &mut Graph) -> bool {
    let Uses { invocations, relays, mut handlers, escaping } = uses(graph);
    let upwards = || relays.iter().map(|&(_, own, theirs)| (theirs, own));
    let escaping = spread(escaping.into_iter(), upwards());
    let invoked = spread(invocations.iter().map(|it| it.1), upwards());
    let without_value = invocations.iter().filter(|it| graph.end(it.0).args.len() == 1);
    let may_lack_value = spread(without_value.map(|it| it.1), upwards());
    handlers.retain(|(block, theirs)| {
        let (_, pops) = handler(graph, *block, theirs.1);
        let is_given_enough = pops <= usize::from(!may_lack_value.contains(theirs));
        is_given_enough && invoked.contains(theirs) && !escaping.contains(theirs)
    });
    if handlers.is_empty() {
        return false;
    }
    let unwinding = spread(handlers.iter().map(|it| it.1), upwards().map(|(to, from)| (from, to)));
    let [caller, unwind] = [Constant::Caller, Constant::Unwind].map(|it| graph.constant(it));

    for (block, (_, position)) in handlers {
        let ((resume, pops), caught) =
            (handler(graph, block, position), on_signal(graph, block, position));
        let value = graph.add(Kind::GetGlobal(global(position)), [], None);
        graph.blocks[caught].ops.push(value);
        graph.end_with_jump(caught, resume, Args::from_elem(value, pops));
        graph.end_mut(block).args[FIRST_ARGUMENT + usize::from(position)] = unwind;
    }
    for &(block, own, theirs) in &relays {
        let returns = !graph.blocks[block].next.is_empty();
        if returns && unwinding.contains(&own) && invoked.contains(&theirs) {
            let (passing, signal) =
                (on_signal(graph, block, own.1), graph.constant(Constant::Signal(own.1)));
            graph.blocks[passing].end = graph.add(Kind::Invoke, [caller, signal], None);
        }
    }
    for (block, (_, position)) in invocations.into_iter().filter(|it| unwinding.contains(&it.1)) {
        let (args, signal) =
            (graph.end(block).args.clone(), graph.constant(Constant::Signal(position)));
        let throwing = divert(graph, block, [args[0], unwind]);
        if let Some(&value) = args.get(1) {
            let set = graph.add(Kind::SetGlobal(global(position)), [value], None);
            graph.blocks[throwing].ops.push(set);
        }
        graph.blocks[throwing].end = graph.add(Kind::Invoke, [caller, signal], None);
    }
    true
}

fn global(position: u8) -> GlobalId {
    GlobalId::new(position.into())
}

/// Where the continuation that the call is given resumes, and how many values it pops.
fn handler(graph: &Graph, call: BlockId, position: u8) -> (BlockId, usize) {
    let given = graph.end(call).args[FIRST_ARGUMENT + usize::from(position)];
    let Kind::Capture(id) = graph.kind(given) else { unreachable!("it is known") };
    (graph.captures[id].resume, graph.captures[id].pops.into())
}

/// Returns an empty block that runs if the call gives the signal.
fn on_signal(graph: &mut Graph, call: BlockId, position: u8) -> BlockId {
    let (after, signal) = (graph.blocks[call].next[0], graph.constant(Constant::Signal(position)));
    divert(graph, after, [graph.blocks[after].params[0], signal])
}

/// Returns an empty block that runs in place of this one's end if the two values are the same.
fn divert(graph: &mut Graph, block: BlockId, values: [Val; 2]) -> BlockId {
    let [same, different] = [(); 2].map(|()| graph.add_block(graph.blocks[block].origin));
    let branch = graph.add(Kind::Branch(Test::Identical), values, None);
    graph.blocks[different].end = std::mem::replace(&mut graph.blocks[block].end, branch);
    graph.blocks[different].next =
        std::mem::replace(&mut graph.blocks[block].next, [same, different].into());
    same
}
