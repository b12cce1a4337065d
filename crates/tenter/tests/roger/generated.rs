//! Generated programs behave alike under every setting. `TENTER_SEEDS=0..20000` runs more of them.

use fastrand::Rng;
use tenter_testing::{Choices, Subject};
use tenter_vm::Mode;

use crate::harness::{End, Lowering, Run, config, run};

fn seeds() -> std::ops::Range<u64> {
    let text = std::env::var("TENTER_SEEDS").unwrap_or("0..150".to_owned());
    let (first, end) = text.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

fn program(seed: u64) -> String {
    Subject::Roger.generate(&mut Choices::with_seed(seed))
}

/// Drops an instruction, or changes a register, a path or a size. Loops still burn fuel.
fn damaged(source: &str, seed: u64) -> String {
    let (mut rng, mut lines) =
        (Rng::with_seed(seed), source.lines().map(String::from).collect::<Vec<_>>());
    for _ in 0..rng.usize(1..6) {
        let at = rng.usize(3..lines.len() - 1);
        let starts = lines[at].match_indices(['r', '[', '(', ' ']).map(|(before, _)| before + 1);
        let digits = starts.filter(|&start| lines[at][start..].starts_with(char::is_numeric));
        let digit = rng.choice(digits.collect::<Vec<_>>());
        if lines[at].ends_with(':') || lines[at].contains("fuel") {
            continue;
        }
        match (rng.usize(..4), digit) {
            (0, _) if !lines[at + 1].ends_with(':') => _ = lines.remove(at),
            (1, _) => lines[at] = lines[at].replacen("[P, ", "[", 1),
            (_, Some(digit)) => lines[at].replace_range(digit..=digit, &rng.digit(4).to_string()),
            _ => {
                lines[at] =
                    lines[at].replacen("$c", "$x", 1).replacen("getcurrent()", "get([P])", 1)
            }
        }
    }
    lines.join("\n")
}

/// Returns the run with the first setting.
fn compare(name: &str, source: &str, settings: &[(Lowering, Mode, bool)]) -> Run {
    let expected = run(source, Lowering::General, config(Mode::Off, false));
    let mut runs: Vec<Run> = Vec::new();
    for &(lowering, mode, stress) in settings {
        let outcome = std::panic::catch_unwind(|| run(source, lowering, config(mode, stress))).ok();
        // The lowerings keep different calls on the stack, so only one's own traces must agree.
        let first = runs.first().filter(|_| lowering == Lowering::Best).unwrap_or(&expected);
        let has_same_trace = |run: &Run| runs.is_empty() || run.report == first.report;
        match outcome {
            Some(run) if run.behaviour() == expected.behaviour() && has_same_trace(&run) => {
                runs.push(run)
            }
            other => {
                let path = format!("{}/{name}.rgr", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, source).unwrap();
                let ends = (other.map(|run| run.end), expected.end);
                panic!("{path} differs under {lowering:?}, {mode:?}, stress {stress}: {ends:?}");
            }
        }
    }
    runs.swap_remove(0)
}

#[test]
fn generated_programs_agree_with_the_general_lowering() {
    let settings = [
        (Lowering::Best, Mode::On, false),
        (Lowering::Best, Mode::Off, false),
        (Lowering::Best, Mode::Off, true),
        (Lowering::Best, Mode::On, true),
        (Lowering::Best, Mode::Eager, false),
        (Lowering::Best, Mode::Eager, true),
        (Lowering::General, Mode::On, false),
        (Lowering::General, Mode::Eager, true),
    ];
    let (mut completed, mut fast, mut native) = (0, 0, 0);
    for seed in seeds() {
        let run = compare(&format!("seed-{seed}"), &program(seed), &settings);
        completed += usize::from(run.end == End::Status(0));
        fast += usize::from(run.verdict == "fast");
        native += usize::from(run.jit.exits > 0);
    }
    let total = seeds().count();
    println!(
        "{total} programs: {completed} ran to the end, {fast} were fast, {native} ran natively"
    );
    assert!(2 * completed >= total && 4 * fast >= 3 * total && 4 * native >= 3 * total);
}

/// Damage makes frames of different scopes meet, and leaves links, registers and slots unset.
#[test]
fn damaged_programs_agree_with_the_general_lowering() {
    let settings = [(Lowering::Best, Mode::Off, false), (Lowering::Best, Mode::Eager, false)];
    let (mut faulty, mut fast, mut total) = (0, 0, 0);
    for (seed, damage) in seeds().flat_map(|seed| (0..4).map(move |damage| (seed, damage))) {
        let source = damaged(&program(seed), 4 * seed + damage);
        let run = compare(&format!("damaged-{seed}-{damage}"), &source, &settings);
        faulty += usize::from(run.end != End::Status(0));
        fast += usize::from(run.verdict.starts_with("fast"));
        total += 1;
    }
    println!("{total} damaged programs: {faulty} faulted, {fast} were fast");
    assert!(4 * faulty >= total && 2 * fast >= total);
}
