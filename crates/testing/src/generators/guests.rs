//! Writes terminating programs for the example interpreters.

use crate::Choices;

fn repeat(
    random: &mut Choices,
    most: usize,
    mut part: impl FnMut(&mut Choices) -> String,
) -> String {
    (0..random.usize(1..=most)).map(|_| part(random)).collect::<Vec<_>>().join(" ")
}

/// `callees` is the number of procedures that it may call, and `depth` bounds its size.
fn slip_number(random: &mut Choices, callees: usize, depth: u32) -> String {
    let variable = random.choice(["a", "b", "c", "g", "h"]).unwrap();
    if depth == 0 {
        return if random.bool() { variable.to_owned() } else { random.i32(-3..9).to_string() };
    }
    let (choice, callee) = (random.u8(..14), random.usize(..callees.max(1)));
    let [x, y, z] = [(); 3].map(|()| slip_number(random, callees, depth - 1));
    match choice {
        0 => format!("(remainder (* {x} {y}) 1009)"),
        1 => format!("(- {x} {y})"),
        2 => format!("(if (< {x} {y}) {z} {variable})"),
        3 => format!("(cond ((even? {x}) {y}) ((and (< a b) (or (= c 2) (odd? g))) 1) (else {z}))"),
        4 => format!("(set! {variable} (remainder {x} 997))"),
        5 => format!("(let* ((a {x}) (c {y})) {z})"),
        6 => format!("((lambda (b . rest) (+ {x} (car rest))) {y} {z})"),
        7 => format!("(begin (set! saved (lambda () (set! a (remainder (+ a 1) 50)))) {x})"),
        8 => format!("(+ (saved) {x})"),
        9 => format!("(let* ((n (modulo {x} 3))) (while (< 0 n) {y} (set! n (- n 1))) {variable})"),
        10 => format!("(begin (set-car! pair {x}) (+ {y} (remainder (car pair) 7)))"),
        11 => format!("((if (odd? {x}) + max) {y} {z})"),
        _ if callees > 0 => format!("(p{callee} (modulo {x} 3) {y} {variable})"),
        _ => x,
    }
}

pub fn slip(random: &mut Choices) -> String {
    let mut text =
        "(begin (define g 1) (define h 2) (define pair (list 0)) (define (saved) 0)\n".to_owned();
    for index in 0..3 {
        let [base, next] = [2, 1].map(|depth| slip_number(random, index, depth));
        let call = format!("(p{index} (- n 1) {next} c)");
        let step = if random.bool() { call } else { format!("(+ a {call})") };
        text += &format!("(define (p{index} n a b) (define c 4) (if (< n 1) {base} {step}))\n");
    }
    let body = repeat(random, 3, |random| format!("(write {})", slip_number(random, 3, 2)));
    text + &format!(
        "(let* ((turn 0) (a 1) (b 2) (c 3)) (while (< turn 60) {body} (set! turn (+ turn 1)))))"
    )
}

struct Assembly<'a> {
    random: &'a mut Choices,
    labels: usize,
    callees: usize,
}

impl Assembly<'_> {
    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn variable(&mut self) -> &'static str {
        self.random.choice(["a", "b", "c"]).unwrap()
    }

    /// Code that pushes a number.
    fn number(&mut self, depth: u32) -> String {
        let (variable, choice) = (self.variable(), self.random.u8(..8));
        if depth == 0 {
            return match choice {
                0..3 => format!("(push {})", self.random.i32(-3..9)),
                _ => format!("(load {variable})"),
            };
        }
        let ([x, y], [other, end]) =
            ([(); 2].map(|()| self.number(depth - 1)), [(); 2].map(|()| self.label()));
        let index = "(push 4) (remainder) (push 4) (add)";
        match choice {
            0 => format!("{x} {y} (multiply) (push 1009) (remainder)"),
            1 => format!("{x} {y} (subtract) (push 997) (remainder)"),
            2 => format!(
                "{x} (load a) (less) (jump-if-false {other}) {y} (jump {end}) {other} (push 2) {end}"
            ),
            3 => format!("{x} (store {variable}) {y}"),
            4 => format!("(load array) {x} {index} (get)"),
            5 => format!("(load array) (push 3) {x} (put) {y}"),
            6 => {
                let counter = format!("n{depth}");
                format!(
                    "(push 3) (store {counter}) {x} {other} (push 0) (load {counter}) (less) (jump-if-false {end}) \
                     {y} (add) (load {counter}) (push 1) (subtract) (store {counter}) (jump {other}) {end}"
                )
            }
            _ if self.callees > 0 => {
                format!("(load array) {x} {y} (call p{})", self.random.usize(..self.callees))
            }
            _ => x,
        }
    }
}

pub fn bytecode(random: &mut Choices) -> String {
    let mut assembly = Assembly { random, labels: 0, callees: 0 };
    let mut procedures = String::new();
    for index in 0..3 {
        let body = assembly.number(2);
        procedures += &format!("(p{index} (array a b) (c n1 n2) {body} (return))\n");
        assembly.callees += 1;
    }
    format!(
        "((main () (turn array a b c n1 n2 n3) (push 8) (push 1) (new-array) (store array)
           again (load turn) (push 80) (less) (jump-if-false done) (load turn) (store a) {} (print)
           (load turn) (push 1) (add) (store turn) (jump again) done (push 0) (return))\n{procedures})",
        assembly.number(3)
    )
}

/// Each loop counts down a cell that its body, which works further right, leaves alone.
fn brainfuck_block(random: &mut Choices, depth: u32) -> String {
    repeat(random, 4, |random| {
        let (count, distance) = (random.usize(1..7), random.usize(1..4));
        match random.u8(..if depth == 0 { 4 } else { 7 }) {
            0 => "+".repeat(count),
            1 => "-".repeat(count),
            2 => ".".to_owned(),
            3 => format!("[-{}+{}]", ">".repeat(distance), "<".repeat(distance)),
            _ => format!(
                "[-]{}[{}{}{}-]",
                "+".repeat(count + 2),
                ">".repeat(distance),
                brainfuck_block(random, depth - 1),
                "<".repeat(distance)
            ),
        }
    })
}

pub fn brainfuck(random: &mut Choices) -> String {
    format!("++++++++++++++++[>{}.<-]", brainfuck_block(random, 2))
}
