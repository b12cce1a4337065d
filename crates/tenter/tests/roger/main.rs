//! Roger, under both lowerings and every setting of the engine.

mod generated;
mod generator;
mod harness;
