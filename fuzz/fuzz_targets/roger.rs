//! Roger: parsing, printing, both lowerings, and the model's desugaring.

#![no_main]

use tenter_fuzz::{decode, in_vm, read_by_model};
use tenter_roger::Options;

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let file = decode(vm, input)?;
    let program = tenter_roger::parse(&mut vm.runtime, &file, &[])?;
    std::hint::black_box(program.to_string());
    let by_model = read_by_model(|it| tenter_models::roger::run(&program, it).map(drop));
    for general in [false, true] {
        tenter_roger::load(&mut vm.runtime, &program, &Options { general, ..Options::default() })?;
    }
    by_model
}));

tenter_fuzz::mutate_as_text!();
