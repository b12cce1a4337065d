//! New frames: each is made as late as its block allows, with what has been put in it by then.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::graph::{Args, Constant, EntryId, FIRST_ARGUMENT, Graph, Key, Kind, Site, Val};
use super::simplify::is_evident;

/// A larger frame is an array, however it is used.
const MAX_SITE_SIZE: i32 = 1 << 20;
/// The values that wait for their frames take registers, and so do arguments.
const MAX_WAITING_VALUES: usize = 64;

/// Gives an operation whose size or index is a constant the form that says so.
fn normalise(graph: &mut Graph, val: Val) {
    let int = |index: usize| match graph.as_constant(graph.ops[val].args[index]) {
        Some(Constant::Int(number @ 0..)) => Some(number),
        _ => None,
    };
    match graph.kind(val) {
        kind @ (Kind::GetAt | Kind::SetAt) => {
            let Some(key) = int(1).map(|slot| Key::Slot(slot as u32)) else { return };
            graph.ops[val].kind = if kind == Kind::GetAt { Kind::Get(key) } else { Kind::Set(key) };
            graph.ops[val].args.remove(1);
        }
        Kind::NewFilled if graph.as_constant(graph.ops[val].args[1]) == Some(Constant::Null) => {
            let Some(size @ ..=MAX_SITE_SIZE) = int(0) else { return };
            graph.ops[val].kind = graph.add_site(Site { size: size as u32, keys: Vec::new() });
            graph.ops[val].args.clear();
        }
        _ => {}
    }
}

struct Initialiser<'g> {
    graph: &'g mut Graph,
    /// The frames that have not been made yet, and their contents.
    waiting: BTreeMap<Val, BTreeMap<Key, Val>>,
    /// How many values have been put in them, constants aside.
    values: usize,
    ops: Args,
}

pub fn initialise(graph: &mut Graph) {
    let mut pass = Initialiser { graph, waiting: BTreeMap::new(), values: 0, ops: Args::new() };
    for block in pass.graph.order.clone() {
        for val in std::mem::take(&mut pass.graph.blocks[block].ops) {
            pass.graph.resolve_args(val);
            normalise(pass.graph, val);
            if !pass.absorb(val) {
                pass.make_operands(val);
                pass.place(val);
            }
        }
        pass.make_all();
        pass.graph.blocks[block].ops = std::mem::take(&mut pass.ops);
    }
    graph.tidy();
}

impl Initialiser<'_> {
    /// Whether the operation has been done here and now.
    fn absorb(&mut self, val: Val) -> bool {
        let op = &self.graph.ops[val];
        let Some(&frame) = op.args.first() else { return false };
        let has = |key| {
            self.waiting.contains_key(&frame)
                && self.graph.site(frame).is_some_and(|it| it.has(key))
        };
        match op.kind {
            Kind::Expect(expect) => is_evident(self.graph, expect, frame),
            Kind::Get(key) if has(key) => {
                let null = self.graph.constant(Constant::Null);
                self.graph.replace(val, self.waiting[&frame].get(&key).copied().unwrap_or(null));
                true
            }
            Kind::Set(key) if has(key) && op.args[1] != frame => {
                let value = op.args[1];
                self.make(value);
                self.values += usize::from(self.graph.as_constant(value).is_none());
                self.waiting.entry(frame).or_default().insert(key, value);
                if self.values > MAX_WAITING_VALUES {
                    self.make_all();
                }
                true
            }
            _ => false,
        }
    }

    fn place(&mut self, val: Val) {
        let args = self.graph.ops[val].args.iter().copied();
        match self.graph.site(val) {
            Some(site) if self.values + args.len() <= MAX_WAITING_VALUES => {
                self.values += args.len();
                self.waiting.insert(val, site.keys.iter().copied().zip(args).collect());
            }
            _ => self.ops.push(val),
        }
    }

    fn make_operands(&mut self, val: Val) {
        if !self.waiting.is_empty() {
            let count = self.graph.ops[val].args.len();
            (0..count).for_each(|at| self.make(self.graph.ops[val].args[at]));
        }
    }

    fn make(&mut self, frame: Val) {
        if let (Some(contents), Kind::New(site)) =
            (self.waiting.remove(&frame), self.graph.kind(frame))
        {
            (self.graph.sites[site].keys, self.graph.ops[frame].args) =
                contents.into_iter().unzip();
            self.values = self.values.saturating_sub(self.graph.ops[frame].args.len());
            self.ops.push(frame);
        }
    }

    fn make_all(&mut self) {
        while let Some((&frame, _)) = self.waiting.first_key_value() {
            self.make(frame);
        }
        self.values = 0;
    }
}

/// Where every call of an entry makes a frame just for it, the entry gets the contents instead and
/// makes the frame itself.
pub fn move_into_callees(graph: &mut Graph) {
    let uses = graph.use_counts();
    let mut calls: FxHashMap<EntryId, Vec<_>> = FxHashMap::default();
    for &block in graph.order.iter().filter(|&&block| graph.end(block).kind.is_call()) {
        let call = graph.end(block);
        let frame = call.args.get(FIRST_ARGUMENT).copied().filter(|&frame| {
            graph.site(frame).is_some()
                && uses[frame] == 1
                && graph.blocks[block].ops.contains(&frame)
        });
        if let Some(entry) = graph.direct(graph.callee(call)) {
            calls.entry(entry).or_default().push(frame.map(|frame| (block, frame)));
        }
    }
    for entry in graph.live_entries.clone() {
        let Some(calls) =
            calls.remove(&entry).and_then(|it| it.into_iter().collect::<Option<Vec<_>>>())
        else {
            continue;
        };
        let Some(site) = common_site(graph, calls.iter().map(|&(_, frame)| frame)) else {
            continue;
        };
        let null = graph.constant(Constant::Null);
        for (block, frame) in calls {
            let contents: Vec<Val> =
                site.keys.iter().map(|&key| graph.initial(frame, key).unwrap_or(null)).collect();
            let args = &mut graph.end_mut(block).args;
            args.remove(FIRST_ARGUMENT);
            args.insert_from_slice(FIRST_ARGUMENT, &contents);
            graph.remove(frame);
        }
        let params: Args = site.keys.iter().map(|_| graph.add(Kind::Parameter, [], None)).collect();
        let block = &mut graph.blocks[graph.entries[entry].block];
        let frame = block.params.remove(0);
        block.params.insert_from_slice(0, &params);
        block.ops.insert(0, frame);
        (graph.ops[frame].kind, graph.ops[frame].args) = (graph.add_site(site), params);
    }
    graph.tidy();
}

/// A site that can stand for all these frames, if they have the same size and the same links.
fn common_site(graph: &Graph, frames: impl Iterator<Item = Val>) -> Option<Site> {
    let links = |site: &Site| site.keys.partition_point(|key| matches!(key, Key::Link(_)));
    let mut sites = frames.filter_map(|frame| graph.site(frame));
    let mut common = sites.next()?.clone();
    for site in sites {
        if site.size != common.size
            || site.keys[..links(site)] != common.keys[..links(&common)]
            || common.keys.len() > MAX_WAITING_VALUES
        {
            return None;
        }
        common.keys.extend(&site.keys);
        common.keys.sort();
        common.keys.dedup();
    }
    (common.keys.len() <= MAX_WAITING_VALUES).then_some(common)
}
