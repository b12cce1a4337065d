//! What the optimiser promises, measured in counts and never in time.

use tenter_vm::{Mode, Pass};

use crate::harness::{assert_compiled, compiled, config, run};

#[test]
fn objects_that_do_not_escape_are_not_allocated() {
    let source = "function vector(x, y) -> object begin let x = x; let y = y; function +(o) -> vector(this.x + o.x, this.y + o.y); end;
        begin let v = vector(0, 0); let i = 0; while i < 100000 do begin v <- v + vector(1, i % 2); i <- i + 1 end; print(\"~\", v) end";
    assert!(assert_compiled(source, "object(x=100000, y=50000)").heap.allocated_bytes < 20_000);
    let mut without = config(Mode::On, false);
    without.jit.passes = without.jit.passes.without(Pass::Allocations);
    assert!(run(source, without).heap.allocated_bytes > 4_000_000);
}

#[test]
fn a_long_array_takes_a_byte_for_each_element_until_it_widens() {
    let source = |last: &str| {
        format!(
            "let a = array(100000, 0); let heir = object extends a begin end; let i = 0;
             while i < 100000 do begin a[i] <- i % 256; i <- i + 1 end;
             heir[7] <- {last}; print(\"~ ~ ~\", a.get(7), heir[99999], a[0])"
        )
    };
    for (last, bytes) in [("255", 100_000), ("-1", 500_000), ("null", 900_000)] {
        let run = assert_compiled(&source(last), &format!("{last} 159 0"));
        assert_eq!(run.heap.allocated_bytes / 10_000, bytes / 10_000);
    }
    assert_compiled(
        "let a = array(1024, true); let i = 0; while i < 999 do begin a[i] <- false; i <- i + 1 end; print(\"~\", a)",
        &format!("[{}{}true]", "false, ".repeat(999), "true, ".repeat(24)),
    );
    let fault = compiled("let a = array(1024, 1); let i = 0; while true do i <- i + a[i]").fault;
    assert!(fault.unwrap().contains("index 1024 is out of bounds for an array of length 1024"));
}

#[test]
fn recursion_stays_in_native_code() {
    let source =
        "function fib(n) -> if n < 2 then n else fib(n - 1) + fib(n - 2); print(\"~\", fib(27))";
    assert!(assert_compiled(source, "196418").jit.exits < 1000);
}

#[test]
fn collections_do_not_leave_native_code() {
    let source = "let last = null; let i = 0; while i < 2000000 do begin last <- array(8, i); i <- i + 1 end; print(\"~\", last[7])";
    let run = run(source, config(Mode::On, false));
    assert_eq!(run.behaviour(), ("1999999", None));
    assert!(run.heap.minor_collections > 20 && (1..5).contains(&run.jit.exits), "{:?}", run.jit);
}

#[test]
fn code_grows_with_the_branches_and_not_with_the_paths() {
    let program = |branches: usize| {
        let body = "seed <- seed * 1103515245 + 12345; if seed < 0 then sum <- sum + 1 else sum <- sum * 3;".repeat(branches);
        format!(
            "begin let seed = 1; let sum = 0; let i = 0; while i < 5000 do begin {body} i <- i + 1 end; print(\"~\", sum) end"
        )
    };
    let [fifteen, thirty] = [15, 30].map(|branches| compiled(&program(branches)).jit.code_bytes);
    assert!(thirty < 3 * fifteen, "{fifteen} then {thirty}");
    let mut without = config(Mode::On, false);
    without.jit.passes = without.jit.passes.without(Pass::Merging);
    assert!(run(&program(30), without).jit.code_bytes > 4 * thirty);
}

#[test]
fn division_by_constants_is_exact_at_the_edges() {
    for divisor in [1, 2, 3, 7, 10, 16, 641, 65536, 1000000007, 1 << 30, i32::MAX, -2, -7, i32::MIN]
    {
        let starts = [i32::MIN, -150, i32::MAX - 299, divisor.wrapping_sub(150)];
        let numbers =
            starts.iter().flat_map(|&start| (0..300).map(move |offset| start.wrapping_add(offset)));
        let expected: String =
            numbers.map(|n| format!("{} {},", n / divisor, n % divisor)).collect();
        let calls: String = starts.iter().map(|start| format!("from({start});")).collect();
        let source = format!(
            "function from(n) -> begin let i = 0; while i < 300 do begin print(\"~ ~,\", n / {divisor}, n % {divisor}); n <- n + 1; i <- i + 1 end end; {calls}"
        );
        assert_compiled(&source, &expected);
    }
}

#[test]
fn thousands_of_live_values_fit() {
    let each = |text: fn(usize) -> String| (0..3000).map(text).collect::<String>();
    let (locals, fields) =
        (each(|n| format!("let v{n} = i + {n};")), each(|n| format!("let f{n} = v{n};")));
    let source = format!(
        "begin let i = 0; let sum = 0;
        while i < 70 do begin {locals} let o = object begin {fields} end; sum <- sum + o.f2999 - v0; i <- i + 1 end;
        print(\"~\", sum) end"
    );
    assert_compiled(&source, "209930");
}

#[test]
fn a_full_code_cache_is_flushed_and_the_program_goes_on() {
    let loops = |count: usize, max_code_bytes: usize| {
        let loops = "i <- 0; while i < 200 do begin sum <- sum + i; i <- i + 1 end;".repeat(count);
        let mut config = config(Mode::On, false);
        config.jit.max_code_bytes = max_code_bytes;
        let run = run(&format!("let i = 0; let sum = 0; {loops} print(\"~\", sum)"), config);
        assert_eq!(run.behaviour(), (&*(count * 19_900).to_string(), None));
        run.jit
    };
    let (roomy, first_half, whole) = (loops(25, 1 << 20), loops(25, 2 << 10), loops(50, 2 << 10));
    assert!(first_half.flushes > roomy.flushes, "{first_half:?}");
    // So the second half comes after a flush for lack of room, and most of its loops run natively.
    assert!(whole.exits > first_half.exits + 12, "{whole:?}");
}

#[test]
fn what_is_hoisted_is_read_again_whenever_it_may_have_changed() {
    let turns = |body: &str| {
        format!(
            "function sum(rows, other, i, n) -> begin let s = 0; let k = 0; while k < n do begin {body}; k <- k + 1 end; s end;
            let rows = array(2, array(1, 1)); let total = 0; let r = 0;
            while r < 100 do begin rows[r % 2] <- array(1, 1); total <- total + sum(rows, rows, r % 2, 100); r <- r + 1 end; print(\"~\", total)"
        )
    };
    let plain = turns("s <- s + rows[i][0]");
    let hoisted = assert_compiled(&plain, "10000").jit.versions;
    let mut without = config(Mode::On, false);
    without.jit.passes = without.jit.passes.without(Pass::Hoisting);
    assert!(run(&plain, without).jit.versions < hoisted);
    assert_compiled(&turns("s <- s + rows[i][0]; other[i][0] <- 2"), "19900");
    assert_compiled(
        &turns("s <- s + rows[i][0]; if k == 89 then other[i] <- array(1, 3)"),
        "12000",
    );
}

#[test]
fn a_read_is_not_hoisted_past_the_tests_that_make_it_safe() {
    // The tests against `k` prove the index to be in bounds, so the read has no check of its own.
    let source = "let cells = array(8, 1);
        function sum(i) -> begin let s = 0; let k = 0;
            while k < 200 do begin if k % 4 >= 0 then if i >= 0 then if i <= k % 4 then s <- s + cells[i]; k <- k + 1 end; s end;
        let total = 0; let r = 0; while r < 100 do begin total <- total + sum(if r < 50 then 0 else 2000000000); r <- r + 1 end;
        print(\"~\", total)";
    assert_compiled(source, "10000");
}
