//! In format 2, code that a hot loop does not use changes neither what it runs nor what it allocates.

use crate::harness::{Folder, repository};

#[derive(Debug, PartialEq)]
struct Cost {
    operations: Vec<String>,
    bytes_of_a_turn: u64,
}

/// Without exits, assumptions and the numbers of shapes and versions, which depend on what else has been loaded.
fn operations(trace: &str) -> Vec<String> {
    let is_operation = |line: &&str| !line.starts_with(';') && !line.starts_with("assume");
    let plain = |line: &str| {
        let words = line.split('{').next().unwrap().split_whitespace();
        let unnumbered = |word: &str| match word.split_once('(') {
            Some((label, rest)) if label.starts_with("version") => format!("version({rest}"),
            _ => word.split('#').next().unwrap().to_owned(),
        };
        words.map(unnumbered).collect::<Vec<_>>().join(" ")
    };
    trace.lines().skip(1).map(str::trim).filter(is_operation).map(plain).collect()
}

/// `TURNS` in the program is the length of its one hot loop.
fn cost(language: &str, program: &str) -> Cost {
    const TURNS: u64 = 20_000;
    let [(operations, fewer), (same, more)] = [TURNS, 2 * TURNS].map(|turns| {
        let (options, program) = (
            ["--unpaced", "--dump=opt", "--stats=json"],
            program.replace("TURNS", &turns.to_string()),
        );
        let run = Folder::new().run_as(language, &options, &program);
        assert_eq!(run.status, 0, "{run:#?}");
        let (traces, stats) = run.stderr.split_at(run.stderr.rfind('{').unwrap());
        let stats: serde_json::Value = serde_json::from_str(stats).unwrap();
        // The loop stays in one native trace, which is the longest.
        assert!((1..10).contains(&stats["exits"].as_u64().unwrap()), "{program}\n{traces}");
        assert_eq!(stats["side_traces"], 0, "{program}\n{traces}");
        let longest = traces.split("\n\n").map(operations).max_by_key(Vec::len).unwrap();
        (longest, stats["allocated_bytes"].as_u64().unwrap())
    });
    assert_eq!(operations, same);
    assert!(operations.iter().any(|it| it.starts_with("jump version")), "{operations:#?}");
    Cost { operations, bytes_of_a_turn: (more - fewer + TURNS / 2) / TURNS }
}

#[track_caller]
fn assert_no_addition_matters(language: &str, program: &str, additions: &[&str]) {
    let plain = cost(language, &program.replace("ADDITION", ""));
    assert!(plain.bytes_of_a_turn > 0, "the loop makes an object that it keeps");
    for addition in additions {
        assert_eq!(cost(language, &program.replace("ADDITION", addition)), plain, "{addition}");
    }
}

#[test]
fn functions_and_generators_leave_a_loop_in_sprig_alone() {
    let program = "class Box:
  def init(self, x): self.x = x
def step(x): return x * 3 + 1
def hot(n):
  let sum = 0
  let last = [null]
  for i in 0..n:
    last[0] = new Box(step(i))
    sum += last[0].x
  return sum
ADDITION
print(hot(TURNS))
";
    let generator = "gen numbers():\n  yield step(1)\n  yield hot(0)\n";
    let additions = [
        "def unused(f): return [step, hot, f(Box)]",
        "def unused():\n  try: hot(1)\n  finally: step = null",
        generator,
        &format!("{generator}for n in numbers(): print(n)"),
    ];
    assert_no_addition_matters("sprig", program, &additions);
}

#[test]
fn continuations_leave_a_loop_alone() {
    let program = "(let step (fun exactly [x] (add (multiply x 3) 1))
        (let hot (fun exactly [n] (let sum 0 (let last (array (null))
          (count i n (set-element last 0 (pair (call step i) i)) (set sum (add sum (head (element last 0)))))
          sum)))
        (set-global \"fuel\" 3)
        ADDITION
        (print (call hot TURNS))))";
    let additions = [
        "(fun exactly [] (call-cc step) (call-cc hot))",
        "(fun exactly [] (reset (fun exactly [] (shift step))))",
        "(let k (null) (call step (call-cc (fun exactly [c] (set k c) 0))) (call k 1))",
        "(resume (fiber (fun exactly [n] (yield (call hot n)))) 0)",
    ];
    let language = repository().join("crates/testing/languages/forms");
    assert_no_addition_matters(language.to_str().unwrap(), program, &additions);
}
