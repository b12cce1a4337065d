//! Straightens out the flow between blocks.

use super::flow;
use super::graph::{BlockId, Constant, Graph, Kind, Test, Val};
use crate::ast::Operator;

/// Joins each block to the one before it, if nothing else leads to it and that leads nowhere else.
pub fn merge_blocks(graph: &mut Graph) {
    let predecessors = graph.predecessors();
    let mut is_merged = vec![false; graph.blocks.len()];
    for id in graph.order.clone() {
        while !is_merged[id]
            && let (Kind::Jump, &[next]) = (graph.end(id).kind, &graph.blocks[id].next[..])
            && predecessors[next].len() == 1
        {
            let second = std::mem::take(&mut graph.blocks[next]);
            for (index, param) in second.params.into_iter().enumerate() {
                graph.replace(param, graph.end(id).args[index]);
            }
            let first = &mut graph.blocks[id];
            first.ops.extend_from_slice(&second.ops);
            (first.end, first.next, is_merged[next]) = (second.end, second.next, true);
        }
    }
    graph.order.retain(|&id| !is_merged[id]);
    graph.tidy();
}

/// The value that the block compares with zero at its end.
fn zero_tested(graph: &Graph, block: BlockId) -> Option<Val> {
    let end = graph.end(block);
    let compares =
        matches!(end.kind, Kind::Branch(Test::Operator(Operator::EqualInt) | Test::Identical));
    (compares && graph.as_constant(end.args[1]) == Some(Constant::Int(0))).then(|| end.args[0])
}

/// Where paths meet only to test the value that they bring, each makes the test itself.
pub fn thread_jumps(graph: &mut Graph) {
    let (predecessors, uses) = (graph.predecessors(), graph.use_counts());
    let (positions, blocks) = (flow::positions(graph), graph.blocks.len());
    for join in graph.order.clone().into_iter().rev() {
        let (block, sources) = (&graph.blocks[join], &predecessors[join]);
        let is_threadable = zero_tested(graph, join)
            .is_some_and(|it| block.params[..] == [it] && uses[it] == 1)
            && block.ops.is_empty()
            && sources.len() > 1
            && sources.iter().all(|&from| positions[from] < positions[join]);
        if !is_threadable {
            continue;
        }
        let (targets, origin) = (block.next.clone(), block.origin);
        let (kind, zero, span) =
            (graph.end(join).kind, graph.end(join).args[1], graph.end(join).span);
        for &from in sources {
            let edge = |&target: &BlockId| {
                let edge = graph.add_block(origin);
                graph.end_with_jump(edge, target, []);
                edge
            };
            graph.blocks[from].next = targets.iter().map(edge).collect();
            let end = graph.end_mut(from);
            (end.kind, end.span) = (kind, span);
            end.args.push(zero);
        }
    }
    if graph.blocks.len() > blocks {
        flow::prune(graph);
    }
}

/// The block's last operation that does more than make a frame.
fn last_effect(graph: &Graph, block: BlockId) -> Option<Val> {
    graph.blocks[block].ops.iter().copied().rfind(|&val| graph.site(val).is_none())
}

/// Branches on a test rather than on its result, and not at all on a constant.
pub fn fuse_tests(graph: &mut Graph) {
    let uses = graph.use_counts();
    for block in graph.order.clone() {
        while let Some(tested) = zero_tested(graph, block) {
            match graph.kind(tested) {
                Kind::Constant(Constant::Int(number)) => {
                    let target = graph.blocks[block].next[usize::from(number != 0)];
                    graph.end_with_jump(block, target, []);
                }
                Kind::Test(test)
                    if uses[tested] == 1 && last_effect(graph, block) == Some(tested) =>
                {
                    graph.ops[tested].kind = Kind::Branch(test);
                    let block = &mut graph.blocks[block];
                    block.ops.retain(|val| *val != tested);
                    block.end = tested;
                    block.next.reverse();
                }
                _ => break,
            }
        }
    }
    flow::prune(graph);
}
