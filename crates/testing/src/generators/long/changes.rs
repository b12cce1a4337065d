//! Hot code that relies on global functions, constants and objects, while the program keeps changing
//! them: between loops, in a loop's body, inside a callee, and at the bottom of a recursion.

use super::notation::{Language, Notation, Type};
use super::{SMALL_CAPS, cap_remark};
use crate::Choices;

/// The turns of all of a program's loops.
const TURNS: usize = 7000;
const OBJECT_LENGTH: usize = 6;
/// The instructions of the guest, each with an operand.
const GUEST_LENGTH: usize = 6;
const GUEST_OPCODES: usize = 4;

/// What `eval` makes lies outside the heap's cap, so a program may use it only so often.
const REDEFINE: &str = "(define evals 0)
(define (redefine form)
  (when (< evals 40) (set! evals (+ evals 1)) (eval form (interaction-environment))))";

/// With hints, traces also fold what they read from objects.
#[derive(Clone, Copy, PartialEq)]
pub enum Hints {
    With,
    Without,
}

/// Patterns in which `@` stands for the object, `#` for an index and `$` for a value below 100.
#[derive(Clone, Copy)]
struct ObjectKind {
    make: &'static str,
    read: &'static str,
    writes: &'static [&'static str],
}

const SCHEME_OBJECTS: [ObjectKind; 6] = [
    ObjectKind {
        make: "(make-vector 6 $)",
        read: "(vector-ref @ #)",
        writes: &[
            "(vector-set! @ # $)",
            "(vector-set! @ (remainder $ 6) $)",
            "(vector-fill! @ $)",
            "(vector-copy! @ # (vector $))",
        ],
    },
    ObjectKind {
        make: "(list 1 2 $ 4 5 6)",
        read: "(list-ref @ #)",
        writes: &["(set-car! @ $)", "(list-set! @ # $)", "(set-cdr! @ (list $ 1 2 3 4))"],
    },
    ObjectKind {
        make: "(make-cell $)",
        read: "(cell-value @)",
        writes: &["(set-cell-value! @ $)"],
    },
    ObjectKind {
        make: "(make-bytevector 6 $)",
        read: "(bytevector-u8-ref @ #)",
        writes: &["(bytevector-u8-set! @ # $)", "(bytevector-copy! @ # (bytevector $))"],
    },
    ObjectKind {
        make: "(make-string 6 (integer->char $))",
        read: "(char->integer (string-ref @ #))",
        writes: &["(string-set! @ # (integer->char $))", "(string-fill! @ (integer->char $))"],
    },
    ObjectKind {
        make: "(let ((held $)) (case-lambda (() held) ((new) (set! held new))))",
        read: "(@)",
        writes: &["(@ $)"],
    },
];

const FML_OBJECTS: [ObjectKind; 2] = [
    ObjectKind { make: "array(6, $)", read: "@[#]", writes: &["(@[#] <- $)", "(@[$ % 6] <- $)"] },
    ObjectKind {
        make: "(object begin let value = $; function put(new) -> this.value <- new; end)",
        read: "@.value",
        writes: &["(@.value <- $)", "@.put($)"],
    },
];

/// Every number is at least 0. In each scope, `x` is such a number.
struct Writer<'a> {
    random: &'a mut Choices,
    say: Notation,
    hints: Hints,
    constants: usize,
    functions: usize,
    /// Each object has a second name, `alias` and its number, which stays with the first object.
    objects: Vec<ObjectKind>,
    /// How many loops have been given a label.
    labels: usize,
}

pub fn changing_program(language: Language, hints: Hints, random: &mut Choices) -> String {
    let say = Notation::new(language, random);
    let cap = random.pick(&SMALL_CAPS);
    let kinds: &[ObjectKind] =
        if language == Language::Scheme { &SCHEME_OBJECTS } else { &FML_OBJECTS };
    let objects = (0..random.usize(1..=5)).map(|_| random.pick(kinds)).collect();
    let (constants, functions) = (random.pick(&[1, 3, 6, 12]), random.usize(1..=6));
    let mut writer = Writer { random, say, hints, constants, functions, objects, labels: 0 };
    let definitions = writer.definitions();
    let (mut statements, drivers) = (Vec::new(), writer.random.usize(1..=3));
    statements.extend((0..drivers).map(|number| writer.driver(number)));
    let rounds = writer.random.usize(2..=10);
    for _ in 0..rounds {
        statements.extend(writer.round(drivers, TURNS / rounds, cap));
    }
    say.program(&cap_remark(cap), &definitions, &statements)
}

impl Writer<'_> {
    fn is_scheme(&self) -> bool {
        self.say.language == Language::Scheme
    }

    fn literal(&mut self) -> String {
        self.random.u8(..100).to_string()
    }

    fn function_of_x(&self, name: &str, body: &str) -> String {
        self.say.function(name, &[("x".to_owned(), Type::Integer)], Type::Integer, body)
    }

    fn definitions(&mut self) -> Vec<String> {
        let say = self.say;
        let mut all = ["clock", "epoch", "junk"].map(|name| say.global(name, "0")).to_vec();
        for number in 0..self.constants {
            all.push(say.global(&format!("k{number}"), &self.literal()));
        }
        for (number, kind) in self.objects.clone().into_iter().enumerate() {
            all.push(say.global(&format!("o{number}"), &kind.make.replace('$', &self.literal())));
            all.push(say.global(&format!("alias{number}"), &format!("o{number}")));
        }
        if self.is_scheme() {
            all.push(REDEFINE.to_owned());
        }
        if self.hints == Hints::With {
            all.push(say.global("code", &format!("(make-vector {} 1)", 2 * GUEST_LENGTH)));
        }
        for number in 0..self.functions {
            all.push(say.global(&format!("f{number}"), &self.callable(number, true)));
        }
        all.extend(self.clockwork());
        all
    }

    /// `tick` makes the next of a list of changes once in so many calls.
    fn clockwork(&mut self) -> [String; 2] {
        let (say, count) = (self.say, self.random.usize(1..=12));
        let mut changes = vec![say.assign("epoch", &say.binary("epoch", "+", "1"))];
        for number in 0..count {
            let is_due = say.binary(&say.remainder("epoch", count), "=", &number.to_string());
            changes.push(say.when(&is_due, &self.change()));
        }
        let period = self.random.pick(&[1500, 400, 130, 37]);
        let is_due = say.binary(&say.remainder("clock", period), "=", "0");
        let tick = [
            say.assign("clock", &say.binary("clock", "+", "1")),
            say.when(&is_due, &say.call("change", &["x".to_owned()])),
        ];
        [("change", &changes[..]), ("tick", &tick[..])]
            .map(|(name, statements)| self.function_of_x(name, &say.sequence(statements, "x")))
    }

    /// A value for the function with this number. It calls only earlier ones, and so ends. FML's
    /// functions are no values, so there it is an object with a method.
    fn callable(&mut self, number: usize, may_tick: bool) -> String {
        let mut terms = vec![self.term()];
        if may_tick && self.random.one_in(3) {
            terms.push(self.say.call("tick", &["x".to_owned()]));
        }
        if number > 0 && !self.random.one_in(4) {
            terms.push(self.call_below(number));
        }
        // A long body is called, where a short one is inlined.
        terms.extend((0..self.random.pick(&[0, 1, 1, 2, 9])).map(|_| self.term()));
        let body = self.sum(terms);
        match (self.is_scheme(), self.random.u8(..4)) {
            (true, 0) => format!("(let ((bias (remainder epoch 7))) (lambda (x) (+ bias {body})))"),
            (true, 1) => format!("(lambda (x . unused) {body})"),
            (true, _) => format!("(lambda (x) {body})"),
            (false, 0) => format!(
                "(object extends (object begin function at(x) -> {body}; end) begin let own = 0; end)"
            ),
            (false, _) => format!("(object begin function at(x) -> {body}; end)"),
        }
    }

    fn call_below(&mut self, limit: usize) -> String {
        let method = if self.is_scheme() { "" } else { ".at" };
        self.say.call(&format!("f{}{method}", self.random.usize(..limit)), &["x".to_owned()])
    }

    fn sum(&self, terms: Vec<String>) -> String {
        let add = |sum: String, term: String| self.say.binary(&sum, "+", &term);
        self.say.bounded(&terms.into_iter().fold("x".to_owned(), add))
    }

    fn constant(&mut self) -> String {
        format!("k{}", self.random.usize(..self.constants))
    }

    /// An object's name and kind.
    fn object(&mut self) -> (String, ObjectKind) {
        let number = self.random.usize(..self.objects.len());
        let name = if self.random.one_in(4) { "alias" } else { "o" };
        (format!("{name}{number}"), self.objects[number])
    }

    fn fill_in(&mut self, pattern: &str, object: &str) -> String {
        // Most reads and writes meet at the first two places.
        let index = self.random.pick(&[0, 0, 1, OBJECT_LENGTH - 1]);
        pattern.replace('@', object).replace('#', &index.to_string())
    }

    fn term(&mut self) -> String {
        let (say, constant) = (self.say, self.constant());
        // A constant of Scheme's may have become a float.
        let constant = if self.is_scheme() { format!("(exact {constant})") } else { constant };
        match self.random.u8(..if self.hints == Hints::With { 8 } else { 5 }) {
            0 => constant,
            1 => say.binary("x", "*", &constant),
            2 => say.conditional(&say.binary(&constant, "<", "50"), &self.literal(), "x"),
            3..7 => {
                let (name, kind) = self.object();
                self.fill_in(kind.read, &name)
            }
            _ => {
                let (name, kind) = self.object();
                self.fill_in(kind.read, &format!("(promote {name})"))
            }
        }
    }

    fn change(&mut self) -> String {
        let say = self.say;
        let value = match self.random.u8(..3) {
            0 => self.literal(),
            1 => say.remainder("x", 100),
            _ => say.remainder("clock", 97),
        };
        let function = self.random.usize(..self.functions);
        match self.random.u8(..if self.hints == Hints::With { 16 } else { 10 }) {
            0 if self.is_scheme() => say.assign(&self.constant(), &format!("(inexact {value})")),
            0..3 => say.assign(&self.constant(), &value),
            3 if function > 0 => {
                say.assign(&format!("f{function}"), &format!("f{}", self.random.usize(..function)))
            }
            3..6 => {
                let may_tick = self.random.bool();
                say.assign(&format!("f{function}"), &self.callable(function, may_tick))
            }
            6 if self.is_scheme() => format!("(redefine '{})", self.redefinition()),
            6 | 7 => {
                let (name, kind) = self.object();
                say.assign(&name, &kind.make.replace('$', &value))
            }
            14.. => {
                let place = self.random.usize(..2 * GUEST_LENGTH).to_string();
                say.set_element("code", &place, &value)
            }
            _ => {
                let (name, kind) = self.object();
                let write = self.random.pick(kind.writes);
                self.fill_in(write, &name).replace('$', &value)
            }
        }
    }

    fn redefinition(&mut self) -> String {
        let (name, value) = if self.random.bool() {
            (self.constant(), self.literal())
        } else {
            let number = self.random.usize(..self.functions);
            (format!("f{number}"), self.callable(number, true))
        };
        if self.is_scheme() {
            self.say.global(&name, &value)
        } else {
            self.say.assign(&name, &value)
        }
    }

    /// The next `x`. It reads before and after something that may change what it reads.
    fn step(&mut self) -> String {
        let (say, read) = (self.say, self.term());
        let upheaval = match self.random.u8(..4) {
            0 | 1 => say.call("tick", &["x".to_owned()]),
            2 => self.call_below(self.functions),
            _ => {
                let period = self.random.pick(&[301, 53, 7, 1]);
                let is_due = say.binary(&say.remainder("n", period), "=", "0");
                say.sequence(&[say.when(&is_due, &self.change())], "1")
            }
        };
        let terms =
            vec![read.clone(), upheaval, read, self.call_below(self.functions), self.term()];
        self.sum(terms)
    }

    fn loop_hint(&mut self) -> Vec<String> {
        self.labels += 1;
        match self.hints {
            Hints::With if !self.random.one_in(5) => {
                vec![format!("(can-start-loop {})", self.labels)]
            }
            _ => Vec::new(),
        }
    }

    /// A function that takes about `n` steps from `x`.
    fn driver(&mut self, number: usize) -> String {
        let (say, name) = (self.say, format!("drive{number}"));
        let (hint, step) = (self.loop_hint(), self.step());
        let again = |n: &str, x: &str| say.call(&name, &[n.to_owned(), x.to_owned()]);
        let fewer = say.binary("n", "-", "1");
        let is_done = say.binary("n", "<", "1");
        let body = match self.random.u8(..if self.hints == Hints::With { 8 } else { 5 }) {
            0 | 1 if self.is_scheme() => say.sequence(&hint, &again(&fewer, &step)),
            0 | 1 => format!("begin while n > 0 do begin x <- {step}; n <- n - 1 end; x end"),
            // Frames that relied on the old state wait while it changes, going down and coming back.
            2 => {
                let inner = again(&say.binary("n", "-", "2"), &step);
                say.sequence(&hint, &say.local("x", &inner, &self.step()))
            }
            4 if self.is_scheme() => {
                let (second, fewer) = (self.step(), say.binary("n", "-", "3"));
                let twice = format!(
                    "(let* ((back #f) (x (call/cc (lambda (k) (set! back k) {step}))) (x {second}))
    (if back (let ((k back)) (set! back #f) (k x)) x))"
                );
                say.sequence(&hint, &again(&fewer, &twice))
            }
            3 | 4 => {
                let half = if self.is_scheme() { "(quotient (- n 1) 2)" } else { "((n - 1) / 2)" };
                say.sequence(&hint, &again(half, &again(half, &step)))
            }
            _ => self.interpreter(&step),
        };
        let parameters = ["n", "x"].map(|name| (name.to_owned(), Type::Integer));
        say.function(&name, &parameters, Type::Integer, &say.conditional(&is_done, "x", &body))
    }

    /// Runs the guest in `code`, which any change may rewrite, and which rewrites itself.
    fn interpreter(&mut self, step: &str) -> String {
        let (call, period) = (self.call_below(self.functions), self.random.pick(&[211, 29]));
        let end = 2 * GUEST_LENGTH;
        format!(
            "(let next ((pc 0) (n n) (x x))
    (cond ((< n 1) x)
          ((= pc {end}) (can-start-loop code) (next 0 (- n 2) {step}))
          (else
           (let ((operand (vector-ref code (+ pc 1))))
             (case (remainder (vector-ref code pc) {GUEST_OPCODES})
               ((0) (next (+ pc 2) n (remainder (* (+ x 1) operand) 10007)))
               ((1) (next (+ pc 2) n (+ x operand)))
               ((2) (next (+ pc 2) (- n 1) {call}))
               (else (when (= (remainder n {period}) 0)
                       (vector-set! code (remainder operand {end}) (remainder x 100)))
                     (next (+ pc 2) n x)))))))"
        )
    }

    /// Runs a driver, once or many times with a change after each, and then redefines something.
    fn round(&mut self, drivers: usize, turns: usize, cap: usize) -> Vec<String> {
        let (say, times) = (self.say, self.random.pick(&[1, 1, 4, 12]));
        let driver = format!("drive{}", self.random.usize(..drivers));
        let run = say.call(&driver, &[(turns / times).to_string(), "turn".to_owned()]);
        let change = self.change();
        let each = say.local("x", &run, &say.sequence(&[say.print("x")], &change));
        let mut statements = vec![say.repeat("turn", times, &each), self.redefinition()];
        if self.random.bool() {
            // What traces have folded is moved.
            statements.push(say.litter(cap * self.random.usize(1..=4) / 4, "0"));
        }
        statements
    }
}
