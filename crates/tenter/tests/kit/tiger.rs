//! What Tiger programs do.

use std::fs;

use crate::harness::{Folder, repository, tiger};

#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    for (program, value) in cases {
        assert_eq!(tiger(program).output(), *value, "{program}");
    }
}

#[track_caller]
fn assert_compiled(program: &str, output: &str) {
    assert_eq!(Folder::new().compiled("tiger", program).output(), output);
}

#[test]
fn operators() {
    assert_values(&[
        ("2 + 3 * 4 - 10 / 3 - 1", "10"),
        ("-7 / 2", "-3"),
        ("2147483647 + 1", "-2147483648"),
        ("-2147483648 / -1", "-2147483648"),
        ("7 & 9", "9"),
        ("7 | 9", "1"),
        ("0 | 9", "9"),
        ("1 | 1 / 0 & 1 / 0", "1"),
        ("not(5) + not(0) * 2", "2"),
        ("if 0 then 1 else 2 + 3", "5"),
        ("if 1 then if 0 then print(\"a\") else print(\"b\")", "b"),
    ]);
}

#[test]
fn strings_compare_by_content() {
    assert_values(&[
        (r#"concat("ab", "c") = "abc""#, "1"),
        (r#"("ab" < "abc") + ("b" > "abc") + ("" <= "") + ("a" <> "a") + ("a" >= "b")"#, "3"),
        (r#"substring("tiger", 1, 3)"#, "ige"),
        (r#"ord("") * 1000 + ord("AB") + size("λx")"#, "-933"),
        (r#"concat(chr(97), getchar())"#, "a"),
        ("\"\\t\\\"\\\\\\065\\^J\\ \n  \\z\"", "\t\"\\A\nz"),
        ("/* a /* nested */ comment */ 1 // and a line", "1"),
    ]);
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    assert_values(&[
        ("let var x := 1 in x + (x := 10; x) + x end", "21"),
        (
            "let var x := 1 function f(a : int, b : int) : int = a * 10 + b in f(x, (x := 2; x)) end",
            "12",
        ),
        (
            "let type a = array of int var old := a[2] of 0 var v := old var i := 0
             in v[i] := (i := 1; v := a[2] of 5; 7); old[0] * 10 + v[0] end",
            "75",
        ),
        (
            "let type r = {n : int} var old := r{n = 0} var v := old
             in v.n := (v := r{n = 1}; 7); old.n * 10 + v.n end",
            "71",
        ),
    ]);
}

#[test]
fn records_and_arrays_are_shared() {
    assert_values(&[
        (
            "let type r = {n : int} type a = array of r var v := a[2] of r{n = 0} in v[0].n := 4; v[1].n end",
            "4",
        ),
        ("let type a = array of int in a[0] of (print(\"once\"); 1) end", "once$Array"),
        ("let type e = {} var a := e{} in (a = a) * 10 + (a = e{}) end", "10"),
        ("let type a = array of int in (a[0] of 0) = (a[0] of 0) end", "0"),
        ("let type r = {next : r} in if 1 then nil else r{next = nil} end", "$Record"),
    ]);
}

#[test]
fn scopes() {
    assert_values(&[
        ("let var a := 1 function f() : int = a var a := a + 1 in f() * 10 + a end", "12"),
        ("let type a = int var a : a := 3 function size(a : a) : a = a in size(a) end", "3"),
        (
            "let function try(catch : int) : int = catch var generator := 2 in try(generator) end",
            "2",
        ),
        ("let in end", ""),
    ]);
}

#[test]
fn loops() {
    assert_values(&[
        ("for i := 2147483646 to 2147483647 do print(\"x\")", "xx"),
        ("for i := 1 to 0 do print(\"x\")", ""),
        ("let var n := 3 in for i := 1 to n do (n := 9; printi(i)) end", "123"),
        ("for i := 1 to 2 do (while 1 do break; printi(i); for j := 1 to (break; 1) do ())", "1"),
        ("while 1 do printi(1 + (break; 2))", ""),
    ]);
}

#[test]
fn exit_keeps_the_output() {
    let run = tiger("(print(\"a\"); exit(3); print(\"b\"))");
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (3, "a", ""));
}

#[test]
fn the_timer_writes_to_standard_error() {
    let run = tiger("(timeGo(); timeStop(); 1)");
    assert!(run.stdout == "1" && run.stderr.contains("ms"), "{run:?}");
}

#[test]
fn exceptions_keep_assignments_and_restore_handlers() {
    assert_compiled(
        "let var sum := 0
             function check(n : int) = if n / 3 * 3 = n then throw n
         in for i := 1 to 3000 do
              let var step := 0 in
                try (step := 1; try check(i) catch e in (step := 2; check(e / 3)); step := step + 10)
                catch e in step := step + 100;
                sum := sum + step
              end;
            try (while 1 do try break catch e in print(\"stale\"); printi(sum / 0))
            catch dividend in printi(dividend)
         end",
        &(2000 * 11 + 667 * 12 + 333 * 102).to_string(),
    );
}

#[test]
fn generators_nest_and_keep_their_own_handlers() {
    assert_compiled(
        "let generator range(low : int, high : int) : int = for i := low to high do yield i
             generator guarded() : int = try (yield 1; throw 5) catch e in yield e
             generator words() : string = (yield \"a\"; yield \"b\")
             var both := range(1, 60)
             var sum := 0
         in for a in both do for b in both do (if b > a then break; sum := sum + b);
            printi(sum);
            for n in guarded() do printi(n);
            try for n in guarded() do throw 7 catch e in printi(e);
            for w in words() do print(w)
         end",
        "37820157ab",
    );
}

#[test]
fn nested_functions_reach_their_own_activation() {
    assert_compiled(
        "let function outer(depth : int) : int =
               let var mine := depth
                   function bump() = let function deeper() = mine := mine + 1 in deeper() end
               in if depth > 0 then mine := mine + outer(depth - 1); bump(); mine end
             var sum := 0
         in for i := 1 to 500 do sum := sum + outer(10); printi(sum) end",
        "33000",
    );
}

#[test]
fn a_fault_in_compiled_code_points_at_the_program() {
    let program = "let type a = array of int var v := a[3000] of 0
function at(i : int) : int = v[i]
in for i := 0 to 3000 do v[0] := at(i) end";
    let run = Folder::new().compiled("tiger", program);
    assert_eq!(run.error().1, "v[i]");
    run.assert_fault(&["3000", "at at test.x:2:30", "top level at test.x:3:34"]);
}

#[test]
fn run_time_faults() {
    for (program, message, place) in [
        ("1 + 6 / (2 - 2)", "division by zero", "6 / (2 - 2)"),
        ("let type r = {n : int} var v : r := nil in 1 + v.n end", "null", "v.n"),
        ("let type r = {n : int} var v : r := nil in v.n := 1 end", "null", "v.n"),
        ("let type a = array of int in a[0 - 1] of 0 end", "-1", "a[0 - 1] of 0"),
        ("print(chr(256))", "from 0 to 255", "chr(256)"),
        ("print(substring(\"abc\", 2, 2))", "2", "substring(\"abc\", 2, 2)"),
        ("(throw 42; ())", "uncaught exception", "throw 42"),
    ] {
        let run = tiger(program);
        assert!(run.error().0.contains(message), "{}", run.stderr);
        assert_eq!(run.error().1, place);
    }
}

#[test]
fn runaway_recursion_is_a_fault() {
    let program = "let function f(n : int) : int = 1 + f(n) in f(0) end";
    let options = ["--max-stack=4M", "--max-heap=32M"];
    Folder::new()
        .run_as("tiger", &options, program)
        .assert_fault(&["stack overflow", "f at test.x:1:37"]);
}

/// With one repeat, the twins must agree with their FML originals.
#[test]
fn the_benchmarks_match_their_twins() {
    let (folder, benchmarks) = (Folder::new(), repository().join("benchmarks"));
    let once = |path: String, sign: &str| {
        let text = fs::read_to_string(benchmarks.join(path)).unwrap();
        let (before, rest) = text.split_once(&format!("REPEATS {sign} ")).unwrap();
        format!(
            "{before}REPEATS {sign} 1{}",
            rest.trim_start_matches(|it: char| it.is_ascii_digit())
        )
    };
    for name in [
        "compiler",
        "json",
        "list",
        "permute",
        "queens",
        "scheduler",
        "search_tree",
        "shapes",
        "towers",
    ] {
        let original = folder.run_as("fml", &[], &once(format!("fml/{name}.fml"), "="));
        let twin = folder.compiled("tiger", &once(format!("tiger/{name}.tig"), ":="));
        assert_eq!(twin.output(), original.output(), "{name}");
    }
}

#[test]
fn a_literal_that_does_not_fit_is_found_before_the_run() {
    let run = tiger("(print(\"a\"); let function unused() : int = -2147483649 in end)");
    assert_eq!(
        (run.error(), &*run.stdout),
        (("`-2147483649` is not a 32-bit integer", "-2147483649"), "")
    );
}

#[test]
fn a_generator_shares_variables_with_the_functions_around_and_inside_it() {
    assert_compiled(
        "let function outer(sum : int) : int =
               let generator steps(n : int) : int =
                     let function step() = (n := n + 1; sum := sum + 1) in step(); yield n; step(); yield n end
                   var twice := steps(0)
               in for i in twice do sum := sum + i; for i in twice do sum := sum + i; sum end
             var total := 0
         in for i := 1 to 500 do total := outer(total); printi(total) end",
        "7000",
    );
}

#[test]
fn the_example_counts_queens() {
    let program = fs::read_to_string(repository().join("examples/eight_queens.tig")).unwrap();
    assert_compiled(&program, "92 solutions\n");
}
