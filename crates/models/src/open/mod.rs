//! Open Roger, which folders in format 2 give, evaluated line by line as the rules wrote it.
//!
//! No paper defines it, so this follows `docs/format-2.md` and `docs/operators.md`. A program can catch a
//! fault and print it, so faults have the words that they have in the engine.
//!
//! | File | Its job |
//! |---|---|
//! | `values` | values, and the store of objects |
//! | `calls` | activations, and the ways to enter and leave them |
//! | `variables` | the variables that functions share |
//! | `lines` | one step |
//! | `operators` | a file for each family of operators |

mod calls;
mod lines;
mod operators;
mod values;
mod variables;

use std::collections::HashMap;

use calls::{Activation, Code, Continuation};
use tenter_roger::open::{Function, GlobalName, Reader};
use values::{Store, Value};
use variables::CellMap;

use crate::{Console, Outcome, Stop, with_large_stack};

struct Machine<'a, 'r, 'c> {
    program: &'a mut Reader<'r>,
    console: &'a mut Console<'c>,
    store: Store,
    operators: HashMap<&'static str, operators::Meaning>,
    /// By the address of the function's body.
    codes: HashMap<*const (), std::rc::Rc<Code>>,
    globals: HashMap<GlobalName, Value>,
    cells: Vec<Value>,
    exported: CellMap,
    /// `None` once the entry has returned.
    running: Option<Activation>,
    callers: Continuation,
}

/// Why a line gives no value to the next.
enum Abrupt {
    Fault { kind: &'static str, message: String },
    Call(Value, Vec<Value>),
    TailCall(Value, Vec<Value>),
    Return(Value),
    Throw(Value),
    Stop(Stop),
}

type Attempt<T = Value> = Result<T, Abrupt>;

impl From<Stop> for Abrupt {
    fn from(stop: Stop) -> Abrupt {
        Abrupt::Stop(stop)
    }
}

fn fault<T>(kind: &'static str, message: impl Into<String>) -> Attempt<T> {
    Err(Abrupt::Fault { kind, message: message.into() })
}

fn not_in_the_model<T>(name: &str) -> Attempt<T> {
    Err(Stop::Beyond(format!("`{name}` is not in the model")).into())
}

pub fn run(program: &mut Reader, console: &mut Console) -> Outcome {
    // Dropping a continuation recurses through its callers.
    with_large_stack(|| {
        let entries: Vec<Function> = program.entries.clone();
        let mut machine = Machine {
            program,
            console,
            store: Store::default(),
            operators: operators::all(),
            codes: HashMap::new(),
            globals: HashMap::new(),
            cells: Vec::new(),
            exported: HashMap::new(),
            running: None,
            callers: None,
        };
        entries.iter().try_for_each(|entry| {
            machine.start(entry)?;
            while machine.running.is_some() {
                machine
                    .step()
                    .map_err(|stop| stop.at(machine.visible_calls().next().map(|it| it.1)))?;
            }
            Ok(())
        })
    })
}
