//! Dynamix in format 2: rules that turn each function of a program into open Roger, when it is first
//! called.
//!
//! | File | Its job |
//! |---|---|
//! | `guest` | what a language keeps in a runtime, and loading a program |
//! | `imports` | finding the files of a program |
//! | `sites` | loading at run time, and describing a place |
//! | `unit` | what is kept of a checked program, and its procedures that are still to be expanded |
//! | `expand` | applying rules |
//! | `primitives` | the table of primitives, and those that work at compile time |
//! | `values`, `variables`, `functions`, `control`, `exits` | the primitives that write code |
//! | `integers`, `made`, `nested` | further literals; a program's own procedures and record types |
//! | `writer` | the procedure that is being written |
//! | `reading` | a program for the model |
//! | `check` | the faults of a definition |

mod check;
mod control;
mod exits;
mod expand;
mod functions;
mod guest;
mod imports;
mod integers;
mod made;
mod nested;
mod primitives;
mod reading;
mod sites;
mod unit;
mod values;
mod variables;
mod writer;

use tenter_roger::open::Register;
use tenter_vm::Fault;

use crate::rules::{Author, RuleId, Rules};
use crate::term::Terms;

pub use check::check;
pub use guest::{Guest, GuestOptions, Purpose};

type Result<T> = std::result::Result<T, Fault>;

/// Tells apart the expansions of one program's procedures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Serial(u32);

/// A run-time value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    procedure: Serial,
    register: Register,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockIndex(u32);

/// A rule that a language may have, and that the kit applies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hook {
    Start,
    OnFault,
    Uncaught,
    OnStaticErrors,
    OnProgram,
    OnCall,
    OnSite,
    OnGet,
    OnRegister,
}

impl Hook {
    const ALL: [Hook; 9] = [
        Hook::Start,
        Hook::OnFault,
        Hook::Uncaught,
        Hook::OnStaticErrors,
        Hook::OnProgram,
        Hook::OnCall,
        Hook::OnSite,
        Hook::OnGet,
        Hook::OnRegister,
    ];

    fn name_and_arity(self) -> (&'static str, usize) {
        match self {
            Hook::Start => ("on-start", 0),
            Hook::OnFault => ("on-fault", 2),
            Hook::Uncaught => ("on-uncaught", 1),
            Hook::OnStaticErrors => ("on-static-errors", 1),
            Hook::OnProgram => ("on-program", 2),
            Hook::OnCall => ("on-call", 2),
            Hook::OnSite => ("on-site", 1),
            Hook::OnGet => ("on-get", 1),
            Hook::OnRegister => ("on-register", 2),
        }
    }

    fn rule(self, rules: &Rules, terms: &Terms) -> Option<RuleId> {
        let name = terms.known_symbol(self.name_and_arity().0)?;
        let rule = RuleId { name, caller: Author::Language };
        rules.cases_of(rule).next().map(|_| rule)
    }
}
