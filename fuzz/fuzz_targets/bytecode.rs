//! FML bytecode: loading, listing, verifying and linking, and the model's own loader.

#![no_main]

use tenter_fml::{Fml, Program, Programs};
use tenter_fuzz::{in_vm, read_by_model};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let by_model = read_by_model(|console| tenter_models::fml::run(input, console));
    let program = Program::from_bytes("input", input)?;
    std::hint::black_box(program.to_string());
    let mut fml = Fml::install(&mut vm.runtime, Programs::One, None);
    fml.load_bytecode(&mut vm.runtime, "input", &program).and(by_model)
}));
