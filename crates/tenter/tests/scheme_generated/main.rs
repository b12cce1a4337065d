//! Generated Scheme programs behave alike under every setting. `TENTER_SEEDS=0..5000` runs more.

mod generator;

use std::process::Command;

use tenter_vm::Pass;

/// The output, the fault if any, and whether native code ran.
fn run(path: &str, options: &[&str]) -> (Vec<u8>, String, bool) {
    let output = Command::new(env!("CARGO_BIN_EXE_tenter"))
        .args(["run", "--stats=json"])
        .args(options)
        .arg(path)
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "{path} with {options:?}: {}\n{stderr}",
        output.status
    );
    let (fault, stats) = stderr.split_at(stderr.rfind('{').unwrap());
    let stats: serde_json::Value = serde_json::from_str(stats).unwrap();
    (output.stdout, fault.to_owned(), stats["exits"] != 0)
}

#[test]
fn generated_programs_agree_with_the_interpreter() {
    let seeds = std::env::var("TENTER_SEEDS").unwrap_or("0..100".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let (mut total, mut completed) = (0, 0);
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let path = format!("{}/seed-{seed}.scm", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, generator::program(seed)).unwrap();
        let (output, fault, _) = run(&path, &["--jit", "off"]);
        let pass = Pass::NAMED[seed as usize % Pass::NAMED.len()].0;
        for options in
            [&[][..], &["--jit", "eager"], &["--jit", "eager", "--gc-stress"], &["--without", pass]]
        {
            let compiled = run(&path, options);
            assert!(compiled.0 == output && compiled.1 == fault, "{path} differs with {options:?}");
            assert!(compiled.2, "no native code ran in {path} with {options:?}: {fault}");
        }
        std::fs::remove_file(&path).unwrap();
        (total, completed) = (total + 1, completed + usize::from(fault.is_empty()));
    }
    println!("{total} programs: {completed} ran to the end");
    assert!(3 * completed >= 2 * total);
}
