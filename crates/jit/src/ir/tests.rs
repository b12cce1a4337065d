//! The verifier on malformed traces, and the text of what random traces seldom have.

use super::{Detail, Printer, parse, verify};

/// Lines are given with slashes between. Unless there is a heading, the trace starts with no debt.
fn text(lines: &str) -> String {
    let has_heading = lines.contains("root:") || lines.contains("side(");
    format!("{}{}\n", if has_heading { "" } else { "side():\n" }, lines.replace(" / ", "\n"))
}

/// `broken` must be refused at that instruction, and `mended` pass.
#[track_caller]
fn refuses(broken: &str, index: usize, problem: &str, mended: &str) {
    let violation = verify(&parse(&text(broken)).unwrap()).expect_err(broken);
    assert!(violation.index == index && violation.problem.contains(problem), "{violation}");
    verify(&parse(&text(mended)).unwrap()).unwrap_or_else(|violation| panic!("{violation}"));
}

#[test]
fn form() {
    refuses("a = slot[1]", 0, "must end it", "a = slot[1] / return a");
    refuses("exit / exit", 0, "must end it", "exit");
    refuses("slot[1] / exit", 0, "a result is missing", "a = slot[1] / exit");
    refuses("poll / assume 1 / exit", 1, "first in a section", "assume 1 / poll / exit");
    let label = "jump version0() / version0(): / assume 1";
    refuses(&format!("{label} / exit"), 1, "an exit is missing", &format!("{label} {{}} / exit"));
}

#[test]
fn definitions() {
    refuses("return a", 0, "not been defined", "a = slot[1] / return a");
    refuses("exit {1: a}", 0, "not been defined", "exit {1: a? saved}");
    refuses(
        "a = slot[1] / a = slot[2] / exit",
        1,
        "defined twice",
        "a = slot[1] / b = slot[2] / exit",
    );
    let label = "a = slot[1] / jump version0(a) / version0(p) {1: p}:";
    refuses(&format!("{label} / return a"), 2, "latest label", &format!("{label} / return p"));
    refuses("jump version0(_) / version0(p) {1: p}: / return p", 1, "not been defined", "exit");
    refuses("side(p?) {1: p}: / exit", 0, "has no input", "side(p?) {1: p saved}: / exit");
}

#[test]
fn types() {
    refuses(
        "x = untag 1 / exit",
        0,
        "type Int stands for one of type Value",
        "x = untag '1 / exit",
    );
    refuses("x = add 1, 1.0 / exit", 0, "does not take", "x = float_add 1.0, 1.0 / exit");
    refuses("x = xor '1, '1 / exit", 0, "does not take", "x = or '1, '1 / exit");
    refuses("guard less 1, '1 / exit", 0, "stands for", "guard less '1, '1 / exit");
    refuses("a = helper0(1.0) / exit", 0, "takes only", "a = helper0(1) / exit {debt 16}");
    refuses("return 1", 0, "stands for", "return '1");
    refuses("slot[1] <- 1 / exit", 0, "stands for", "raw_slots 1 to 2 / slot[1] <- 1 / exit");
    refuses("$0[0] <- 1 / exit", 0, "stands for", "$0[0] as byte <- 1 / exit");
    refuses("a = $0['0] / exit", 0, "stands for", "a = $0[0] / exit");
    refuses("static[0] <- $0 with barrier / exit", 0, "into the heap", "static[0] <- $0 / exit");
    refuses("x = sqrt 2.0 / exit {1: x}", 1, "stands for", "x = sqrt 2.0 / exit {1: float x}");
    let version = "extern version1(p: float) {1: float p} / jump version1";
    refuses(&format!("{version}('1.0)"), 0, "stands for", &format!("{version}(1.0)"));
}

#[test]
fn states() {
    refuses("exit {2: '1, 1: '1}", 0, "out of order", "exit {1: '1, 2: '1}");
    refuses("a = slot[1] / exit {2: a?}", 1, "not marked as needed", "a = slot[1] / exit {2: a}");
    refuses("a = slot[1] / exit {1: #0, #0 = pair(a?, '1)}", 1, "not marked", "exit");
    refuses(
        "a = slot[1] / exit {static[0] <- a?}",
        1,
        "not marked",
        "a = slot[1] / exit {static[0] = a?}",
    );
    refuses(
        "exit {1: #0 saved, #0 = pair('1, '1)}",
        0,
        "is in memory",
        "exit {1: #0, #0 = pair('1, '1)}",
    );
    refuses("exit {static[0] <- home}", 0, "only the frame has", "exit {1: home is pair}");
    refuses("exit {stack_checked}", 0, "not been checked", "check_stack / exit {stack_checked}");
    let version = "extern version1(p) {1: p} / jump version1";
    refuses(&format!("{version}()"), 0, "does not have", &format!("{version}('1)"));
    refuses(
        &format!("{version}(_)"),
        0,
        "left out",
        "extern version1(p?) {1: p} / jump version1(_)",
    );
}

const PAIR: &str = "p = allocate pair / p[0] as pair <- '1 / p[1] as pair <- '1";

#[test]
fn new_objects() {
    let half =
        "p = allocate pair / p[0] as pair <- '1 / p[0] as pair <- '1 / poll {debt 16} / exit";
    refuses(half, 3, "not filled", &format!("{PAIR} / poll {{debt 16}} / exit"));
}

#[test]
fn every_kind_of_debt_is_paid_before_a_return() {
    for work in [PAIR, "a = box_float 1e100", "a = helper0()", "$0[0] <- $1 with barrier"] {
        let (index, mended) =
            (work.split(" / ").count(), format!("{work} / poll {{debt 16}} / return '1"));
        refuses(&format!("{work} / return '1"), index, "a poll is missing", &mended);
    }
}

#[test]
fn debt_is_not_lost_between_traces() {
    refuses(
        &format!("{PAIR} / exit {{debt 8}}"),
        3,
        "an exit allows",
        &format!("{PAIR} / exit {{debt 16}}"),
    );
    refuses(
        "side() {debt 8}: / return '1",
        0,
        "a poll is missing",
        "side() {debt 8}: / exit {debt 8}",
    );
    refuses(
        "root: / return '1",
        0,
        "a poll is missing",
        "root: / poll {debt 16777216} / return '1",
    );
    refuses(
        "root: / a = box_float 1e100 / jump to '1",
        0,
        "too much",
        "a = box_float 1e100 / jump to '1",
    );
    let call = |debt: u32| {
        format!(
            "extern version1() {{debt {debt}}} / check_stack / {PAIR} / call at slot 2 version1() {{2: r?}}"
        )
    };
    refuses(&call(0), 4, "version1 allows a debt of 0", &call(16));
}

#[test]
fn no_allowance_lets_a_cycle_allocate_without_a_poll() {
    let turn =
        format!("jump version0() / version0() {{debt 999}}: / check_stack {{debt 999}} / {PAIR}");
    let mended = format!("{turn} / poll {{debt 1015}} / jump version0()");
    refuses(&format!("{turn} / jump version0()"), 5, "a poll is missing", &mended);
}

#[test]
fn limits() {
    let call = "call at slot 2 version1() {2: r?}";
    let version = "extern version1() {}";
    refuses(
        &format!("{version} / {call}"),
        0,
        "stack check",
        &format!("{version} / check_stack / {call}"),
    );
    let label = "jump version0() / version0():";
    refuses(
        &format!("{label} / jump version0()"),
        1,
        "interrupted",
        &format!("{label} / poll / jump version0()"),
    );
    refuses(
        "extern private version1() / jump version1()",
        0,
        "private",
        "extern version1() / jump version1()",
    );
}

#[test]
fn odd_constants_and_rare_operations_read_back() {
    let listing = "\
root:
    assume 3, 4
    v0 = float_add nanfff8000000000123, -0.0
    v1 = float_mul -inf, 5e-324
    v2 = helper7('nan7ff8000000000001, 'char10, 'special9, '-5i32, '-1152921504606846976) writes  {}
    v3 = 4096[-1] as word volatile
    v2[0] as code_point in 9 <- -9223372036854775808
    guard not v2 is not pair|nil  {@2, inlined @9 at 3, inlined @8 at 5, 1: home is text#2 length 3 marked}
    call at slot 5 to v2  {5: v4?, note 2}
";
    assert_eq!(Printer::new(&parse(listing).unwrap(), Detail::Full).listing(), listing);
}

#[test]
fn a_syntax_error_names_its_line() {
    for (line, problem) in [
        ("v0 = frobnicate 1", "`frobnicate` is no operation"),
        ("guard v0 is large", "expected a kind, but found `large`"),
        ("exit {1: #0}", "#0 has no fields"),
        ("jump version4()", "version4 is not declared"),
        ("return '1 '2", "expected the end of the line, but found `'2`"),
    ] {
        assert_eq!(parse(&format!("poll\n\n{line}")).unwrap_err(), format!("line 3: {problem}"));
    }
}
