//! *Open* Roger: code that says outright what its procedures, variables and handlers are.
//!
//! Roger's other lowerings have to find those again in control frames, and so need the whole program.
//! Here each procedure is lowered by itself, when it is first called. So loading is quick, nothing
//! that one procedure does can slow another, and more code can come at any time.
//!
//! | File | Its job |
//! |---|---|
//! | `code` | the form of a procedure |
//! | `operators` | what it can compute, and with which instruction or primitive |
//! | `top_level` | keeping the frame of a long script small |
//! | `variables` | giving shared variables cells or globals |
//! | `simplify` | jumps in place of truth values, and fewer copies |
//! | `liveness`, `registers` | from any number of registers to a small frame |
//! | `emit` | core code |
//! | `reader` | procedures before all that, for the model |

mod code;
mod emit;
mod liveness;
mod operators;
mod primitives;
mod print;
mod reader;
mod registers;
mod simplify;
mod top_level;
mod variables;

use std::io::{self, Write};
use std::rc::Rc;
use std::time::Instant;

use tenter_objects::text::Sort;
use tenter_vm::{Census, DeferredBody, Fault, Language, ProcId, Runtime, Signature, Stage};

pub use code::*;
pub use operators::{Gives, Operator};
pub use primitives::files::flush_files;
pub use primitives::loading::Folder;
pub use primitives::{install, set_call_handler, set_fault_handler};
pub use reader::{GlobalName, Reader, RecordName, RoutineName};
pub use variables::Variable;

pub const LANGUAGE: Language = Language::new("open Roger", primitives::describe);

const STACK_RESERVE: usize = 256 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// What holds for all procedures of a language.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub text: Sort,
    /// Lower each function with the one around it, and not when it is first called.
    pub is_eager: bool,
    /// Print each procedure on standard error.
    pub dumps: bool,
    /// Whether a call may go to the call handler, and a tail call of a built-in function keeps its caller.
    pub has_open_calls: bool,
}

/// What a procedure will be made from.
pub trait Body {
    fn expand(&self, runtime: &mut Runtime) -> Result<Procedure, Fault>;

    /// Shows the census what the body may name besides its function's free variables.
    fn keep_code(&self, census: &mut Census);
}

/// A procedure that has not been expanded yet.
#[derive(Clone)]
pub struct Function {
    /// Its `captures` count the values that the closure holds. The cells come after those.
    pub signature: Signature,
    /// The variables of other procedures that it or the functions in it use.
    pub free: Vec<Variable>,
    pub body: Rc<dyn Body>,
}

struct Deferred {
    function: Function,
    settings: Settings,
}

impl Function {
    /// Its free variables must have their storage.
    pub fn declare(self, runtime: &mut Runtime, settings: Settings) -> Result<ProcId, Fault> {
        let too_many = || Fault::error("a function uses too many variables of those around it");
        let cells = self.free.iter().filter(|variable| variable.cell_type().is_some()).count();
        let captures = self.signature.captures.map(|held| u16::try_from(usize::from(held) + cells));
        let captures = captures.transpose().map_err(|_| too_many())?;
        runtime.use_language(&LANGUAGE);
        let id = runtime.declare(Signature { captures, ..self.signature.clone() })?;
        reader::Catalogue::note(runtime, id, &self);
        runtime.defer(id, Rc::new(Deferred { function: self, settings }));
        Ok(id)
    }
}

impl DeferredBody for Deferred {
    fn define(&self, runtime: &mut Runtime, id: ProcId) -> Result<(), Fault> {
        let Deferred { function, settings } = self;
        let mut clock = Instant::now();
        let mut procedure = function.body.expand(runtime)?;
        runtime.stages.lap(Stage::Expanding, &mut clock);
        procedure.drop_unreachable_blocks();
        if settings.dumps {
            let listing = print::listing(&procedure, &function.signature, runtime);
            // If standard error is closed, there is nobody left to tell.
            let _ = io::stderr().write_all(listing.as_bytes());
        }
        if procedure.runs_once {
            top_level::move_to_globals(&mut procedure, runtime)?;
        }
        let inner = variables::place(&mut procedure, function, runtime, *settings)?;
        let Signature { hidden, is_builtin, .. } = function.signature;
        simplify::simplify(&mut procedure, hidden && !is_builtin);
        let frame = registers::allocate(&procedure, &function.signature)?;
        let body = emit::emit(&procedure, &frame, runtime, *settings)?;
        runtime.define(id, body)?;
        runtime.stages.lap(Stage::Lowering, &mut clock);
        let nested =
            |it| stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, || runtime.require_body(it));
        inner.into_iter().filter(|_| settings.is_eager).try_for_each(nested)
    }

    fn keep_code(&self, census: &mut Census) {
        self.function.free.iter().for_each(|variable| variable.keep_code(census));
        self.function.body.keep_code(census);
    }
}
