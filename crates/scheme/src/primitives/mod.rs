//! The procedures that are written in Rust, under their Scheme names.

/// A primitive from its effect, its name, its number of arguments (`1`, `1..=2` or `1..`) and a
/// function of a [`Call`].
macro_rules! primitive {
    ($effect:ident, $name:literal, $count:literal, $body:expr) => {
        primitive!(@ $effect, $name, $count, Some($count), $body)
    };
    ($effect:ident, $name:literal, $least:literal..=$most:literal, $body:expr) => {
        primitive!(@ $effect, $name, $least, Some($most), $body)
    };
    ($effect:ident, $name:literal, $least:literal.., $body:expr) => {
        primitive!(@ $effect, $name, $least, None, $body)
    };
    (@ $effect:ident, $name:literal, $least:literal, $most:expr, $body:expr) => {
        tenter_vm::Primitive {
            name: $name,
            least_arguments: $least,
            most_arguments: $most,
            effect: tenter_vm::PrimitiveEffect::$effect,
            run: |runtime, arguments| {
                $crate::primitives::call::Call { runtime, arguments, name: $name }.run($body)
            },
        }
    };
}

/// A primitive that tests its one argument.
macro_rules! predicate {
    ($name:literal, $test:expr) => {
        primitive!(Reads, $name, 1, |call| call.test($test))
    };
}

mod arithmetic;
mod bytevectors;
mod call;
mod characters;
mod hints;
mod lists;
mod objects;
mod ports;
mod string_elements;
mod strings;
mod system;
mod tables;
mod transcendental;
mod vectors;

use tenter_vm::Primitive;

pub use system::FEATURES;

const TABLES: [&[Primitive]; 13] = [
    lists::PRIMITIVES,
    objects::PRIMITIVES,
    arithmetic::PRIMITIVES,
    vectors::PRIMITIVES,
    bytevectors::PRIMITIVES,
    string_elements::PRIMITIVES,
    ports::PRIMITIVES,
    strings::PRIMITIVES,
    characters::PRIMITIVES,
    transcendental::PRIMITIVES,
    system::PRIMITIVES,
    tables::PRIMITIVES,
    hints::PRIMITIVES,
];

/// Every primitive also answers to its name with `%` in front, so that the prelude can reach one
/// that it shadows.
pub fn lookup(name: &str) -> Option<&'static Primitive> {
    let plain = name.strip_prefix('%').unwrap_or(name);
    TABLES.into_iter().flatten().find(|primitive| primitive.name == name || primitive.name == plain)
}
