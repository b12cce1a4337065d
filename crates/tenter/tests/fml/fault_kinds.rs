//! Kinds of fault that other JITs and collectors have shipped.

use tenter_vm::Mode;

use crate::harness::{assert_compiled, compiled, config, run};

#[test]
fn a_removed_object_is_rebuilt_with_its_latest_fields() {
    let source = "let kept = null; let sum = 0; let i = 0;
        while i < 1000 do begin
            let o = object begin let v = 1; let self = null; end;
            o.v <- i; o.self <- o; o.v <- i * 2;
            if i % 10 == 9 then begin kept <- o; sum <- sum + kept.self.v end;
            i <- i + 1
        end;
        kept.v <- 5; print(\"~ ~\", sum, kept.self.v)";
    assert_compiled(source, "100800 5");
}

#[test]
fn a_removed_object_carried_round_a_loop_keeps_its_values() {
    let source = "function point(x, y) -> object begin let x = x; let y = y; end;
        begin
            let p = point(0, 1); let before = p; let i = 0;
            while i < 1000 do begin before <- p; p <- point(p.y, (p.x + p.y) % 1000); i <- i + 1 end;
            print(\"~ ~\", before, p)
        end";
    assert_compiled(source, "object(x=626, y=875) object(x=875, y=501)");
}

#[test]
fn the_stack_overflows_at_the_same_call_under_inlined_frames_and_removed_objects() {
    let source = "function wrap(n) -> object begin let n = n; end;
        function step(o) -> down(o.n + 1) + o.n;
        function down(n) -> begin if n % 20000 == 0 then print(\"~ \", n); step(wrap(n)) end;
        down(0)";
    let expected = run(source, config(Mode::Off, false));
    assert!(
        expected
            .fault
            .as_ref()
            .is_some_and(|fault| fault.contains("stack overflow") && fault.contains("more calls"))
    );
    for mode in [Mode::On, Mode::Eager] {
        let run = run(source, config(mode, false));
        assert_eq!(run.behaviour(), expected.behaviour());
        assert!(run.jit.exits > 0);
    }
}

#[test]
fn objects_that_were_distinct_when_traced_may_be_one_later() {
    let source = "function cell() -> object begin let v = 0; end;
        function fields(a, b) -> begin a.v <- 1; b.v <- 2; a.v end;
        function elements(a, b, i, j) -> begin a[i] <- 1; b[j] <- 2; a[i] end;
        let cells = array(2, cell()); let rows = array(2, array(2, 0)); let sum = 0; let i = 0;
        while i < 1000 do begin
            let other = 1 - i / 900;
            sum <- sum + fields(cells[0], cells[other]) + elements(rows[0], rows[other], 0, 0) + elements(rows[0], rows[0], 0, other);
            i <- i + 1
        end;
        print(\"~\", sum)";
    assert_compiled(source, "3300");
}

#[test]
fn a_load_is_repeated_after_a_helper_has_written() {
    // With this many shapes at one place, the store becomes a call of a helper.
    let shapes: String = (0..20)
        .map(|n| format!("all[{n}] <- object begin let v = 0; let f{n} = 0; end;"))
        .collect();
    let source = format!(
        "let all = array(20, null); {shapes}
        let last = all[19]; let sum = 0; let i = 0;
        while i < 4000 do begin
            let before = last.v;
            all[i % 20].v <- i;
            sum <- sum + last.v - before; i <- i + 1
        end;
        print(\"~\", sum)"
    );
    assert_compiled(&source, "3999");
}

#[test]
fn ranges_allow_for_wrapping() {
    let source = "begin
        let n = 2147483647 - 499; let wrapped = 0; let i = 0;
        while i < 1000 do begin
            if n > 0 then begin if n + 1 < n then wrapped <- wrapped + 1000; if n * 2 > 0 then wrapped <- -1 end;
            if n < 0 then wrapped <- wrapped + 1;
            n <- n + 1; i <- i + 1
        end;
        print(\"~ ~\", wrapped, n)
    end";
    assert_compiled(source, "1500 -2147483148");
}

#[test]
fn the_least_integer_divided_by_minus_one_is_a_fault() {
    for operator in ["/", "%"] {
        for divisor in ["-1", "n - n - 1"] {
            let source = format!(
                "let n = -2147483648 + 500; while true do begin n {operator} ({divisor}); n <- n - 1 end"
            );
            assert!(
                compiled(&source)
                    .fault
                    .unwrap()
                    .starts_with("error: dividing -2147483648 by -1 overflows")
            );
        }
    }
}

#[test]
fn guards_that_always_fail_do_not_grow_traces_without_end() {
    let shapes: String = (0..200)
        .map(|n| format!("all[{n}] <- object begin let v = {n}; function m() -> {n}; end;"))
        .collect();
    let program = |turns: u32| {
        format!(
            "let all = array(200, null); {shapes} let sum = 0; let i = 0;
            while i < {turns} do begin sum <- sum + all[i % 200].v - all[i % 200].m(); i <- i + 1 end; print(\"~\", sum)"
        )
    };
    let (short, long) =
        (assert_compiled(&program(40_000), "0"), assert_compiled(&program(160_000), "0"));
    assert!(
        long.jit.side_traces < 200 && long.jit.side_traces <= short.jit.side_traces + 2,
        "{:?}",
        long.jit
    );
}

#[test]
fn a_conditional_argument_leaves_earlier_arguments_alone() {
    let source = "function f(a, b, c) -> a * 100 + b * 10 + c;
        begin
            let sum = 0; let i = 0;
            while i < 1000 do begin
                let x = 1;
                sum <- sum + f(x, if i % 2 == 0 then x <- 2 else f(0, 0, 3), x);
                i <- i + 1
            end;
            print(\"~\", sum)
        end";
    assert_compiled(source, "126500");
}

#[test]
fn a_chain_a_million_long_is_collected_and_printed() {
    let source = "let chain = 0; let garbage = 0; let i = 0; while i < 1000000 do begin chain <- array(1, chain); garbage <- array(2, garbage); i <- i + 1 end; print(\"~\", chain)";
    let run = run(source, config(Mode::On, false));
    assert!(run.output == format!("{}0{}", "[".repeat(1_000_000), "]".repeat(1_000_000)));
    assert!(run.heap.major_collections > 0 && run.jit.exits > 0);
}

#[test]
fn the_collector_ignores_what_earlier_calls_left_on_the_stack() {
    let source = "function litter(n) -> begin let a = array(3, n); let b = array(1, a); let c = array(1, b); c[0][0][2] end;
        function late(n) -> begin
            let garbage = array(n % 7, 0);
            let a = if n % 3 == 0 then litter(n) else n; let b = array(n % 5, a); let c = a;
            if n % 5 > 0 then b[0] else c
        end;
        let sum = 0; let i = 0;
        while i < 1000 do begin sum <- sum + litter(i) + late(i); i <- i + 1 end;
        print(\"~\", sum)";
    assert_compiled(source, "999000");
}

#[test]
fn old_objects_keep_the_young_ones_stored_in_them() {
    let source = "let old = array(5000, null); let round = 0; let sum = 0;
        while round < 3 do begin
            let young = array(1, round + 1); let i = 0;
            while i < 5000 do begin old[i] <- young; i <- i + 1 end;
            young <- array(round + 30, null);
            while i > 0 do begin i <- i - 1; sum <- sum + old[i][0] end;
            round <- round + 1
        end;
        print(\"~\", sum)";
    assert_compiled(source, "30000");
}

#[test]
fn a_global_taken_for_constant_can_change_under_a_running_trace() {
    let source = "let step = 1;
        function deep(n, i) -> if n == 0 then begin if i == 700 then step <- 10; 0 end else deep(n - 1, i) + step;
        begin let sum = 0; let i = 0; while i < 1000 do begin sum <- sum + deep(5, i); i <- i + 1 end; print(\"~\", sum) end";
    let jit = assert_compiled(source, "18500").jit;
    assert!(jit.retired > 0 && jit.flushes == 0, "{jit:?}");
}

#[test]
fn a_fault_in_inlined_code_has_its_place_its_stack_trace_and_the_output_before_it() {
    let source = "function inner(n) -> 1000 / n;\nfunction outer(n) -> inner(n - 1);\nlet n = 500;\nwhile true do begin outer(n); n <- n - 1; if n == 1 then print(\"last\") end";
    let run = compiled(source);
    assert_eq!(run.output, "last");
    let fault = run.fault.unwrap();
    assert!(fault.starts_with("error: division by zero\n --> test.fml:1:27\n"), "{fault}");
    assert!(
        fault.ends_with(
            "  inner at test.fml:1:27\n  outer at test.fml:2:22\n  the top level at test.fml:4:21\n"
        ),
        "{fault}"
    );
}
