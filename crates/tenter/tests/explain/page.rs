use serde_json::Value;

use crate::harness::Program;

const DATA_START: &str = "<script id=\"data\" type=\"application/json\">";

/// The page without its data, the data, and the report in the terminal.
fn page_of(program: &Program) -> (String, Value, String) {
    let outcome = program.checked(&["explain", "--html", "a.html", "--stats=json"]);
    let page = std::fs::read_to_string(program.folder.path().join("a.html")).unwrap();
    let (before, rest) = page.split_once(DATA_START).unwrap();
    // Anything that a browser could take for the element's end, or for a comment, starts with this.
    let (data, after) = rest.split_once('<').unwrap();
    (format!("{before}<{after}"), serde_json::from_str(data).unwrap(), outcome.stderr)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

const BRANCHY: &str = "
(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
(define (sum n) (do ((i 0 (+ i 1)) (s '() (if (odd? i) (cons i s) s))) ((= i n) (length s))))
(display (list (fib 20) (sum 300000)))";

#[test]
fn it_has_every_trace_at_every_stage() {
    let (_, data, stderr) = page_of(&Program::new("a.scm", BRANCHY));
    let stats: Value = serde_json::from_str(stderr.lines().next().unwrap()).unwrap();
    let traces = items(&data["overview"]["traces"]);
    let sides = traces.iter().filter(|trace| !trace["parent"].is_null()).count();
    assert_eq!(stats["side_traces"], sides);
    assert_eq!(stats["root_traces"], traces.len() - sides);
    for is_call in [false, true] {
        assert!(traces.iter().any(|trace| trace["jump"]["isCall"] == is_call));
    }
    let collections = stats["minor_collections"].as_u64().unwrap() as usize;
    assert!(collections > 0 && items(&data["overview"]["heap"]).len() == collections + 1);

    let listings = items(&data["listings"]);
    assert_eq!(listings.len(), traces.len());
    let is_addition = |step: &&Value| {
        let line = &data["overview"]["lines"][step[0].as_u64().unwrap() as usize];
        let (recorded, optimised) = (step[1].as_str().unwrap(), step[2].to_string());
        line[0] == "a.scm:2 in fib"
            && line[1] == BRANCHY.lines().nth(1).unwrap()
            && recorded.contains("checked_add")
            && optimised.contains("checked_add")
            && optimised.contains("jo ")
    };
    assert!(listings.iter().flat_map(items).any(|step| is_addition(&step)));
}

/// Only a few counts are measured, so the derived ones must fit together at every exit.
#[test]
fn its_counts_are_consistent() {
    let (_, data, stderr) = page_of(&Program::new("a.scm", BRANCHY));
    let stats: Value = serde_json::from_str(stderr.lines().next().unwrap()).unwrap();
    let number = |value: &Value| value.as_u64().unwrap();
    let steps = items(&data["listings"]).iter().flat_map(items);
    let mut exits_to_interpreter = 0;
    for operation in steps.flat_map(|step| items(&step[2])) {
        let (runs, departures) = (number(&operation[2]), number(&operation[3]));
        assert!(departures <= runs, "{operation}");
        let side = operation[6].as_u64().map(|side| &data["overview"]["traces"][side as usize]);
        exits_to_interpreter += departures - side.map_or(0, |side| number(&side["entries"]));
    }
    assert!((1..=number(&stats["exits"])).contains(&exits_to_interpreter));
}

#[test]
fn the_programs_text_stays_data() {
    let hostile = "</script><!--<img src=x onerror=alert(1)>'&amp;{data}\u{2028}";
    let source = format!(
        "(import (scheme base) (tenter jit)) (define (|{hostile}| n) ; \u{1b}[2J\n\
         (do ((i 0 (+ i 1))) ((= i n)) (promote (if (odd? i) \"<b>\\\"\" 0)))) ; \u{1b}[2J\n\
         (|{hostile}| 9000)"
    );
    let (frame, data, stderr) = page_of(&Program::new("<i>\"'.scm", &source));
    let (plain_frame, ..) = page_of(&Program::new("a.fml", "1"));
    assert!(frame == plain_frame, "only the data depend on the program");
    assert_eq!(data["overview"]["title"], "<i>\"'.scm");
    let lines = items(&data["overview"]["lines"]);
    assert!(lines.iter().any(|line| line[0].as_str().unwrap().ends_with(hostile)), "{lines:?}");
    assert!(stderr.contains("\u{FFFD}[2J") && !stderr.contains('\u{1b}'), "{stderr}");
    for markup_from_text in ["innerHTML", "outerHTML", "insertAdjacentHTML", "document.write"] {
        assert!(!frame.contains(markup_from_text));
    }
    assert!(frame.contains("default-src 'none'") && !frame.contains(" src="));
}

#[test]
fn a_destination_that_cannot_be_written_is_refused_before_the_run() {
    let program = Program::new("a.scm", "(display 1)");
    for (path, cause) in [
        ("missing/a.html", "No such file or directory"),
        (".", "Is a directory"),
        ("./a.scm", "that is the program itself"),
    ] {
        let outcome = program.tenter(&["explain", "--html", path]);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(1), ""));
        let message = format!("error: cannot write the page to {path}: {cause}");
        assert!(outcome.stderr.starts_with(&message), "{}", outcome.stderr);
    }
    assert_eq!(program.tenter(&["run"]).stdout, "1");
}

#[test]
fn a_full_disk_is_reported_after_the_findings() {
    let outcome = Program::new("a.scm", "(display 1)").tenter(&["explain", "--html", "/dev/full"]);
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "1"));
    let (report, error) = outcome.stderr.split_once("error: ").unwrap();
    assert!(report.contains("Hottest lines"));
    assert!(error.starts_with("cannot write the page to /dev/full: No space left"), "{error}");
}
