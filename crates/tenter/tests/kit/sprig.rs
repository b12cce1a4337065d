//! Sprig, and through it what format 2 gives a language.

use crate::harness::{Folder, Run, repository};

fn sprig(program: &str) -> Run {
    Folder::new().run_as("sprig", &[], program)
}

#[track_caller]
fn assert_compiled(program: &str, expected: &str) {
    assert_eq!(Folder::new().compiled("sprig", program).output(), expected);
}

#[test]
fn a_copy_passes_its_examples_and_has_at_most_350_lines() {
    let folder = Folder::new();
    assert_eq!(folder.tenter(&["new", "--from", "sprig", "copy"]).status, 0);
    for mode in ["off", "eager"] {
        assert_eq!(folder.tenter(&["test", "--jit", mode, "copy"]).status, 0);
    }
    let files = std::fs::read_dir(repository().join("crates/kit/languages/sprig")).unwrap();
    let texts = files.filter_map(|file| std::fs::read_to_string(file.unwrap().path()).ok());
    assert!((200..=350).contains(&texts.map(|text| text.lines().count()).sum::<usize>()));
}

#[test]
fn each_turn_of_a_loop_has_variables_and_functions_of_its_own() {
    let program = "let all = []
for i in 0..300:
    def down(n):
        if n == 0: return later
        return down(n - 1)
    let later = i * 2
    all.push(down)
let sum = 0
for f in all: sum += f(3)
print(sum)";
    assert_compiled(program, "89700\n");
}

#[test]
fn compiled_code_sees_a_captured_variable_change() {
    let program = "def make():
    let step = 1
    def get(): return step
    def set(x): step = x
    return [get, set]
let pair = make()
let get = pair[0]
def total():
    let sum = 0
    for i in 0..3000:
        if i == 2000: pair[1](5)
        sum += get()
    return sum
print(total())";
    assert_compiled(program, "7000\n");
}

#[test]
fn compiled_code_sees_a_method_change() {
    let program = "class A:
    def init(self): self.x = 1
    def get(self): return self.x
class B(A):
    def other(self): return 0
let b = new B()
let sum = 0
for i in 0..3000:
    if i == 1000: A.get = fun(self) => 10
    if i == 2000: B.get = fun(self) => 100
    sum += b.get()
print(sum)";
    assert_compiled(program, "111000\n");
}

#[test]
fn faults_are_exceptions_also_in_hot_code() {
    let program = r#"def deep(n): return 1 + deep(n + 1)
let seen = {}
for f in [fun(i) => 1 // (i - i), fun(i) => [1][2], fun(i) => i + null, fun(i) => i.nothing(), fun(i) => deep()]:
    for i in 0..300:
        try: f(i)
        catch error: seen[error] = true
try: deep(0)
catch error: seen[error] = true
print(len(seen))
print(keys(seen)[0])
print(keys(seen)[1])"#;
    assert_compiled(program, "6\ndivision by zero\nindex 2 is out of range for length 1\n");
}

#[test]
fn an_uncaught_exception_names_the_program_and_not_the_definition() {
    let run =
        sprig("def inner(x):\n    return [1, 2][x]\ndef outer():\n    inner(5)\nprint(1)\nouter()");
    assert_eq!(run.stdout, "1\n");
    run.assert_fault(&[
        "index 5 is out of range",
        "inner at test.x:2:12",
        "outer at test.x:4:5",
        "top level",
    ]);
    assert!(!run.stderr.contains(".dnx"), "{}", run.stderr);
}

#[test]
fn an_exception_leaves_a_generator_and_ends_it() {
    let program = r#"gen numbers():
    yield 1
    throw "out"
let sum = 0
for i in 0..500:
    try:
        for n in numbers(): sum += n
    catch error: sum += len(error)
print(sum)"#;
    assert_compiled(program, "2000\n");
}

#[test]
fn one_run_reports_several_errors() {
    let names = sprig("print(a)\ndef f():\n    break\nyield 3\nprint = 1\n");
    names.assert_fault(&[
        "`a` is not declared",
        "`break` is outside",
        "only a `gen`",
        "`print` is built in",
    ]);
    let syntax = sprig("let x = 1 +\nprint(x)\nprint(x)\nprint(x)\nlet = 3\n");
    syntax.assert_fault(&["test.x:1:", "test.x:5:"]);
    assert_eq!(names.stdout + &syntax.stdout, "");
}

#[test]
fn modules_run_once_share_their_variables_and_may_import_each_other() {
    let folder = Folder::new();
    folder.write(
        "one.sprig",
        "import two\nlet count = 0\ndef bump(): count += two::step\nprint(\"one\")\n",
    );
    folder.write(
        "two.sprig",
        "import one\nlet step = 2\ndef read(): return one::count\nprint(\"two\")\n",
    );
    let program =
        "import one\nimport two\nfor i in 0..1000: one::bump()\nprint([one::count, two::read()])";
    assert_eq!(folder.compiled("sprig", program).output(), "two\none\n[2000, 2000]\n");
    assert!(
        folder.run_as("sprig", &["--dump=roger"], program).stderr.contains("function \"bump\"")
    );
    folder
        .run_as("sprig", &[], "import one\nprint(one::step)")
        .assert_fault(&["`step` is not declared"]);
    folder
        .run_as("sprig", &[], "import three")
        .assert_fault(&["there is no file three.sprig", "test.x:1:8"]);
    folder.write("bad.sprig", "\nlet let");
    folder.run_as("sprig", &[], "import bad").assert_fault(&["bad.sprig:2:5"]);
}

#[test]
fn what_a_hot_loop_does_not_use_costs_it_nothing() {
    let hot = "def hot():\n    let sum = 0\n    for i in 0..200000: sum += [i][0]\n    return sum\nprint(hot())\n";
    let unused = "gen idle():\n    yield 1\nfor x in idle(): x\ndef never(): return fun() => hot\n";
    let listing = |program: &str| {
        let run = Folder::new().run_as("sprig", &["--unpaced", "--dump=opt"], program);
        assert_eq!(run.stdout, "19999900000\n");
        assert!(run.stderr.contains("jump version"), "{}", run.stderr);
        run.stderr.lines().count()
    };
    assert_eq!(listing(hot), listing(&format!("{unused}{hot}")));
}

#[test]
fn a_long_top_level_keeps_its_variables() {
    let lets: String = (0..300).map(|i| format!("let v{i} = len(str({i})) + {i}\n")).collect();
    let sum: Vec<_> = (0..300).map(|i| format!("v{i}")).collect();
    let program = format!("{lets}for i in 0..1000: v7 += v8\nv9 = 0\nprint({})", sum.join(" + "));
    assert_compiled(&program, &format!("{}\n", 44850 + 790 + 9000 - 10));
}

#[test]
fn an_exception_that_throws_when_it_is_shown_ends_the_run() {
    let program = "class E:\n    def init(self): 0\n    def str(self): throw self\nthrow new E()";
    sprig(program).assert_fault(&["uncaught exception"]);
}
