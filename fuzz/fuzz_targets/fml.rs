//! FML source: decoding, parsing, compiling and linking.

#![no_main]

use tenter_fml::{Fml, Programs};
use tenter_fuzz::{decode, in_vm};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let ast = tenter_fml::parse(&*decode(vm, input)?)?;
    Fml::install(&mut vm.runtime, Programs::One, None).load(&mut vm.runtime, ast).map(drop)
}));

tenter_fuzz::mutate_as_text!();
