//! From the graph to core code.
//!
//! A continuation is an array: a closure for its landing, its stack, its exposed parts, and the
//! values that are live at the landing. The closure is called with the array and the values passed.

mod data;
mod pieces;
mod procedure;
mod registers;
mod transfers;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tenter_heap::{Class, Shape, Value};
use tenter_vm::{self as vm, CodeError, Field, Instr, ProcId, RecordType, Reg, Signature};

use super::flow;
use super::graph::{BlockId, Constant, EntryId, Graph, Key, Kind, Predecessors, START, Val};
use super::storage::{Layout, Storage};
use crate::ast::Program;
use crate::emit::{Emitter, Library, Source};
use crate::primitives::{End, faults};
use crate::survey::Survey;
use crate::value::CONTINUATION;

// The elements of a continuation.
const CODE: usize = 0;
const STACK: usize = 1;
const PARTS: usize = 2;

const UNSET: Value = Value::special(2);
const FIRST_SIGNAL: u16 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    /// It takes the block's parameters.
    Entry(EntryId),
    /// The landing of this `Capture`.
    Landing(Val),
    /// It takes the block's parameters, and then the values that are live there.
    Join,
}

struct Piece {
    procedure: ProcId,
    start: Start,
    /// If it is called as a closure.
    closure: Option<Source>,
}

/// A layout as the VM knows it.
struct Form {
    shape: Shape,
    /// A record's fields or an array's links, sorted.
    keys: Vec<Key>,
    is_array: bool,
}

/// What holds for all procedures.
struct Plan<'a> {
    program: &'a Program,
    graph: &'a Graph,
    predecessors: Predecessors,
    positions: Vec<u32>,
    roots: Vec<BlockId>,
    live: Vec<Vec<Val>>,
    pieces: FxHashMap<BlockId, Piece>,
    forms: Vec<Option<Form>>,
    globals: Vec<Option<vm::GlobalId>>,
    /// How many values every continuation is called with.
    passed: usize,
    /// Whether any call returns.
    has_stack: bool,
    /// The code of a continuation that is only a stack. It also stands for labels that are never
    /// called as values.
    return_code: Source,
    /// The continuations that end the run.
    end: Source,
    uncaught: Source,
    /// It is only compared, and never called.
    unwind: Source,
}

pub fn generate(
    library: &mut Library,
    program: &Program,
    survey: &Survey,
    graph: &mut Graph,
    storage: &Storage,
) -> Result<ProcId, CodeError> {
    flow::order_by_loops(graph);
    let (graph, predecessors) = (&*graph, graph.predecessors());
    let own_end = library.end;
    let ends = || graph.order.iter().map(|&block| graph.end(block));
    let pops = |kind| if let Kind::Capture(id) = kind { graph.captures[id].pops } else { 1 };
    let passed = ends().map(|end| pops(end.kind).into()).fold(1, usize::max);
    let returns = |args: &[Val]| graph.as_constant(args[1]) != Some(Constant::Caller);
    let mut end = |end: End| library.object(CONTINUATION, &[Source::Immediate(end.to_value())]);
    let (end, uncaught, unwind) = (end(own_end), end(End::Uncaught), end(End::Uncaught));
    let mut plan = Plan {
        program,
        graph,
        positions: flow::positions(graph),
        roots: pieces::roots(graph, &predecessors),
        live: pieces::live_values(graph, &predecessors),
        predecessors,
        pieces: FxHashMap::default(),
        forms: forms(library, graph, storage)?,
        globals: globals(library, graph, storage)?,
        passed,
        has_stack: ends().any(|end| match end.kind {
            Kind::TailCall => returns(&end.args),
            kind => kind.is_call(),
        }),
        return_code: define_return(library, passed)?,
        end,
        uncaught,
        unwind,
    };
    let members = plan.declare(library, survey)?;
    let mut homes = procedure::Homes::new(graph);
    for blocks in members {
        procedure::define(library, &plan, &mut homes, blocks)?;
    }
    Ok(plan.pieces[&graph.entries[START].block].procedure)
}

impl Plan<'_> {
    /// Returns the blocks of each procedure, in order.
    fn declare(
        &mut self,
        library: &mut Library,
        survey: &Survey,
    ) -> Result<Vec<Vec<BlockId>>, CodeError> {
        let graph = self.graph;
        let entries: FxHashMap<BlockId, EntryId> =
            graph.live_entries.iter().map(|&entry| (graph.entries[entry].block, entry)).collect();
        let mut members: BTreeMap<BlockId, Vec<BlockId>> = BTreeMap::new();
        graph
            .order
            .iter()
            .for_each(|&block| members.entry(self.roots[block]).or_default().push(block));
        for &root in members.keys() {
            let params = graph.blocks[root].params.len();
            let (start, parameters, is_closure) =
                match (entries.get(&root), &self.predecessors[root][..]) {
                    (Some(&entry), _) => {
                        (Start::Entry(entry), params, graph.entries[entry].is_indirect)
                    }
                    (_, &[capture]) => {
                        (Start::Landing(graph.blocks[capture].end), 1 + self.passed, true)
                    }
                    _ => (Start::Join, params + self.live[root].len(), false),
                };
            let procedure = library.runtime.declare(Signature {
                name: survey.names[graph.blocks[root].origin.0 as usize].to_owned(),
                parameters: parameters.try_into().unwrap_or(u16::MAX),
                captures: is_closure.then_some(0),
                ..Signature::default()
            })?;
            let closure = is_closure.then(|| library.closure(procedure));
            self.pieces.insert(root, Piece { procedure, start, closure });
        }
        Ok(members.into_values().collect())
    }

    fn entry(&self, entry: EntryId) -> &Piece {
        &self.pieces[&self.graph.entries[entry].block]
    }

    /// The values that a continuation holds for its landing, with their indices.
    fn captured(&self, capture: Val, landing: BlockId) -> impl Iterator<Item = (usize, Val)> {
        let Kind::Capture(id) = self.graph.kind(capture) else { unreachable!("it has a landing") };
        let first = PARTS + usize::from(self.graph.captures[id].exposed.extent());
        (first..).zip(self.live[landing].iter().copied().filter(move |&val| val != capture))
    }
}

fn define_return(library: &mut Library, passed: usize) -> Result<Source, CodeError> {
    let (name, parameters) = ("return".to_owned(), 1 + passed as u16);
    let signature =
        Signature { name, parameters, captures: Some(0), hidden: true, ..Signature::default() };
    let procedure = library.runtime.declare(signature)?;
    let (mut out, continuation) = (Emitter::new(library, Reg(4)), Reg(2));
    let own = (Source::In(continuation), CONTINUATION);
    out.get_element(continuation, own, STACK, faults::NOT_A_CONTINUATION);
    out.emit(Instr::Resume { continuation, from: Reg(3) });
    out.define(procedure)?;
    Ok(library.closure(procedure))
}

fn forms(
    library: &mut Library,
    graph: &Graph,
    storage: &Storage,
) -> Result<Vec<Option<Form>>, CodeError> {
    // For each layout that is used, whether each of its fields is written.
    let mut used: Vec<Option<BTreeMap<Key, bool>>> = vec![None; storage.layouts.len()];
    for op in graph.all_ops().map(|(_, val)| &graph.ops[val]) {
        let Some(access) = op.access else { continue };
        let fields = used[access.layout].get_or_insert_default();
        if let Kind::Get(key) | Kind::Set(key) = op.kind {
            *fields.entry(key).or_default() |= matches!(op.kind, Kind::Set(_));
        }
    }
    let form = |(fields, layout): (Option<BTreeMap<Key, bool>>, &Layout)| {
        let Some(fields) = fields else { return Ok(None) };
        if let Layout::Array { links } = layout {
            let keys = links.iter().copied().map(Key::Link).collect();
            return Ok(Some(Form {
                shape: library.runtime.add_shape(Class::Array),
                keys,
                is_array: true,
            }));
        }
        let (keys, fields) =
            fields.into_iter().map(|(key, mutable)| (key, Field { name: None, mutable })).unzip();
        let record = RecordType { name: "frame".to_owned(), fields, delegates: false };
        Ok(Some(Form { shape: library.runtime.add_record_type(record)?, keys, is_array: false }))
    };
    used.into_iter().zip(&storage.layouts).map(form).collect()
}

fn globals(
    library: &mut Library,
    graph: &Graph,
    storage: &Storage,
) -> Result<Vec<Option<vm::GlobalId>>, CodeError> {
    let mut globals = vec![None; storage.globals];
    for (_, val) in graph.all_ops() {
        if let Kind::GetGlobal(id) | Kind::SetGlobal(id) = graph.kind(val)
            && globals[id].is_none()
        {
            let global = library.runtime.add_global(&format!("g{}", id.index()), Value::NIL)?;
            globals[id] = Some(global);
        }
    }
    Ok(globals)
}
