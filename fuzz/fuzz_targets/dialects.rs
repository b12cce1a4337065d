//! SLIPT and linklets, through their front ends and their models' readers; and the lambda calculus.

#![no_main]

use tenter_fuzz::{decode, extension_and_content, in_vm, read_by_model};
use tenter_models::{lambda, linklet, slipt};
use tenter_scheme::{Dialect, Options, Session};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_vm(|vm| {
    let Some((extension, content)) = extension_and_content(input) else { return Ok(()) };
    let file = decode(vm, content)?;
    let (by_model, dialect) = match extension {
        "slipt" => (read_by_model(|it| slipt::run_directly(&file, it)), Dialect::Slipt),
        "linklet" => (read_by_model(|it| linklet::run(&file, it)), Dialect::Linklet),
        "lambda" => return read_by_model(|it| lambda::run(&file, it)),
        _ => return Ok(()),
    };
    let compiled = Session::new(vm, Options::default())?.compile(&file, dialect);
    by_model.and(compiled).map(drop)
}));

tenter_fuzz::mutate_as_text!();
