//! FML, run in this process under several settings of the engine.

mod bytecode;
mod fault_kinds;
mod harness;
mod optimiser;
mod semantics;
