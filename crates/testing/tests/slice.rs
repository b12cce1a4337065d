//! The first seeds of each generator. `tenter-testing hunt` runs more, and shrinks.

use tenter_testing::{Choices, Subject, hunt};
use tenter_vm::{Config, Mode};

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
fn lua() {
    // Collecting at every step is slow with a whole library alive, so few seeds get all the runs.
    slice(Subject::Lua, 2, false);
    for seed in 2..60 {
        let source = Subject::Lua.generate(&mut Choices::with_seed(seed));
        let [(expected, _), (actual, usage)] = [Mode::Off, Mode::Eager].map(|mode| {
            let mut config = Config::default();
            config.jit.mode = mode;
            Subject::Lua.run(&source, config)
        });
        assert!(usage.ran_native_code && expected.fault.is_none(), "seed {seed}: {expected:?}");
        assert_eq!(actual, expected, "seed {seed}");
    }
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
