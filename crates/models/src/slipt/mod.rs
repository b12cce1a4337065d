//! SLIPT, as chapter 4 of Vandercammen's thesis defines it.
//!
//! [`cesk`] and [`lli`] are two machines over one [`state`]. The second can be traced.

mod cesk;
mod lli;
mod natives;
mod state;
mod store;
mod syntax;

use state::State;
use store::Value;
use tenter_source::SourceFile;

use crate::tracing::{self, Counts};
use crate::{Console, Outcome, with_large_stack};

/// Runs the program on the CESKθ machine, and writes its value.
pub fn run_directly(file: &SourceFile, console: &mut Console) -> Outcome {
    with_large_stack(|| {
        let mut state = State::inject(file, console)?;
        while let Some(rule) = cesk::step(&mut state, console)? {
            console.step(rule, || state.show())?;
        }
        print_value(&state, console)
    })
}

/// Runs the program on the tracing machine, over the low-level instructions.
pub fn run_traced(file: &SourceFile, console: &mut Console) -> Outcome<Counts> {
    with_large_stack(|| {
        let mut state = State::inject(file, console)?;
        let counts = tracing::run(&mut state, console)?;
        print_value(&state, console).map(|()| counts)
    })
}

fn print_value(state: &State, console: &mut Console) -> Outcome {
    match &state.value {
        Value::Void => Ok(()),
        value => console.print(&(state.store.write(value)? + "\n")),
    }
}
