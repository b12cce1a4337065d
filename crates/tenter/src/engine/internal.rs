//! What the `tenter` command needs of the library beyond its public interface.
//!
//! Nothing here is for other programs: it may change in any release.

use std::io;

use tenter_jit::profile::Profile;
use tenter_vm::{Config, Output, RunError, Vm};

pub use super::front::{Dumps, Role, Setup};
#[cfg(feature = "kit")]
pub use super::languages::definition_of;
pub use super::languages::{language_named, language_of_file, languages, name_of, runs_on_vm};
use super::{Engine, Error, Language};

/// Why there is no engine.
pub enum StartError {
    /// The system has refused the heap or the stack.
    AddressSpace(io::Error),
    /// The language's definition is faulty.
    Language(Error),
}

/// An engine whose guest has the process's own streams, files and environment.
pub fn start(language: Language, config: Config, setup: Setup) -> Result<Engine, StartError> {
    let vm = Vm::new(config, Output::standard()).map_err(StartError::AddressSpace)?;
    Engine::around(vm, language, setup).map_err(StartError::Language)
}

/// As [`Engine::load`], but after a fault it runs no more of the guest. [`finish`] must follow.
pub fn run_program(engine: &mut Engine, name: &str, bytes: &[u8]) -> Result<(), RunError> {
    engine.front.load(&mut engine.vm, name, bytes).map(drop)
}

/// Whether more lines must follow before this is an entry for [`run_entry`].
pub fn is_incomplete(engine: &mut Engine, text: &str) -> bool {
    engine.front.is_incomplete(&mut engine.vm, text)
}

/// Runs an entry of a REPL, and prints its values. After a fault the engine takes further entries.
pub fn run_entry(engine: &mut Engine, name: &str, text: String) -> Result<(), RunError> {
    let file = engine.vm.runtime.sources.add_text(name, text);
    // An interrupt that came too late for the previous entry is not meant for this one.
    engine.vm.runtime.interrupt.take();
    engine.front.run_entry(&mut engine.vm, &file)
}

/// Writes out the guest's open files, and gives the outcome with any failure of that.
pub fn finish(engine: &mut Engine, outcome: Result<(), RunError>) -> Result<(), RunError> {
    engine.front.settle(&mut engine.vm, outcome)
}

/// To look at: its sources, code, counts and interrupt.
pub fn vm(engine: &Engine) -> &Vm {
    &engine.vm
}

/// What a profiled run has gathered.
pub fn take_profile(engine: &mut Engine) -> Option<Profile> {
    engine.vm.take_profile()
}
