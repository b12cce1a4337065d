//! SLIPT programs whose results hang on its order of evaluation and its scoping, with annotations in
//! random places.

use crate::Choices;

const PRELUDE: &str = "(define a 1) (define b -2) (define c 3) (define late 0)
(define pair (cons 1 2)) (define table (make-vector 4 5)) (define saved (lambda (x) x))
(define (tame x) (if (< -100000000000000000000 x 100000000000000000000) x (remainder x 1000003)))
(define (total . all) (if (null? all) 0 (+ (car all) (apply total (cdr all)))))
";

const INTEGERS: [&str; 9] = [
    "0",
    "1",
    "-1",
    "2",
    "7",
    "1000003",
    "4294967296",
    "1152921504606846975",
    "-1152921504606846976",
];

/// In a template, `I` is an integer, `B` a boolean, `H` an annotation and `V` a variable, which `U`
/// repeats. All variables are always bound to integers, so any binding form can hide any of them.
const INTEGER_FORMS: &[&str] = &[
    "(+ I I)",
    "(- I I)",
    "(* I I)",
    "(- I)",
    "(abs I)",
    "(add1 I)",
    "(quotient I 3)",
    "(modulo I -8)",
    "(remainder I (+ 1 (abs I)))",
    "(if B I I)",
    "(if B I I)",
    "(cond (B I) (B I I) (else I))",
    "(or (and B I) I)",
    "(length (cond (B) (B '(1))))",
    "(length (if B '(1 2)))",
    "(set! V (tame I))",
    "(set! V (tame I))",
    "(+ V (set! U (tame I)) U)",
    "(begin I I)",
    "(begin H I)",
    "(begin H I H I)",
    "(begin (define V I) (+ U I))",
    "(begin (if B (define V I)) (+ U I))",
    "(begin (begin (define V I)) U)",
    "(begin (begin (define V I) I) U)",
    "(begin (let ((V I)) I) (+ U I))",
    "(begin (let* ((V I) (V I)) I I) (+ U I))",
    "(begin (and B (define V I)) U)",
    "(begin (cond (B (define V I)) (B I (define U I))) U)",
    "(+ V (define U I) U)",
    "(if (= (define V I) 0) U (+ U I))",
    "((lambda (V) (+ I U)) I)",
    "((lambda (V . rest) (+ I (apply total rest))) I I I)",
    "(begin (define (get) V) (define U I) (+ (get) U))",
    "(letrec ((down (lambda (n) (if (< n 1) V (+ n (down (- n 1))))))) (down (modulo I 4)))",
    "(begin (set! saved (lambda (x) (set! V (tame (+ U x))))) I)",
    "(saved I)",
    "((if B + max) I I)",
    "(apply total (begin 0 (if B (list I) (list I I))))",
    "(begin (set-car! pair (tame I)) I)",
    "(car pair)",
    "(cdr (cons I I))",
    "(begin (set! pair (cons (tame I) I)) I)",
    "(vector-ref table (modulo I 4))",
    "(begin (vector-set! table (modulo I 4) (tame I)) I)",
    "(random 5)",
    "(promote (modulo I 3))",
    "(begin (if (begin B (splits-control-flow)) I I) (merges-control-flow))",
    "(begin I (merges-control-flow))",
    "(begin (display (modulo I 10)) I)",
];

const BOOLEAN_FORMS: &[&str] = &[
    "(< I I)",
    "(= I I)",
    "(even? I)",
    "(< late 1)",
    "(not B)",
    "(and B B)",
    "(or B B)",
    "(zero? (random 3))",
    "(eqv? I I)",
];

const ANNOTATIONS: &[&str] = &[
    "(can-start-loop 'x)",
    "(can-start-loop 'main)",
    "(can-start-loop (modulo V 3) 'name)",
    "(can-close-loop 'x)",
    "(can-close-loop 'main)",
    "(splits-control-flow)",
    "(merges-control-flow)",
];

struct Generator<'a> {
    random: &'a mut Choices,
    /// A function calls only earlier ones and, with a falling count, itself.
    functions: usize,
    calls_left: u32,
}

pub fn program(random: &mut Choices) -> String {
    let mut generator = Generator { random, functions: 0, calls_left: 0 };
    let mut text = PRELUDE.to_owned();
    for number in 0..generator.random.usize(..3) {
        let call = generator.random.pick(&["(f# (- n 1) (tame I))", "(tame (+ I (f# (- n 1) V)))"]);
        let function = format!("(define (f# n V) H (if (< n 1) I {call}))\n")
            .replace('#', &number.to_string());
        generator.calls_left = 1;
        text += &generator.fill(&function, 3);
        generator.functions += 1;
    }
    let (turns, fault) = (
        generator.random.u32(70..120),
        if generator.random.one_in(10) { "(car late)" } else { "(set! late 1)" },
    );
    let header = generator.random.pick(&["0", "(can-start-loop 'main)"]);
    generator.calls_left = 2;
    let main = format!(
        "(define (main turn V) {header}\n  (if (= turn 65) {fault})\n  (write (list I I)) (newline)\n  (if (< turn {turns}) (main (+ turn 1) (tame (+ turn I))) (list a b c pair table)))\n(main 0 0)"
    );
    text + &generator.fill(&main, 4)
}

impl Generator<'_> {
    fn fill(&mut self, template: &str, size: u32) -> String {
        let (mut name, size) = ("a", size.saturating_sub(1));
        let part = |character: char| match character {
            'I' => self.integer(size),
            'B' => {
                let form = self
                    .random
                    .pick(&BOOLEAN_FORMS[..if size == 0 { 4 } else { BOOLEAN_FORMS.len() }]);
                self.fill(form, size)
            }
            'H' => {
                let form = self.random.pick(ANNOTATIONS);
                self.fill(form, size)
            }
            'V' => {
                name = self.random.pick(&["a", "b", "c"]);
                name.to_owned()
            }
            'U' => name.to_owned(),
            other => other.to_string(),
        };
        template.chars().map(part).collect()
    }

    fn integer(&mut self, size: u32) -> String {
        if size == 0 || self.random.u8(..8) == 0 {
            return if self.random.one_in(3) {
                self.random.pick(&INTEGERS).to_owned()
            } else {
                self.fill("V", 0)
            };
        }
        if self.functions > 0 && self.calls_left > 0 && self.random.one_in(6) {
            self.calls_left -= 1;
            let callee = self.random.usize(..self.functions);
            return self.fill(&format!("(f{callee} (modulo I 3) I)"), size);
        }
        let form = self.random.pick(INTEGER_FORMS);
        self.fill(form, size)
    }
}
