//! The procedures that are written in Rust, under their Scheme names.

use tenter_vm::Primitive;

const TABLES: &[&[Primitive]] = &[];

pub fn lookup(name: &str) -> Option<&'static Primitive> {
    TABLES.iter().copied().flatten().find(|primitive| primitive.name == name)
}
