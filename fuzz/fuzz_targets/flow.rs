//! Flow graphs in both notations: parsing, printing and lowering.

#![no_main]

use tenter_flow::{Program, Start};
use tenter_source::{Diagnostic, Sources};

fn lower(input: &[u8], sources: &mut Sources) -> Result<(), Diagnostic> {
    let file = sources.add_bytes("input", input).map_err(|error| error.about("input"))?;
    let graph = tenter_flow::parse(&file)?;
    std::hint::black_box(graph.to_string());
    Program::new(&graph, Start::from_arguments(&graph, &[])?);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut sources = Sources::default();
    if let Err(refusal) = lower(input, &mut sources) {
        refusal.render(&sources);
    }
});

tenter_fuzz::mutate_as_text!();
