//! Scheme: the reader, the expander and the compiler.

#![no_main]

use tenter_fuzz::{decode, in_vm};
use tenter_scheme::{Dialect, Options, Session};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let file = decode(vm, input)?;
    Session::new(vm, Options::default())?.compile(&file, Dialect::Scheme).map(drop)
}));

tenter_fuzz::mutate_as_text!();
