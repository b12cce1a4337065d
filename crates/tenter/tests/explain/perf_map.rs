use std::ops::Range;

use crate::harness::Program;

/// Each line's addresses and name, by address.
fn symbols(program: &Program) -> Vec<(Range<u64>, String)> {
    let path =
        format!("/tmp/perf-{}.map", program.checked(&["run", "--unpaced", "--perf-map"]).process);
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let parse = |line: &str| {
        let mut fields = line.splitn(3, ' ');
        let [start, size] = [(); 2].map(|()| u64::from_str_radix(fields.next().unwrap(), 16));
        let start = start.unwrap();
        (start..start + size.unwrap(), fields.next().unwrap().to_owned())
    };
    let mut symbols: Vec<_> = text.lines().map(parse).collect();
    symbols.sort_by_key(|symbol| symbol.0.start);
    assert!(symbols.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start), "{symbols:#x?}");
    symbols
}

#[test]
fn names_each_trace_by_kind_procedure_and_line() {
    let source = "(define (fib n)\n  (if (< n 2) n\n      (+ (fib (- n 1)) (fib (- n 2)))))
                  (display (fib 20))";
    let symbols = symbols(&Program::new("a\nb.scm", source));
    let has = |kind: &str, place: &str| {
        symbols.iter().any(|(_, name)| name.starts_with(kind) && name.ends_with(place))
    };
    assert!(has("entry 0", ": fib a b.scm:2") && has("side ", ": fib a b.scm:2"), "{symbols:#?}");
    assert!(has("continuation ", ": fib a b.scm:3"), "{symbols:#?}");
}

#[test]
fn code_in_place_of_retired_code_has_other_addresses() {
    let source = "(define step 1)
                  (define (count n) (do ((i 0 (+ i step))) ((>= i n) i)))
                  (display (count 1000))
                  (set! step 7)
                  (display (count 1000))";
    let symbols = symbols(&Program::new("a.scm", source));
    let loops =
        symbols.iter().filter(|(_, name)| name.starts_with("loop") && !name.contains("rare"));
    assert_eq!(loops.count(), 2, "{symbols:#?}");
}
