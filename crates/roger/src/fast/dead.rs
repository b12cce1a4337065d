//! Removes what nothing needs: operations, parameters, continuations, globals and fields.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow;
use super::graph::{
    BlockId, EntryId, FIRST_ARGUMENT, GlobalId, Graph, Key, Kind, LayoutId, Op, Predecessors, Test,
    Val,
};
use super::storage::Layout;
use crate::ast::Operator;

/// What is needed only if it is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Field(LayoutId, Key),
    Global(GlobalId),
    Parameter(BlockId, usize),
    /// `None` stands for all indirect entries.
    Argument(Option<EntryId>, usize),
}

struct Marker<'g> {
    graph: &'g Graph,
    layouts: &'g Vec<Layout>,
    is_live: Vec<bool>,
    pending: Vec<Val>,
    predecessors: Predecessors,
    /// Each parameter that can be dropped, with the place that it reads.
    sources: FxHashMap<Val, Place>,
    read: FxHashSet<Place>,
    /// What is needed once a place is read.
    waiting: FxHashMap<Place, Vec<Val>>,
}

fn may_fault(op: &Op) -> bool {
    op.access.is_none_or(|access| access.may_fault)
}

fn is_needed_for_itself(op: &Op) -> bool {
    use Operator::*;
    match op.kind {
        Kind::Get(_) | Kind::Set(_) => may_fault(op),
        Kind::Test(Test::Identical) => false,
        Kind::Test(Test::Operator(operator)) => operator != Same && operator.arity() > 1,
        Kind::New(_) | Kind::GetGlobal(_) | Kind::SetGlobal(_) | Kind::GetPart(_) => false,
        Kind::Capture(_) => false,
        _ => true,
    }
}

impl Marker<'_> {
    fn mark(&mut self, val: Val) {
        if !std::mem::replace(&mut self.is_live[val], true) {
            self.pending.push(val);
        }
    }

    fn mark_if_read(&mut self, place: Option<Place>, val: Val) {
        match place.filter(|place| !self.read.contains(place)) {
            Some(place) => self.waiting.entry(place).or_default().push(val),
            None => self.mark(val),
        }
    }

    fn note_read(&mut self, place: Option<Place>) {
        if let Some(place) = place.filter(|&place| self.read.insert(place)) {
            self.waiting.remove(&place).into_iter().flatten().for_each(|val| self.mark(val));
        }
    }

    /// `None` if the place is always needed.
    fn field(&self, op: &Op, key: Key) -> Option<Place> {
        let layout = op.access?.layout;
        matches!(self.layouts[layout], Layout::Record).then_some(Place::Field(layout, key))
    }

    fn seed(&mut self, val: Val) {
        let op = &self.graph.ops[val];
        match op.kind {
            Kind::Jump => {}
            _ if is_needed_for_itself(op) => self.mark(val),
            Kind::Set(key) => self.mark_if_read(self.field(op, key), val),
            Kind::SetGlobal(global) => self.mark_if_read(Some(Place::Global(global)), val),
            _ => {}
        }
    }

    fn follow(&mut self, val: Val) {
        let (graph, op) = (self.graph, &self.graph.ops[val]);
        let mut needed = &op.args[..];
        match op.kind {
            Kind::Parameter => match self.sources.get(&val).copied() {
                Some(Place::Parameter(join, index)) => {
                    for from in 0..self.predecessors[join].len() {
                        self.mark(graph.end(self.predecessors[join][from]).args[index]);
                    }
                }
                place => self.note_read(place),
            },
            Kind::Get(key) | Kind::Set(key) => self.note_read(self.field(op, key)),
            Kind::GetGlobal(global) => self.note_read(Some(Place::Global(global))),
            Kind::New(site) => {
                for (&key, &arg) in graph.sites[site].keys.iter().zip(std::mem::take(&mut needed)) {
                    self.mark_if_read(self.field(op, key), arg);
                }
            }
            Kind::Call { .. } | Kind::TailCall => {
                let callee = graph.direct(graph.callee(op));
                for (index, &arg) in op.args[FIRST_ARGUMENT..].iter().enumerate() {
                    self.mark_if_read(Some(Place::Argument(callee, index)), arg);
                }
                needed = &op.args[..FIRST_ARGUMENT];
            }
            _ => {}
        }
        needed.iter().for_each(|&arg| self.mark(arg));
    }
}

fn mark<'g>(graph: &'g Graph, layouts: &'g Vec<Layout>) -> Marker<'g> {
    let (predecessors, mut sources) = (graph.predecessors(), FxHashMap::default());
    for &join in graph.order.iter().filter(|&&block| !graph.blocks[block].params.is_empty()) {
        if predecessors[join].first().is_some_and(|&from| graph.end(from).is_jump()) {
            let params = graph.blocks[join].params.iter().enumerate();
            sources.extend(params.map(|(index, &param)| (param, Place::Parameter(join, index))));
        }
    }
    for &entry in &graph.live_entries {
        for (index, &param) in graph.blocks[graph.entries[entry].block].params.iter().enumerate() {
            sources.insert(param, Place::Argument(graph.direct(Some(entry)), index));
        }
    }
    let (pending, read, waiting) = Default::default();
    let is_live = vec![false; graph.ops.len()];
    let mut marker =
        Marker { graph, layouts, is_live, pending, predecessors, sources, read, waiting };
    graph.all_ops().for_each(|(_, val)| {
        marker.seed(val);
        // At once, while the operands are in the cache.
        while let Some(val) = marker.pending.pop() {
            marker.follow(val);
        }
    });
    marker
}

pub fn remove(graph: &mut Graph, layouts: &Vec<Layout>) {
    let Marker { is_live, sources, read, .. } = mark(graph, layouts);
    let mut all = Vec::new();
    graph.all_ops().for_each(|it| all.push(it));
    let mut may_reach_less = graph.has_label_values;
    for (block, val) in all {
        let op = &graph.ops[val];
        match op.kind {
            Kind::Jump => {}
            Kind::Capture(_) if !is_live[val] => {
                may_reach_less = true;
                graph.end_with_jump(block, graph.blocks[block].next[0], [])
            }
            _ if !is_live[val] => graph.remove(val),
            Kind::Call { .. } | Kind::TailCall => {
                let (callee, mut positions) = (graph.direct(graph.callee(op)), 0_usize..);
                graph.ops[val].args.retain(|_| {
                    let index = positions.next().and_then(|at| at.checked_sub(FIRST_ARGUMENT));
                    index.is_none_or(|index| read.contains(&Place::Argument(callee, index)))
                });
            }
            Kind::New(site) => {
                let Some(layout) = op.access.map(|it| it.layout) else { continue };
                if matches!(layouts[layout], Layout::Record) {
                    let contents =
                        graph.sites[site].keys.iter().copied().zip(op.args.iter().copied());
                    (graph.sites[site].keys, graph.ops[val].args) = contents
                        .filter(|&(key, _)| read.contains(&Place::Field(layout, key)))
                        .unzip();
                }
            }
            _ => {}
        }
    }
    for (param, place) in sources {
        if !is_live[param] && !read.contains(&place) {
            graph.remove(param);
        }
    }
    graph.tidy();
    if may_reach_less {
        flow::prune(graph);
    }
}
