//! What a trace starts from, as reports name it.

use crate::interface::Point;
use crate::ir::ExitRole;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceKind {
    Loop,
    Entry,
    /// From a return point that the interpreter reached.
    Return,
    /// From a guard that fails often.
    Side,
    /// From where another trace ends, in a call, for its length or because the rest was retired.
    Continuation,
}

impl TraceKind {
    /// `parent` is the role of the exit that it grows from, and `point` that of its first instruction.
    pub(crate) fn of(parent: Option<ExitRole>, point: Point) -> TraceKind {
        match (parent, point) {
            (None | Some(ExitRole::Retired), Point::Loop) => TraceKind::Loop,
            (None | Some(ExitRole::Retired), Point::Entry) => TraceKind::Entry,
            (None, Point::Plain | Point::Join) => TraceKind::Return,
            (Some(ExitRole::Continuation | ExitRole::Retired), _) => TraceKind::Continuation,
            (Some(_), _) => TraceKind::Side,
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
