//! Roger, under both lowerings and every setting of the engine.

mod command;
mod control;
mod embedding;
mod errors;
mod generated;
mod graphs;
mod harness;
mod lowering;
mod texts;
mod values;
