//! R7RS Scheme, linklets and SLIPT.
//!
//! Text is read into data, which `expand` or `slipt` translates to the core language of `ast`. The
//! result is the body of a `linklet`, which `compile` turns into the VM's code.

#![forbid(unsafe_code)]

mod ast;
mod compile;
mod control;
mod data;
mod expand;
mod host;
mod linklet;
mod number;
mod ports;
mod primitives;
mod printer;
mod reader;
mod session;
mod slipt;
mod tickets;
mod world;

use tenter_vm::Primitive;

pub use data::{STRING, VECTOR};
pub use session::{Dialect, Options, Session};

fn find_primitive(name: &str) -> Option<&'static Primitive> {
    let mut own =
        [control::PRIMITIVES, linklet::PRIMITIVES, world::PRIMITIVES].into_iter().flatten();
    own.find(|primitive| primitive.name == name).or_else(|| primitives::lookup(name))
}
