//! Each example prints what it should.

use std::process::Command;

#[track_caller]
fn prints(example: &str, parts: &[&str]) {
    let output = Command::new(example).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && parts.iter().all(|part| text.contains(part)), "{output:?}");
}

#[test]
fn the_examples_run() {
    prints(env!("CARGO_BIN_EXE_call"), &["Int(832040)\nHello, world\n", "fib.fml:1:25"]);
    prints(env!("CARGO_BIN_EXE_host_function"), &["3\n1\ntake!: out of stock\n"]);
    prints(env!("CARGO_BIN_EXE_handle"), &[r#"[Int(2), Text("first")]"#]);
    prints(
        env!("CARGO_BIN_EXE_language_folder"),
        &["Int(3628800)\nInt(105)\nprice: we do not sell that\n --> order:1:9"],
    );
    let kinds = ["OutOfMemory", "StackOverflow", "TimeLimit", "does not allow", "Exit(7)"];
    prints(env!("CARGO_BIN_EXE_limits"), &kinds);
    prints(env!("CARGO_BIN_EXE_threads"), &["Err(Interrupted)\nErr(Interrupted)\n"]);
    prints(
        env!("CARGO_BIN_EXE_front_end"),
        &["Int(333333833334500000)\ndivision by zero\n --> formula:1:12"],
    );
}
