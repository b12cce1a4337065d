//! `tenter fml`, as a course's scripts use it.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

struct Outcome {
    status: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Outcome {
    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        assert_eq!((self.status, &*self.stderr), (Some(0), ""));
        self.stdout
    }

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    fn fails(self, message: &str) {
        assert!(
            self.status == Some(1) && self.stderr.contains(message),
            "{:?} {}",
            self.status,
            self.stderr
        );
    }
}

fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    Outcome { status: output.status.code(), stdout: output.stdout, stderr }
}

fn fml_in(folder: &Path, words: &str, input: impl AsRef<[u8]>) -> Outcome {
    run(
        Command::new(env!("CARGO_BIN_EXE_tenter"))
            .current_dir(folder)
            .arg("fml")
            .args(words.split(' ')),
        input,
    )
}

fn fml(words: &str, input: impl AsRef<[u8]>) -> Outcome {
    fml_in(Path::new(env!("CARGO_TARGET_TMPDIR")), words, input)
}

fn bytecode(source: &str, format: &str) -> Vec<u8> {
    fml(&format!("compile --ast {format}"), fml(&format!("parse --ast {format}"), source).bytes())
        .bytes()
}

const EVERY_NODE: &str = "function no(a, True) -> if a then array(2, a * -3) else null;
let o = object extends false begin let n = 1; function >=(x) -> this.n <- x; function z() -> 0 end;
while o.n < 2 do o >= 2;
let a = no(1, 2); a[0] <- begin end; o <- a[1]; print(\"~ \\\"é\t\x01\n~\\n\", a, o); print(\"\"); print(\"~\", 1)";

#[test]
fn trees_are_written_in_each_format() {
    for (format, expected) in [
        (
            "JSON",
            r#"{"Top":[{"Variable":{"name":"k","value":{"CallFunction":{"name":"f","arguments":[]}}}},"Null"]}"#,
        ),
        (
            "sexp",
            r#"(Top (Variable (name . "k") (value CallFunction (name . "f") (arguments))) Null)"#,
        ),
        (
            "yaml",
            "!Top\n- !Variable\n  name: k\n  value: !CallFunction\n    name: f\n    arguments: []\n- 'Null'\n",
        ),
        (
            "rust",
            r#"Top([Variable { name: Identifier("k"), value: CallFunction { name: Identifier("f"), arguments: [] } }, Null])"#,
        ),
    ] {
        assert_eq!(
            fml(&format!("parse --format {format}"), "let k = f(); null").text(),
            format!("{expected}\n")
        );
    }
}

#[test]
fn every_format_leads_to_the_same_bytecode() {
    let [json, lisp, yaml] = ["json", "lisp", "yaml"].map(|format| bytecode(EVERY_NODE, format));
    assert!(json == lisp && json == yaml);
    assert_eq!(fml("execute --jit", json).text(), "[null, -3] \"é\t\x01\n-3\n1");
    assert_eq!(fml("run", EVERY_NODE).text(), "[null, -3] \"é\t\x01\n-3\n1");
}

#[test]
fn bytecode_is_saved_and_listed() {
    let bytes = bytecode("print(\"~\", 7)", "json");
    let expected = b"\x04\0\x02\x03\0\0\0\xCE\xBB:\x02\x01\0\0\0~\0\x07\0\0\0\x03\0\0\0\0\0\x02\0\0\0\x01\x02\0\x02\x01\0\x01\0\0\x03\0";
    assert_eq!(bytes, expected);
    let listing = "Constant Pool:\n0: \"λ:\"\n1: \"~\"\n2: 7\n3: method #0 args:0 locals:0 0000-0001\n\
                   Globals:\nEntry: #3\nCode:\n0: lit #2\n1: printf #1 1\n\n";
    assert_eq!(fml("disassemble", &bytes).text(), listing);

    let mut faulty = bytes;
    faulty[32] = 1;
    assert!(fml("disassemble", &faulty).text().contains("0: lit #1"));
    fml("execute", &faulty).fails("at `0: lit #1`, instruction 0 of `λ:`, #1 is not an integer");
    fml("execute", &faulty[..9]).fails("ends too early");
    fml("execute", bytecode("function f() -> 1; function f() -> 2", "json"))
        .fails("`f` is already defined");
}

#[test]
fn deep_trees_come_back_and_deeper_ones_are_refused() {
    let sum = |terms: usize| format!("print(\"~\", 0{})", " + 1".repeat(terms));
    for (format, terms) in [("json", 20_000), ("lisp", 20_000), ("yaml", 300)] {
        assert_eq!(fml("execute", bytecode(&sum(terms), format)).text(), terms.to_string());
    }
    fml("parse --ast yaml", sum(6000)).fails("at most 5000 deep");
    fml("compile --ast yaml", "- ".repeat(6000)).fails("at most 5000 deep");
    fml("compile --ast lisp", "(".repeat(700_000)).fails("nested more than");
    fml("compile --ast json", "[".repeat(700_000)).fails("nested more than");
}

#[test]
fn a_faulty_tree_is_refused_with_its_place() {
    for (format, tree, place, message) in [
        ("json", "{\"Top\":[\n{\"Integer\":2147483648}]}", "2:22", "a 32-bit integer"),
        ("json", r#"{"Top":[{"Loop":{"body":"Null"}}]}"#, "1:9", "`Loop` lacks `condition`"),
        ("json", r#"{"Top":[{"Lop":1}]}"#, "1:9", "found `Lop`"),
        ("json", r#"{"Top":["é",]}"#, "1:13", "not valid JSON"),
        ("json", "", "1:1", "not valid JSON"),
        ("lisp", "(Top (Block Null)", "1:1", "never closed"),
        ("lisp", "(Top (Integer . 1 2))", "1:20", "one item after the dot"),
        ("lisp", "(Block)", "1:2", "the node `Top`"),
        ("yaml", "!Top\n- é: [\n", "3:1", "not valid YAML"),
        ("yaml", "!Top\n- &a 'Null'\n- *a", "3:3", "no aliases"),
        ("yaml", "!Top [é, !Lop, 1]", "1:7", "found `é`"),
        ("yaml", "!Top\n- \"\\", "2:3", "not valid YAML"),
    ] {
        let outcome = fml(&format!("compile --input-format {format}"), tree);
        assert!(
            outcome.stderr.contains(&format!("<stdin>:{place}\n")),
            "{tree}: {}",
            outcome.stderr
        );
        outcome.fails(message);
    }
    let lenient =
        r#"{"Top":[{"Null":null},{"Print":{"arguments":[{"Block":[]}],"line":3,"format":"~"}}]}"#;
    assert_eq!(fml("execute", fml("compile --ast json", lenient).bytes()).text(), "null");
}

#[test]
fn names_choose_formats_and_a_failure_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, at) = (folder.path(), |name: &str| folder.path().join(name));
    fs::create_dir(at("out")).unwrap();
    fs::write(at("a.b.fml"), "print(\"hi\")").unwrap();
    fml_in(folder, "parse a.b.fml -o a.YAML", "").bytes();
    fml_in(folder, "compile a.YAML --output-dir out", "").bytes();
    assert_eq!(fml_in(folder, "execute out/a.bc", "").text(), "hi");
    fml_in(folder, "parse a.b.fml --output-path out", "").bytes();
    fml_in(folder, "parse --format lisp -o out", "").bytes();
    assert!(at("out/a.b.internal").exists() && at("out/ast.lisp").exists());

    fml_in(folder, "compile --ast json -o out/a.bc", "{").fails("not valid JSON");
    fml_in(folder, "parse a.b.fml -o a.b.fml", "").fails("that is the input");
    fml_in(folder, "parse a.b.fml -o missing/a.json", "").fails("cannot write missing/a.json");
    fml_in(folder, "compile a.b.fml", "").fails("--input-format");
    fml_in(folder, "run -", "").fails("cannot read -");
    assert_eq!(fml_in(folder, "parse --format xml", "").status, Some(2));

    // A limit on the size of files makes the write itself fail, half way.
    let limited = format!(
        "trap '' XFSZ; ulimit -f 1; exec '{}' fml parse -o out/a.bc",
        env!("CARGO_BIN_EXE_tenter")
    );
    run(Command::new("sh").current_dir(folder).args(["-c", &limited]), "1;".repeat(999))
        .fails("cannot write");
    assert_eq!(fml_in(folder, "execute out/a.bc", "").text(), "hi");
    assert_eq!(fs::read_dir(at("out")).unwrap().count(), 3);
}

#[test]
fn the_heap_log_counts_as_the_reference_does() {
    let folder = tempfile::tempdir().unwrap();
    let log = |options: &str| {
        let source = "let o = object begin let ab = 1; function m() -> 0 end; let i = 0;
                      while i < 300 do begin array(1, i); i <- i + 1 end";
        let outcome = fml_in(folder.path(), &format!("run --heap-log a/b.csv{options}"), source);
        let text = fs::read_to_string(folder.path().join("a/b.csv")).unwrap();
        assert!(text.starts_with("timestamp,event,heap\n"));
        let rows = text.lines().skip(1).map(|row| row.split_once(',').unwrap().1);
        (rows.collect::<Vec<_>>().join(" "), outcome.stderr)
    };
    let (unlimited, _) = log("");
    assert!(
        unlimited.starts_with("S,0 A,181 A,221 ")
            && unlimited.ends_with(" A,12181")
            && !unlimited.contains('G')
    );
    let (limited, report) = log(" --heap-size 261 --debug timing");
    assert_eq!(limited, format!("S,0 A,181 A,221 A,261{}", " G,181 A,221 A,261".repeat(149)));
    assert_eq!(log(" --heap-size 261 --debug jit-off").0, limited);
    assert!(
        report.lines().any(|line| line.starts_with("exits") && !line.ends_with(" 0")),
        "{report}"
    );
    let long = "let a = array(2000, 0); array(1, 0); array(1, 0)";
    fml_in(folder.path(), "run --heap-log long.csv --heap-size 32070", long);
    let text = fs::read_to_string(folder.path().join("long.csv")).unwrap();
    assert!(text.contains(",A,32024\n") && text.contains(",G,32024\n"), "{text}");
    fml("run --heap-size lots", "").fails("--heap-size");
}

#[cfg(unix)]
#[test]
fn the_binary_is_the_tool_when_it_is_called_fml() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("fml");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_tenter"), &link).unwrap();
    assert_eq!(run(Command::new(&link).arg("run"), "print(\"a\")").text(), "a");
    assert_eq!(run(Command::new(&link).arg("-V"), "").text(), "fml 2.0.0\n");
    assert_eq!(fml("--version", "").text(), "fml 2.0.0\n");
    assert_eq!(run(&mut Command::new(&link), "").status, Some(2));
}
