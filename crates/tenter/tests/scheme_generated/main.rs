//! Generated Scheme programs behave alike under every setting. `TENTER_SEEDS=0..5000` runs more.

mod generator;
mod guests;

use std::fs::{self, File};
use std::process::{Command, Stdio};

use fastrand::Rng;
use tenter_heap::CollectorKind;
use tenter_vm::Pass;

/// The output, the fault if any, and whether native code ran.
fn run(program: &str, input: Option<&str>, options: &[&str]) -> (Vec<u8>, String, bool) {
    let output = Command::new(env!("CARGO_BIN_EXE_tenter"))
        .args(["run", "--stats=json"])
        .args(options)
        .arg(program)
        .stdin(input.map_or(Stdio::null(), |path| File::open(path).unwrap().into()))
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "{program} on {input:?} with {options:?}: {}\n{stderr}",
        output.status
    );
    let (fault, stats) = stderr.split_at(stderr.rfind('{').unwrap());
    let stats: serde_json::Value = serde_json::from_str(stats).unwrap();
    (output.stdout, fault.to_owned(), stats["exits"] != 0)
}

/// Runs each generated text, by itself or as the input of an example interpreter.
fn compare(interpreter: Option<&str>, usual_seeds: &str, generate: impl Fn(u64) -> String) {
    let seeds = std::env::var("TENTER_SEEDS").unwrap_or(usual_seeds.to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let (mut total, mut completed) = (0, 0);
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let path = format!(
            "{}/seed-{seed}-{}",
            env!("CARGO_TARGET_TMPDIR"),
            interpreter.unwrap_or("own.scm")
        );
        fs::write(&path, generate(seed)).unwrap();
        let (program, input) = match interpreter {
            Some(name) => (format!("../../examples/interpreters/{name}"), Some(&*path)),
            None => (path.clone(), None),
        };
        let (output, fault, _) = run(&program, input, &["--jit", "off"]);
        let pass = Pass::NAMED[seed as usize % Pass::NAMED.len()].0;
        let gc = CollectorKind::NAMED[seed as usize % 3].0;
        for options in [
            &[][..],
            &["--jit", "eager"],
            &["--jit", "eager", "--gc-stress", "--gc", gc],
            &["--without", pass],
        ] {
            let compiled = run(&program, input, options);
            assert!(compiled.0 == output && compiled.1 == fault, "{path} differs with {options:?}");
            assert!(compiled.2, "no native code ran in {path} with {options:?}: {fault}");
        }
        fs::remove_file(&path).unwrap();
        (total, completed) = (total + 1, completed + usize::from(fault.is_empty()));
    }
    println!("{total} programs: {completed} ran to the end");
    assert!(3 * completed >= 2 * total);
}

#[test]
fn generated_programs_agree_with_the_interpreter() {
    compare(None, "0..120", generator::program);
}

#[test]
fn generated_slip_guests_agree() {
    compare(Some("slip.slipt"), "0..20", |seed| guests::slip(&mut Rng::with_seed(seed)));
}

#[test]
fn generated_bytecode_guests_agree() {
    compare(Some("bytecode.scm"), "0..30", |seed| guests::bytecode(&mut Rng::with_seed(seed)));
}

#[test]
fn generated_brainfuck_guests_agree() {
    compare(Some("brainfuck.scm"), "0..15", |seed| guests::brainfuck(&mut Rng::with_seed(seed)));
}
