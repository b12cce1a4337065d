//! The tracing machine, over an interpreter that is not SLIPT's.

use tenter_models::tracing::{Counts, Executed, Interpreter, Signal, Step, run};
use tenter_models::{Console, Outcome};

/// Counts the steps of a Collatz sequence.
struct Collatz {
    number: u64,
    steps: u32,
    control: Control,
}

#[derive(Clone, Copy)]
enum Control {
    AfterAnnotation,
    Work,
}

#[derive(Clone, Copy, Debug)]
enum Instruction {
    IsNotOne,
    HasParity(u64),
    Halve,
    Triple,
}

impl Interpreter for Collatz {
    type Instruction = Instruction;
    type Label = ();

    fn step(&mut self, console: &mut Console) -> Outcome<Option<Step<Self>>> {
        let (instructions, signal) = match self.control {
            _ if self.number == 1 => return Ok(None),
            Control::AfterAnnotation => (vec![Instruction::IsNotOne], None),
            Control::Work => {
                let work = if self.number.is_multiple_of(2) {
                    Instruction::Halve
                } else {
                    Instruction::Triple
                };
                (
                    vec![Instruction::HasParity(self.number % 2), work],
                    Some(Signal::CanStartLoop(())),
                )
            }
        };
        instructions.iter().try_for_each(|it| self.execute(it, console).map(drop))?;
        self.control = if signal.is_some() { Control::AfterAnnotation } else { Control::Work };
        Ok(Some(Step { rule: "step", instructions, signal }))
    }

    fn execute(&mut self, instruction: &Instruction, _: &mut Console) -> Outcome<Executed> {
        self.number = match *instruction {
            Instruction::IsNotOne if self.number != 1 => return Ok(Executed::Step),
            Instruction::HasParity(parity) if self.number % 2 == parity => {
                return Ok(Executed::Step);
            }
            Instruction::IsNotOne | Instruction::HasParity(_) => {
                self.control = Control::Work;
                return Ok(Executed::GuardFailed);
            }
            Instruction::Halve => self.number / 2,
            Instruction::Triple => 3 * self.number + 1,
        };
        self.steps += 1;
        Ok(Executed::Step)
    }

    fn resume(&mut self) {
        self.control = Control::AfterAnnotation;
    }

    fn name(&self, (): &()) -> String {
        "turn".to_owned()
    }

    fn show_instruction(&self, instruction: &Instruction) -> String {
        format!("{instruction:?}")
    }

    fn show_state(&self) -> String {
        self.number.to_string()
    }
}

fn quietly(work: impl FnOnce(&mut Console) -> Outcome<Counts>) -> (Counts, String) {
    let (mut input, mut output) = (std::io::empty(), Vec::new());
    (work(&mut Console::new(&mut input, &mut output)).unwrap(), String::from_utf8(output).unwrap())
}

#[test]
fn another_interpreter_plugs_in() {
    let mut collatz = Collatz { number: 27, steps: 0, control: Control::Work };
    let (counts, _) = quietly(|console| run(&mut collatz, console));
    assert_eq!((collatz.steps, counts.label_traces, counts.guard_traces), (111, 1, 1));
    assert!(counts.executed > 300);
}

fn traced(source: &str) -> (Counts, String) {
    let file = tenter_source::Sources::default().add_text("", source.to_owned());
    quietly(|console| tenter_models::slipt::run_traced(&file, console))
}

#[test]
fn merging_keeps_the_traces_linear_in_the_branches() {
    let run = |branch: &str| {
        traced(&format!(
            "(define n 0) (define (go left) (can-start-loop 'go) {} (if (> left 0) (go (- left 1)) n)) (go 900)",
            branch.repeat(5)
        ))
    };
    let (apart, expected) = run("(if (= 0 (random 2)) (set! n (+ n 1)))");
    let (merged, output) = run(
        "(if (begin (= 0 (random 2)) (splits-control-flow)) (set! n (+ n 1))) (merges-control-flow)",
    );
    assert_eq!(
        (apart.guard_traces, merged.guard_traces, merged.merge_traces, output),
        (31, 5, 5, expected)
    );
}

#[test]
fn a_trace_that_returns_or_calls_elsewhere_changes_no_result() {
    let fib = "(define (fib n) (can-start-loop 'f) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 15)";
    let three = "(define (go n f g h) (can-start-loop 0) (if (= n 0) 0 (+ (go (- n 1) g h f) (f))))
                 (go 30 (lambda () 1) (lambda () 10) (lambda () 100))";
    let lengths = "(define (go n all) (can-start-loop 0) (if (= n 0) 0 (+ (go (- n 1) (cons 1 all)) (apply + all)))) (go 20 '())";
    for (source, expected) in [(fib, "610\n"), (three, "1110\n"), (lengths, "190\n")] {
        let (counts, output) = traced(source);
        assert!(
            output == expected && counts.guard_traces > 1 && counts.executed > 100,
            "{output} {counts:?}"
        );
    }
}
