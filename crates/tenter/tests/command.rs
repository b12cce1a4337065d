//! The `tenter` command, as a user runs it.

use std::io::Read;
use std::process::{Command, Stdio};

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn command(directory: &tempfile::TempDir, options: &[&str], name: &str, content: &[u8]) -> Command {
    std::fs::write(directory.path().join(name), content).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenter"));
    command.current_dir(directory).arg("run").args(options).arg(name);
    command
}

fn run_file(options: &[&str], name: &str, content: &[u8]) -> Outcome {
    let output = command(&tempfile::tempdir().unwrap(), options, name, content).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

fn run(options: &[&str], source: &str) -> Outcome {
    run_file(options, "a.fml", source.as_bytes())
}

const HOT_LOOP: &str = r#"let i = 0; while i < 1000 do i <- i + 1; print("~", i)"#;

#[test]
fn the_readme_example_runs() {
    let outcome = run(&[], include_str!("../../../examples/primes.fml"));
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (Some(0), "664579 primes, ending in [9999971, 9999973, 9999991]\n", "")
    );
}

#[test]
fn a_fault_keeps_the_output_and_shows_the_line() {
    let outcome = run(&[], "print(\"so far\");\n1 / 0");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "so far"));
    assert!(
        outcome
            .stderr
            .starts_with("error: division by zero\n --> a.fml:2:3\n  |\n2 | 1 / 0\n  |   ^\n"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn wrong_usage_gives_status_2_and_a_bad_file_status_1() {
    for options in [
        &["--jit", "maybe"][..],
        &["--max-heap", "lots"],
        &["--max-heap", "1"],
        &["--dump", "all"],
        &["--unknown"],
    ] {
        assert_eq!(run(options, "").status, Some(2), "{options:?}");
    }
    assert_eq!(run_file(&[], "a.txt", b"").status, Some(2));
    assert_eq!(run_file(&["--lang", "fml"], "a.txt", b"print(\"ok\")").stdout, "ok");
    assert_eq!(run_file(&[], "a.bc", b"\x01").status, Some(1));
    let missing = run(&["missing.fml"], "");
    assert!(
        missing.status == Some(1) && missing.stderr.starts_with("error: cannot read missing.fml")
    );
}

#[test]
fn recursion_goes_a_million_deep_and_endless_recursion_is_a_fault() {
    for jit in ["off", "on", "eager"] {
        let deep = run(
            &["--jit", jit],
            r#"function f(n) -> if n == 0 then 0 else 1 + f(n - 1); print("~", f(1000000))"#,
        );
        assert_eq!(deep.stdout, "1000000");
        let endless = run(&["--jit", jit, "--max-stack", "16M"], "function f(n) -> 1 + f(n); f(0)");
        assert!(
            endless.status == Some(1)
                && endless.stderr.starts_with("error: stack overflow")
                && endless.stderr.lines().count() < 30
        );
    }
}

#[test]
fn the_heap_cap_stops_endless_allocation_but_not_garbage() {
    for jit in ["off", "on", "eager"] {
        let options = ["--jit", jit, "--max-heap", "8M"];
        let endless =
            run(&options, "let all = null; while true do all <- object extends all begin end");
        assert!(
            endless.status == Some(1)
                && endless.stderr.starts_with("error: out of memory: the heap is limited to 8 MiB")
        );
        let garbage = run(
            &options,
            r#"let i = 0; while i < 100 do i <- array(600000, i)[0] + 1; print("~", i)"#,
        );
        assert_eq!((&*garbage.stdout, &*garbage.stderr), ("100", ""));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let directory = tempfile::tempdir().unwrap();
    let mut command = command(&directory, &[], "a.fml", br#"while true do print("y\n")"#);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]));
}

#[test]
fn stats_and_dumps_go_to_standard_error() {
    for (jit, compiles) in [("on", true), ("off", false)] {
        let outcome = run(&["--jit", jit, "--stats=json"], HOT_LOOP);
        let stats: serde_json::Value = serde_json::from_str(&outcome.stderr).unwrap();
        assert_eq!(
            (&*outcome.stdout, stats["native_seconds"].as_f64() > Some(0.0)),
            ("1000", compiles)
        );
    }
    assert!(run(&["--stats"], HOT_LOOP).stderr.contains("root traces"));
    let stages = [
        ("ast", "CallMethod <"),
        ("core", "int32.add"),
        ("trace", "t1 = "),
        ("opt", "jump version0"),
        ("asm", "cmp r15"),
    ];
    for (stage, text) in stages {
        let outcome = run(&["--dump", stage], HOT_LOOP);
        assert!(
            outcome.stdout == "1000" && outcome.stderr.contains(text),
            "{stage}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn files_work_as_people_save_them() {
    let clean = "// note\nprint(\"λ\nb\")";
    let utf16: Vec<_> =
        "\u{FEFF}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1_comment = [b"// caf\xE9\n", clean.as_bytes()].concat();
    let others =
        [format!("\u{FEFF}{clean}"), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")]
            .map(String::into_bytes);
    for saved in others.into_iter().chain([utf16, latin1_comment]) {
        assert_eq!(run_file(&[], "A.FML", &saved).stdout, "λ\nb");
    }
    let ambiguous = run_file(&[], "a.fml", b"print(\"caf\xE9\")");
    assert!(
        ambiguous
            .stderr
            .starts_with("error: this byte is not UTF-8; save the file as UTF-8\n --> a.fml:1:11")
    );
}

#[test]
fn scripts_and_standard_input_run() {
    let folder = tempfile::tempdir().unwrap();
    let tenter = env!("CARGO_BIN_EXE_tenter");
    let shell = |script: &str| {
        let output = Command::new("sh").current_dir(&folder).args(["-c", script]).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let script = format!("#!{tenter}\n(write (cdr (command-line)))\n(car 0)");
    std::fs::write(folder.path().join("a.scm"), script).unwrap();
    let shown = shell("cp a.scm b.scm; chmod +x b.scm; ./b.scm --x y");
    assert!(shown.starts_with(r#"("--x" "y")"#) && shown.contains("b.scm:3:1"), "{shown}");
    assert_eq!(shell(&format!("echo 'print(\"~\", 6 * 7)' | '{tenter}' run --lang fml -")), "42");
    assert!(shell(&format!("'{tenter}' run - </dev/null")).contains("needs --lang"));
    assert!(shell(&format!("'{tenter}' completions bash")).contains("--max-heap"));
}

#[test]
fn machine_code_is_shown_with_its_source_and_its_encoding() {
    let [plain, split] = ["asm", "encoding"].map(|stage| run(&["--dump", stage], HOT_LOOP).stderr);
    assert!(plain.contains(&format!("\n1 | {HOT_LOOP}\n")) && !plain.contains("ModR/M"), "{plain}");
    assert!(split.contains("REX 48 (W=1 R=0 X=0 B=0) | opcode"), "{split}");
}

#[test]
fn each_collector_can_be_chosen() {
    let source = r#"let i = 0; let a = null; while i < 99999 do begin a <- array(9, i); i <- i + 1 end; print("~", a[8])"#;
    for (name, has_minor) in [("generational", true), ("mark-compact", false), ("semispace", false)]
    {
        let outcome = run(&["--gc", name, "--max-heap", "1M", "--stats=json"], source);
        let stats: serde_json::Value = serde_json::from_str(&outcome.stderr).unwrap();
        assert_eq!((&*outcome.stdout, stats["minor_collections"] != 0), ("99998", has_minor));
        assert!(stats["exits"] != 0 && (has_minor || stats["major_collections"] != 0));
    }
}
