//! What a trace starts from, as reports name it.

use crate::cache::Cache;
use crate::machine::Point;
use crate::state::ExitRole;
use crate::x64::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceKind {
    Loop,
    Entry,
    /// From a return point that the interpreter reached.
    Return,
    /// From a guard that fails often.
    Side,
    /// From where another trace ends, in a call or for its length.
    Continuation,
}

impl TraceKind {
    /// `point` is that of the trace's first instruction.
    pub(crate) fn of(origin: Origin, point: Point, cache: &Cache) -> TraceKind {
        match (origin, point) {
            (Origin::Anchor, Point::Loop) => TraceKind::Loop,
            (Origin::Anchor, Point::Entry) => TraceKind::Entry,
            (Origin::Anchor, Point::Plain | Point::Join) => TraceKind::Return,
            (Origin::Exit(id), _) => match cache.exits[id.0 as usize].departure.role {
                ExitRole::Continuation => TraceKind::Continuation,
                _ => TraceKind::Side,
            },
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            TraceKind::Loop => "loop",
            TraceKind::Entry => "entry",
            TraceKind::Return => "return",
            TraceKind::Side => "side",
            TraceKind::Continuation => "continuation",
        }
    }
}
