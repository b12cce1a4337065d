//! Folders in format 1 keep their meaning.
//!
//! `format_1/` has the bundled definitions of release 0.1.0, with some of their examples. They
//! stand for folders that users have written, so never edit them: if one fails, mend the kit.

use crate::harness::{Folder, frozen};

/// A program that fails, what it prints first, and the place that its error names.
type Failure = (&'static str, &'static str, &'static str);

struct Frozen {
    name: &'static str,
    examples: usize,
    /// A program that gets hot, and its output.
    hot: (&'static str, &'static str),
    static_error: Failure,
    fault: Failure,
}

impl Frozen {
    fn check(&self) {
        let path = frozen(self.name);
        let (language, folder) = (path.to_str().unwrap(), Folder::new());

        let all_passed = format!("\n{0} of {0} passed\n", self.examples);
        let tested = folder.tenter(&["test", language]);
        assert!(tested.output().ends_with(&all_passed), "{tested:#?}");

        assert_eq!(folder.compiled(language, self.hot.0).output(), self.hot.1);

        // The wording of a message may change, but not its place.
        for (program, printed, place) in [self.static_error, self.fault] {
            let run = folder.run_as(language, &[], program);
            run.assert_fault(&["error: ", &format!("--> test.x:{place}\n")]);
            assert_eq!(run.stdout, printed, "{program}");
        }
    }
}

#[test]
fn starter() {
    Frozen {
        name: "starter",
        examples: 2,
        hot: (
            "let n = 0; let sum = 0; while n < 900 { n = n + 1; sum = sum + n; } print sum;",
            "405450\n",
        ),
        static_error: ("print 1;\nprint missing;", "", "2:7"),
        fault: ("print 1;\nprint 1 / 0;", "1\n", "2:7"),
    }
    .check();
}

#[test]
fn tiger() {
    Frozen {
        name: "tiger",
        examples: 3,
        hot: ("let var sum := 0 in for n := 1 to 900 do sum := sum + n; printi(sum) end", "405450"),
        static_error: ("(printi(1);\nprinti(\"one\"))", "", "2:8"),
        fault: ("(printi(1);\nprinti(1 / 0))", "1", "2:8"),
    }
    .check();
}

#[test]
fn mini_scheme() {
    Frozen {
        name: "mini-scheme",
        examples: 2,
        hot: ("(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1))))) (sum 900)", "IntV(405450)\n"),
        static_error: ("1\n(+ 1 missing)", "", "2:6"),
        fault: ("1\n(car 2)", "IntV(1)\n", "2:1"),
    }
    .check();
}

#[test]
fn prolog() {
    Frozen {
        name: "prolog",
        examples: 4,
        hot: (
            "sum(0, 0) :- !.
             sum(N, S) :- M is N - 1, sum(M, T), S is T + N.
             :- sum(900, S), write(S).",
            "405450",
        ),
        static_error: (":- write(1).\nfact(a b).", "", "2:8"),
        fault: (":- write(1).\n:- _ is 1 // 0.", "1", "2:11"),
    }
    .check();
}

#[test]
fn rust() {
    Frozen {
        name: "rust",
        examples: 5,
        hot: (
            r#"fn main() { let mut sum = 0; for n in 1..=900 { sum += n; } print!("{sum}"); }"#,
            "405450",
        ),
        static_error: ("fn main() { print!(\"1\");\nlet n: i32 = true; }", "", "2:14"),
        fault: ("fn main() { print!(\"1\"); let zero = 0;\nlet n = 1 / zero; }", "1", "2:9"),
    }
    .check();
}

#[test]
fn every_construct_gets_the_fast_lowering() {
    for (name, example) in [("tiger", "control.tig"), ("mini-scheme", "continuations.mscm")] {
        let paths = [frozen(name), frozen(name).join("examples").join(example)];
        let [language, program] = paths.each_ref().map(|path| path.to_str().unwrap());
        let run = Folder::new().tenter(&["run", "--dump=roger", "--lang", language, program]);
        assert!(run.stderr.contains("lowering: fast"), "{}", run.stderr);
    }
}
