//! `tenter run FILE.rgr`

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{End, interpret, main_block};

fn run(path: &Path) -> (Option<i32>, String, String) {
    let run = Command::new(env!("CARGO_BIN_EXE_tenter")).arg("run").arg(path).output().unwrap();
    (
        run.status.code(),
        String::from_utf8(run.stdout).unwrap(),
        String::from_utf8(run.stderr).unwrap(),
    )
}

#[test]
fn the_examples_run() {
    let example =
        |name: &str| run(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(name));
    let primes = "2 3 5 7 11 13 17 19 23 29 31 37 41 43 47 ".replace(' ', "\n");
    assert_eq!(example("primes.rgr"), (Some(0), primes, String::new()));
    let triples = "3 4 5\n5 12 13\n6 8 10\n8 15 17\n9 12 15\n12 16 20\n".to_owned();
    assert_eq!(example("triples.rgr"), (Some(0), triples, String::new()));
}

#[test]
fn imports_are_found_beside_the_program_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    write("main.rgr", b"\xEF\xBB\xBFfrom lib.outer import f\r\nMAIN:\r\n  tailcall(new(), f)");
    write("lib/outer.rgr", b"// caf\xE9\nfrom lib.inner import g\nexport g as f\n");
    let inner = "\u{FEFF}export MAIN as g\nMAIN:\n  printt(tload(\"é\"))\n  return(iload(3))\n";
    write("lib/inner.rgr", &inner.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(run(&folder.path().join("main.rgr")), (Some(3), "é".to_owned(), String::new()));

    write("lib/inner.rgr", b"from lib.outer import f\n");
    let (status, _, errors) = run(&folder.path().join("main.rgr"));
    assert!(status == Some(1) && errors.contains("`lib.outer` imports itself"), "{errors}");
}

#[test]
fn debug_draws_the_machine_and_keeps_text_as_text() {
    let run = interpret(&main_block(
        "r7 <- new{tload(\"</td>&\\\"\"), MAIN}; newscope(r7, P); debug!(); print(iload(1)); exit(iload(1))",
    ));
    assert_eq!(run.behaviour(), ("", &End::Status(0)));
    assert!(run.errors.starts_with("digraph machine {") && run.errors.ends_with("}\n"));
    for part in
        ["&lt;/td&gt;&amp;", "<td>r7</td>", "<td>P</td>", "<td>$x</td>", ">MAIN<", ">uncaught<"]
    {
        assert!(run.errors.contains(part), "no {part} in {}", run.errors);
    }
}
