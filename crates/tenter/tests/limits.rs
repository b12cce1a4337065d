//! The rows of `docs/limits.md`: past each, the command refuses under a memory cap.

#![cfg(target_os = "linux")]

use std::fs;
use std::process::Command;

/// For `ulimit -v`.
const CAP_MIB: usize = 4096;
/// For `ulimit -t`. It is there to end a hang.
const CPU_SECONDS: usize = 60;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(name: &str, content: &str) -> Folder {
        Folder(tempfile::tempdir().unwrap()).and(name, content)
    }

    fn and(self, name: &str, content: &str) -> Folder {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Gives the line that follows the message, where a place is.
    #[track_caller]
    fn refusal(&self, cap_mib: usize, words: &str, message: &str) -> String {
        let script =
            format!("ulimit -v {}; ulimit -t {CPU_SECONDS}; exec \"$0\" {words}", cap_mib << 10);
        let mut shell = Command::new("sh");
        shell.current_dir(&self.0).args(["-c", &script, env!("CARGO_BIN_EXE_tenter")]);
        let output = shell.output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        let mut lines = errors.lines();
        let is_named = lines.next().is_some_and(|line| line.contains(message));
        assert!(output.status.code() == Some(1) && is_named, "{}: {errors}", output.status);
        lines.next().unwrap_or_default().to_owned()
    }

    #[track_caller]
    fn refuses_at_a_place(&self, words: &str, message: &str) {
        let place = self.refusal(CAP_MIB, words, message);
        assert!(place.starts_with(" --> "), "`{message}` has no place");
    }
}

#[track_caller]
fn refused(extension: &str, source: &str, message: &str) {
    refused_by("run", extension, source, message);
}

#[track_caller]
fn refused_by(command: &str, extension: &str, source: &str, message: &str) {
    let name = format!("a.{extension}");
    Folder::with(&name, source).refuses_at_a_place(&format!("{command} {name}"), message);
}

/// The text this many times, with `@` replaced by 0, 1 and so on.
fn numbered(text: &str, count: usize) -> String {
    (0..count).map(|number| text.replace('@', &number.to_string())).collect()
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + middle + &close.repeat(depth)
}

#[test]
fn source_size() {
    let folder = Folder::with("a.scm", "(include \"large\")");
    fs::File::create(folder.0.path().join("large")).unwrap().set_len((64 << 20) + 1).unwrap();
    let message = "cannot read large: it is larger than the limit of 64 MiB";
    for language in "fml fml-bytecode scheme slipt linklet roger flow tiger prolog rust".split(' ')
    {
        folder.refusal(CAP_MIB, &format!("run --lang {language} large"), message);
    }
    folder.refuses_at_a_place("run a.scm", message);
}

#[test]
fn heap_and_stack() {
    let endless_recursions = [
        ("fml", "function f() -> 1 + f(); f()"),
        ("scm", "(let f () (+ 1 (f)))"),
        ("slipt", "(define (f) (+ 1 (f))) (f)"),
        ("rs", "fn f() -> i32 { 1 + f() } fn main() { f(); }"),
        ("tig", "let function f() : int = 1 + f() in f() end"),
        (
            "rgr",
            "MAIN:\n  call(new(), F, END)\nF:\n  call(new(), F, MORE)\nMORE:\n  return(addi(rget(), iload(1)))\nEND:\n  return(rget())",
        ),
    ];
    for (extension, source) in endless_recursions {
        refused_by("run --max-stack 16M", extension, source, "the stack is limited to 16 MiB");
    }
    let endless_lists = [
        ("fml", "let all = null; while true do all <- object extends all begin end"),
        ("scm", "(let f ((all '())) (f (cons 1 all)))"),
        ("pl", "f(L) :- L \\== x, f([a|L]), write(L).\n:- f([])."),
        ("tig", "let type l = {n : l} var a := l{n = nil} in while a <> a.n do a := l{n = a} end"),
    ];
    for (extension, source) in endless_lists {
        refused_by("run --max-heap 16M", extension, source, "the heap is limited to 16 MiB");
    }
    let longest = Folder::with("a.scm", "(make-bytevector (expt 2 31))");
    longest.refusal(16 << 10, "run --max-heap 6G a.scm", "2147483648 elements do not fit");
}

#[test]
fn memory_that_the_system_refuses() {
    let message = "out of memory: the system allows this process no more";
    Folder::with("a.scm", &"(".repeat(30 << 20)).refusal(600, "run a.scm", message);
    // The model asks for its whole stack at once.
    Folder::with("a.slipt", "1").refusal(440, "model a.slipt", message);
}

#[test]
fn fml() {
    refused("fml", &nest("(", "1", ")", 200_001), "nested more than 200000 deep");
    refused("fml", &numbered("@;", 65_536), "65535 constants");
    refused("fml", &format!("f({})", "1,".repeat(256)), "at most 255 arguments");
    let locals = |count| format!("function f(a) -> begin {} end", numbered("let v@ = a;", count));
    refused("fml", &locals(65_533), "more than 65533 variables and operands");
    refused("fml", &locals(65_536), "too many local variables");
    refused_by("fml compile", "yaml", &"- ".repeat(5002), "at most 5000 deep");
    refused_by("fml compile", "yaml", &"[".repeat(256), "recursion limit");
}

#[test]
fn scheme() {
    let nested = "nested more than 10000 deep";
    refused("scm", &nest("(- ", "1", ")", 10_001), nested);
    refused("scm", "(define-syntax m (syntax-rules () ((_ a) (let ((x a)) (m x))))) (m 1)", nested);
    refused("linklet", &format!("(linklet () () {})", nest("(- ", "1", ")", 10_001)), nested);
    refused("slipt", &"1 ".repeat(10_002), nested);
    let rule = nest("(", "1", ")", 501);
    refused("scm", &format!("(define-syntax m (syntax-rules () ((_) {rule})))"), "500 deep");
    refused("scm", &format!("(f {})", "(f) ".repeat(60_001)), "more than 60000 values");
    refused("scm", "(expt 2 (expt 2 29))", "limited to 268435456 bits");
    refused("scm", "#e1e1000001", "an exponent up to 1000000");
}

#[test]
fn roger() {
    let main = |instruction: &str| format!("MAIN:\n  {instruction}\n  return(iload(0))");
    refused("rgr", &main(&nest("negi(", "iload(1)", ")", 401)), "nested more than 400 deep");
    refused("rgr", &main("print(shiftn(zload(1), zload(1073741825)))"), "would be too large");
    refused("rgr", "#link Q -> 64", "an index below 64");
    refused("rgr", "#cont $k -> 64", "an index below 64");
    let import = |number: usize| format!("from m{} import f\n", number + 1);
    (1..=65)
        .fold(Folder::with("a.rgr", &import(0)), |it, n| it.and(&format!("m{n}.rgr"), &import(n)))
        .refuses_at_a_place("run a.rgr", "imports are nested more than 64 deep");
}

#[test]
fn flow() {
    refused("flow", &format!("a: {} goto a", numbered("v@ = 1 ", 4097)), "4096 variables");
    refused("flow", &numbered("b@: goto b0 ", 65_537), "65536 blocks");
    refused("flow", &format!("a: {} goto a", "x = 1 ".repeat(1_000_001)), "1000000 assignments");
    refused("flow", &format!("a: x = {} goto a", "9".repeat(5_100_000)), "16777216 bits");
}

#[test]
fn language_folders() {
    let language = |productions: &str, rules: &str| {
        Folder::with("x/language.kit", "format 1 extension \"x\"")
            .and("x/a.grammar", &format!("start P\n{productions}"))
            .and("x/a.dnx", &format!("module dynamic-semantics\n{rules}"))
            .and("a.x", "a")
    };
    let run = "run --lang x a.x";
    let long_productions = numbered(&format!("P.P@ = \"a@\" {}\n", "\"b\" ".repeat(60)), 200);
    for (productions, message) in [
        (numbered("P.P = \"a@\"\n", 513), "512 tokens and literals"),
        (numbered("P.P@ = \"a\"\n", 5001), "5000 productions"),
        (long_productions, "10000 parser states"),
        (format!("P.P = {}", "\"a\" ".repeat(65)), "64 parts"),
        (format!("P.P = {}", "\"a\"? ".repeat(9)), "256 forms"),
        ("token A = /(a{1000}){1000}/ P.P = A".to_owned(), "regular expression is too large"),
    ] {
        language(&productions, "rules eval(_) = nop()").refuses_at_a_place(run, message);
    }
    for (rules, message) in [
        (format!("rules eval(_) = x = {}", "[".repeat(101)), "nested more than 100 deep"),
        ("rules eval(p) = eval(p); tick()".to_owned(), "at most 100000 deep"),
        ("rules eval(p) = tick(); eval(p)".to_owned(), "limit of work"),
        (format!("signature link-labels {} rules eval(_) = nop()", numbered("L@ ", 65)), "64 link"),
    ] {
        language("P.P = \"a\"", &rules).refuses_at_a_place(run, message);
    }
    let crowded = (0..10_000).fold(language("", ""), |it, n| it.and(&format!("x/{n}"), ""));
    crowded.refusal(CAP_MIB, run, "x holds over 10000 files");
}

#[test]
fn models() {
    let folder = Folder::with("a.lambda", &nest("(car ", "1", ")", 10_001))
        .and("a.fml", "function f() -> 1 + f(); f()")
        .and("b.fml", "array(30000001, 0)");
    folder.refusal(CAP_MIB, "model a.lambda", "nested more than 10000 deep");
    folder.refusal(CAP_MIB, "model a.fml", "more than 2000000");
    folder.refusal(CAP_MIB, "model b.fml", "more than 30000000 cells");
}

#[test]
#[ignore = "it takes seconds and a gigabyte to reach each of these"]
fn distant_limits() {
    refused("scm", "(let f () (+ 1 (f)))", "the stack is limited to");
    refused("scm", "(let f ((all '())) (f (cons 1 all)))", "the heap is limited to");
    let doubling = "(define-syntax m (syntax-rules () ((_ a ...) (m a ... a ...)))) (m 1)";
    refused("scm", doubling, "more than 10000000 forms");
    refused("scm", "(let f ((n 3)) (f (* n n)))", "limited to 268435456 bits");
    refused("flow", "a: x = 3 goto b b: x = x * x goto b", "16777216 bits");
    refused("tig", &nest("(1 + ", "1", ")", 200_000), "nested too deeply");

    let small = "run --max-heap 64M --max-stack 16M";
    let procedures = Folder::with("a.scm", &"(lambda () 1)".repeat(1 << 20));
    procedures.refusal(CAP_MIB, &format!("{small} a.scm"), "more than 1048576 procedures");
    let sums = format!("(lambda (a) (+ {}))", "a ".repeat(200)).repeat(20);
    let endless = format!("(let f () (eval '(begin {sums}) (interaction-environment)) (f))");
    refused_by(small, "scm", &endless, "more than 16777216 instructions");
}
