//! Flow graphs as a user runs them.

use std::process::Command;

const POWER: &str = include_str!("../../../../examples/power.flow");
const COUNTDOWN: &str = include_str!("../../../../examples/countdown.flow");
const COLLATZ: &str = include_str!("../../../../examples/collatz.flow");

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

/// The arguments are separated by spaces, and name the file as `a.flow`.
fn run(source: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("a.flow"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenter"));
    let output = command.current_dir(&directory).arg("run").args(arguments.split(' ')).output();
    let output = output.unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

#[track_caller]
fn prints(source: impl AsRef<[u8]>, arguments: &str, expected: &str) {
    let Outcome { status, stdout, stderr } = run(source, arguments);
    assert_eq!((status, stdout, &*stderr), (Some(0), format!("{expected}\n"), ""));
}

#[track_caller]
fn fails(source: impl AsRef<[u8]>, arguments: &str, expected: &str) {
    let Outcome { status, stdout, stderr } = run(source, arguments);
    assert_eq!((status, &*stdout), (Some(1), ""), "{stderr}");
    assert!(stderr.starts_with(&format!("error: {expected}\n")), "{stderr}");
}

#[test]
fn the_examples_run_in_every_mode() {
    let power = format!("1{}", "0".repeat(200));
    for mode in ["off", "on", "eager"] {
        for (source, arguments, expected) in [
            (POWER, "x=10 y=200", &*power),
            (COUNTDOWN, "i=100000 x=5", "-1"),
            (COLLATZ, "n=1000", "871"),
        ] {
            let outcome = run(source, &format!("--jit {mode} --stats=json a.flow {arguments}"));
            assert_eq!(outcome.stdout.trim_end(), expected);
            let stats: serde_json::Value = serde_json::from_str(&outcome.stderr).unwrap();
            assert_eq!(stats["exits"].as_u64().unwrap() > 0, mode != "off");
        }
    }
}

#[test]
fn a_run_starts_at_the_first_block_or_at_the_label() {
    prints(POWER, "a.flow x=10 y=20", "100000000000000000000");
    prints(POWER, "a.flow power_rec res=-3 x=10 y=20", "-300000000000000000000");
    prints(COUNTDOWN, "a.flow i=-1 x=5", "-1");
    prints(COUNTDOWN, "a.flow i=-1 freeze x=5", "-12");
}

#[test]
fn the_dump_shows_arithmetic_on_a_promoted_variable_folded() {
    let outcome = run(COUNTDOWN, "--dump trace,opt a.flow freeze i=100 x=5");
    assert_eq!(outcome.stdout, "-10\n");
    let (recorded, rest) = outcome.stderr.split_once("optimised:").unwrap();
    let optimised = rest.split("\n\n").next().unwrap();
    assert!(recorded.contains("; twice = x * 2") && recorded.contains("checked_mul"), "{recorded}");
    assert!(optimised.contains("guard equal") && optimised.contains("11  {"), "{optimised}");
    assert!(!optimised.contains("; twice") && !optimised.contains("; step ="), "{optimised}");
}

#[test]
fn terms_are_dumped_in_the_readable_notation() {
    let readable = run(COUNTDOWN, "--dump ast a.flow i=100 x=5").stderr;
    assert!(
        readable.starts_with("test:\n    more = i >= 0\n    if more goto freeze else goto done\n")
    );
    prints(readable, "a.flow i=100 x=5", "-10");
}

#[test]
fn notations_mix_and_no_word_is_reserved() {
    let source = "block: if = -7 /* note */ rem = if rem 4 var = rem -1 goto goto
        block(goto, op1(const, same, var(var), jump(rem))).
        rem: print_and_stop(var(const))";
    prints(source, "a.flow", "-4");
}

#[test]
fn a_long_block_of_terms_needs_no_stack() {
    let (opening, closing) = ("op2(n,add,n,1,".repeat(200_000), ")".repeat(200_000));
    prints(format!("block(a,{opening}print_and_stop(n){closing})."), "a.flow n=0", "200000");
}

#[test]
fn a_hot_loop_may_use_many_variables() {
    let each = |line: fn(usize) -> String| (0..500).map(line).collect::<String>();
    let (first, sums) = (each(|i| format!("v{i} = {i}\n")), each(|i| format!("v{i} = v{i} + n\n")));
    let source = format!(
        "a: {first} goto b  b: {sums} n = n - 1 if n goto b else goto c  c: print_and_stop(v77)"
    );
    let outcome = run(source, "--stats=json a.flow n=1000");
    assert_eq!(outcome.stdout, "500577\n");
    assert!(!outcome.stderr.contains("\"exits\":0,"), "{}", outcome.stderr);
}

#[test]
fn a_malformed_program_is_refused_at_its_place() {
    for (source, message, place) in [
        (
            "",
            "expected a block, which starts with `label:` or `block(`, found the end of the file",
            "1:1",
        ),
        ("a: goto b", "there is no block `b`", "1:9"),
        ("a: goto a\na: goto a", "there is already a block `a`", "2:1"),
        (
            "a: x = 1 + 2 * 3",
            "an assignment has at most one operator; use a variable for each result",
            "1:14",
        ),
        ("a: x = 1 ^ 2", "unexpected character `^`", "1:10"),
        ("a: if x goto a\n", "expected `else`, found the end of the file", "1:15"),
        ("a: /* goto a", "this comment has no closing `*/`", "1:4"),
        ("block(a, op1(x, same, const(1), jump(a)).", "expected `)`, found `.`", "1:41"),
        ("block(a, print_and_stop(const(x))).", "expected an integer, found `x`", "1:31"),
    ] {
        fails(source, "a.flow", &format!("{message}\n --> a.flow:{place}"));
    }
    let crowded: String = (0..5000).map(|number| format!("v{number} = 0\n")).collect();
    fails(format!("a:\n{crowded}"), "a.flow", "a program may have at most 4096 variables");
}

#[test]
fn a_bad_argument_is_refused() {
    for (argument, why) in [
        ("z=1", "the program has no variable `z`; it has res, y, x"),
        ("rec", "the program has no block `rec`; it has power, power_rec, power_done"),
        ("y=1.5", "the value must be an integer"),
        ("x=2", "`x` has been given a value already"),
        ("--stats", "options go before the file"),
    ] {
        fails(
            POWER,
            &format!("a.flow x=1 {argument}"),
            &format!("bad argument `{argument}`: {why}"),
        );
    }
}

#[test]
fn a_fault_in_a_hot_loop_has_its_place() {
    let dividing = "a: n = n - 1\n q = 9 / n\n goto a";
    let late = "a: n = n - 1\n if n goto a else goto b\nb: n = n + m\n m = 1 goto a";
    for mode in ["off", "on", "eager"] {
        let arguments = format!("--jit {mode} a.flow n=500");
        fails(dividing, &arguments, "division by zero\n --> a.flow:2:2");
        let unassigned = "`m` has no value; assign it first, or pass m=VALUE\n --> a.flow:3:12";
        fails(late, &arguments, unassigned);
    }
    let growing = "a: n = n * 99999999999999999999999999999999999999 goto a";
    let full = "out of memory: the integers in use do not fit the heap\n --> a.flow:1:4";
    fails(growing, "--max-heap 64K a.flow n=1", full);
}
