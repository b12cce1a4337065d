//! The optimising lowering. It knows nothing of the language that a program came from.
//!
//! The graph is first built on two hopes: that returning can use the stack, and that nothing looks
//! inside a continuation. If the analysis disproves one, it is built again without.

// Ids index vectors, not slices.
#![allow(clippy::ptr_arg)]

mod branches;
mod build;
mod classes;
mod dead;
mod dominance;
mod flow;
mod fresh;
mod generate;
mod graph;
mod promote;
mod repeats;
mod simplify;
mod ssa;
mod storage;
mod tidy;
mod transfers;
mod unwind;

use rustc_hash::FxHashMap;
use tenter_source::Span;
use tenter_vm::ProcId;

use crate::ast::Program;
use crate::emit::Library;
use crate::survey::Survey;
use classes::Classes;
use graph::{CaptureId, Graph, Parts};

const MAX_ATTEMPTS: usize = 8;

/// Why a program needs the general lowering.
pub struct Obstacle {
    pub reason: &'static str,
    pub span: Option<Span>,
}

pub struct Lowered {
    pub procedure: ProcId,
    pub returns_on_heap: bool,
}

#[derive(Default)]
struct Attempt {
    /// Whether slot 0 is like any other.
    returns_on_heap: bool,
    exposed: FxHashMap<CaptureId, Parts>,
}

enum Setback {
    Obstacle(Obstacle),
    ReturnsOnHeap,
    Exposed(Vec<(CaptureId, Parts)>),
}

impl From<Obstacle> for Setback {
    fn from(obstacle: Obstacle) -> Setback {
        Setback::Obstacle(obstacle)
    }
}

pub fn lower(
    library: &mut Library,
    program: &Program,
    survey: &Survey,
) -> Result<Lowered, Obstacle> {
    let mut attempt = Attempt::default();
    for _ in 0..MAX_ATTEMPTS {
        match settle_control(library, program, survey, &attempt) {
            Ok(mut graph) => {
                let storage = settle_data(&mut graph);
                let procedure = generate::generate(library, program, survey, &mut graph, &storage);
                let reason = "a procedure needs too many registers or instructions";
                let procedure = procedure.map_err(|error| {
                    debug_assert!(error.to_string().contains("too "), "{error}");
                    Obstacle { reason, span: None }
                })?;
                return Ok(Lowered { procedure, returns_on_heap: attempt.returns_on_heap });
            }
            Err(Setback::Obstacle(obstacle)) => return Err(obstacle),
            Err(Setback::ReturnsOnHeap) => attempt.returns_on_heap = true,
            Err(Setback::Exposed(more)) => more
                .into_iter()
                .for_each(|(id, parts)| attempt.exposed.entry(id).or_default().0 |= parts.0),
        }
    }
    Err(Obstacle { reason: "what `unpackC` gives is itself unpacked, many times over", span: None })
}

fn settle_control(
    library: &Library,
    program: &Program,
    survey: &Survey,
    attempt: &Attempt,
) -> Result<Graph, Setback> {
    let build::Outcome { mut graph, mentions, checks, first_register, computed_jump } =
        build::build(program, survey, library, attempt)?;
    flow::order_all(&mut graph);
    ssa::construct(&mut graph, mentions, first_register);
    if let (true, Some(span)) = (ssa::check_registers(&mut graph, checks)?, computed_jump) {
        return Err(Obstacle { reason: "a jump to computed code may need registers", span }.into());
    }
    simplify::values(&mut graph);
    simplify::continuations(&mut graph)?;
    flow::prune(&mut graph);
    if !attempt.returns_on_heap && unwind::replace_handlers(&mut graph) {
        flow::prune(&mut graph);
    }
    dead::remove(&mut graph, &Vec::new());
    branches::merge_blocks(&mut graph);
    graph.compact();
    simplify::values(&mut graph);
    fresh::initialise(&mut graph);
    simplify::values(&mut graph);
    let mut classes = Classes::of_graph(&graph);
    transfers::check(&graph, &mut classes, attempt.returns_on_heap)?;
    transfers::direct_calls(&mut graph, &mut classes);
    Ok(graph)
}

fn settle_data(graph: &mut Graph) -> storage::Storage {
    fresh::move_into_callees(graph);
    simplify::values(graph);
    fresh::initialise(graph);
    simplify::values(graph);
    let storage = storage::decide(graph);
    let mentions = ssa::take_mentions(graph, storage.variables);
    ssa::construct(graph, mentions, usize::MAX);
    simplify::values(graph);
    dead::remove(graph, &storage.layouts);
    branches::thread_jumps(graph);
    branches::fuse_tests(graph);
    branches::merge_blocks(graph);
    graph.compact();
    storage
}
