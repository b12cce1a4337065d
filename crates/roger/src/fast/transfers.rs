//! What the classes say about calls and continuations: where they lead, and whether the graph has
//! been built on assumptions that hold.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::Span;

use super::classes::{Classes, Sorts};
use super::graph::{CaptureId, Class, EntryId, Graph, Kind, Parts, Test};
use super::{Obstacle, Setback};
use crate::ast::Operator;

/// What is done with the continuations of a class.
#[derive(Default)]
struct Usage {
    most_popped: usize,
    /// With the call that passes them.
    least_passed: Option<(usize, Option<Span>)>,
    unpacked: Parts,
}

/// A stack is no single object, and has no parts to get at.
fn require_object(sorts: Sorts) -> Result<(), Setback> {
    if sorts.meets(Sorts::KEPT_CALLER) { Err(Setback::ReturnsOnHeap) } else { Ok(()) }
}

pub fn check(graph: &Graph, classes: &mut Classes, returns_on_heap: bool) -> Result<(), Setback> {
    let mut usages: FxHashMap<Class, Usage> = FxHashMap::default();
    let mut captures: Vec<(CaptureId, Class)> = Vec::new();
    for (block, val) in graph.all_ops() {
        let op = &graph.ops[val];
        let mut class = |val| classes.of(graph, block, val);
        let (class, pops) = match op.kind {
            Kind::Capture(id) => {
                captures.push((id, class(val)));
                (class(val), graph.captures[id].pops)
            }
            Kind::Call { pops } => {
                let code = class(op.args[0]);
                (classes.caller_of(code), pops)
            }
            Kind::Invoke => {
                let passed = (op.args.len() - 1, op.span);
                let least = &mut usages.entry(class(op.args[0])).or_default().least_passed;
                *least = least.filter(|least| least.0 <= passed.0).or(Some(passed));
                continue;
            }
            Kind::GetPart(part) | Kind::SetPart(part) => {
                let class = class(op.args[0]);
                usages.entry(class).or_default().unpacked.0 |= 1 << part.0;
                require_object(classes.sorts(class))?;
                if classes.sorts(class).meets(Sorts::END | Sorts::UNCAUGHT) {
                    let reason = "a continuation that ends the run may be unpacked";
                    return Err(Obstacle { reason, span: op.span }.into());
                }
                continue;
            }
            Kind::Test(Test::Operator(Operator::Same)) | Kind::Apply(Operator::Print) => {
                let operands: Vec<Class> = op.args.iter().map(|&arg| class(arg)).collect();
                let mut sorts = operands.into_iter().map(|class| classes.sorts(class));
                if sorts.clone().all(|sorts| sorts.meets(Sorts::CONTINUATION)) {
                    sorts.try_for_each(require_object)?;
                }
                continue;
            }
            _ => continue,
        };
        let usage = usages.entry(class).or_default();
        usage.most_popped = usage.most_popped.max(pops.into());
    }
    let newly_exposed: Vec<(CaptureId, Parts)> = (captures.into_iter())
        .map(|(id, class)| (id, usages[&class].unpacked))
        .filter(|&(id, parts)| parts.0 & !graph.captures[id].exposed.0 != 0)
        .collect();
    if !newly_exposed.is_empty() {
        return Err(Setback::Exposed(newly_exposed));
    }
    for (&class, usage) in &usages {
        let sorts = classes.sorts(class);
        if usage.most_popped > 1 && sorts.meets(Sorts::CALLER) && !returns_on_heap {
            return Err(Setback::ReturnsOnHeap);
        }
        let popped = usage.most_popped.max(sorts.meets(Sorts::END | Sorts::UNCAUGHT).into());
        if let Some((_, span)) = usage.least_passed.filter(|&(passed, _)| passed < popped) {
            let reason = "a continuation may pop more values than it is given";
            return Err(Obstacle { reason, span }.into());
        }
    }
    Ok(())
}

/// Names the callee wherever only one can come, and finds the entries that remain indirect.
pub fn direct_calls(graph: &mut Graph, classes: &mut Classes) {
    let mut labels: FxHashMap<Class, Vec<EntryId>> = FxHashMap::default();
    for entry in graph.live_entries.clone() {
        graph.entries[entry].is_indirect = false;
        if let Some(label) = graph.label(entry) {
            let class = classes.of(graph, graph.entries[entry].block, label);
            labels.entry(class).or_default().push(entry);
        }
    }
    let mut called = FxHashSet::default();
    for block in graph.order.clone() {
        let call = graph.end(block);
        if !call.kind.is_call() || graph.callee(call).is_some() {
            continue;
        }
        let class = classes.of(graph, block, call.args[0]);
        match labels.get(&class).map_or(&[][..], Vec::as_slice) {
            &[only] => {
                graph.end_mut(block).args[0] = graph.label(only).expect("it is listed by it")
            }
            all if called.insert(class) => {
                all.iter().for_each(|&entry| graph.entries[entry].is_indirect = true)
            }
            _ => {}
        }
    }
}
