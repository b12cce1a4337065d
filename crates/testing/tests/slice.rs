//! The first seeds of each generator. `tenter-testing hunt` runs more, and shrinks.

use tenter_testing::{Subject, hunt};

#[track_caller]
fn slice(subject: Subject, count: u64, has_model: bool) {
    let tally = hunt(subject, 0..count, false).unwrap_or_else(|problem| panic!("{problem}"));
    let is_most = |part: usize| 2 * part > tally.programs;
    assert!(is_most(tally.completed) && is_most(tally.native), "{tally}");
    assert_eq!(is_most(tally.modelled), has_model, "{tally}");
}

#[test]
fn fml() {
    slice(Subject::Fml, 300, true);
}

#[test]
fn scheme() {
    slice(Subject::Scheme, 150, false);
}

#[test]
fn slipt() {
    slice(Subject::Slipt, 100, true);
}

#[test]
fn linklets() {
    slice(Subject::Linklet, 100, true);
    slice(Subject::RacketCore, 50, true);
}

#[test]
fn roger() {
    slice(Subject::Roger, 100, true);
    slice(Subject::RogerGraphs, 30, true);
}

#[test]
fn tiger() {
    slice(Subject::Tiger, 50, true);
    slice(Subject::TigerFormat1, 15, true);
}

#[test]
fn format_2() {
    slice(Subject::Forms, 40, true);
    slice(Subject::Sprig, 40, true);
}

#[test]
fn guests_of_the_example_interpreters() {
    slice(Subject::SlipGuest, 20, false);
    slice(Subject::BytecodeGuest, 30, false);
    slice(Subject::BrainfuckGuest, 15, false);
}

#[test]
fn long_recursions_keep_their_caps() {
    slice(Subject::SchemeRecursions, 60, false);
    slice(Subject::FmlRecursions, 20, false);
    slice(Subject::TigerRecursions, 12, false);
}

#[test]
fn freed_code_never_runs_again() {
    slice(Subject::SchemeLoading, 12, false);
}

#[test]
fn hot_code_sees_each_change() {
    slice(Subject::SchemeChanges, 30, false);
    slice(Subject::HintedChanges, 30, false);
    slice(Subject::FmlChanges, 30, false);
}
