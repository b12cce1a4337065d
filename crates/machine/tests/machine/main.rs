//! The machine interface, through a machine that has an instruction for each of its operations.

mod generated;
mod hints;
mod misuse;
mod model;
mod sample;
