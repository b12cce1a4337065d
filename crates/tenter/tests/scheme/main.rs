//! The Scheme front end: expansion, code generation, control, libraries, linklets and SLIPT.

mod collected;
mod errors;
mod harness;
mod hints;
mod libraries;
mod linklets;
mod merging;
mod neighbours;
mod retirement;
mod slipt;
mod strings;
mod vectors;

use harness::assert_checks;

#[test]
fn syntax_and_macros() {
    assert_checks(include_str!("syntax.scm"));
}

#[test]
fn procedures_and_open_coded_primitives() {
    assert_checks(include_str!("procedures.scm"));
}

#[test]
fn control() {
    assert_checks(include_str!("control.scm"));
}

#[test]
fn fault_kinds() {
    assert_checks(include_str!("fault_kinds.scm"));
}

#[test]
fn the_example_runs() {
    let source = include_str!("../../../../examples/queens.scm");
    harness::assert_prints(
        source,
        "first three of 8: ((4 2 7 3 6 8 5 1) (5 2 4 7 3 8 6 1) (3 5 2 8 6 4 7 1))\nall of 8: 92\n",
    );
}
