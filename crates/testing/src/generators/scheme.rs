//! Writes terminating Scheme programs whose hot loops cross the numeric edges, change types late,
//! and use closures, assignment, rest lists, continuations and errors. Half of them have hints
//! in random places.

use crate::Choices;

const PRELUDE: &str = "
(define-record-type cell (make-cell fixed loose) cell? (fixed fixed) (loose loose set-loose!))
(define (tame x)
  (cond ((exact? x) (if (< -100000000000000000000 x 100000000000000000000) x (remainder x 1000003)))
        ((< -1e200 x 1e200) x)
        (else 1.5)))
(define (total . numbers) (if (null? numbers) 0 (+ (car numbers) (apply total (cdr numbers)))))
(define pick (case-lambda ((a) a) ((a b) b) ((a b . rest) (car rest))))
(define (counter n) (lambda (step) (set! n (tame (+ n step))) n))
(define (twice body)
  (let ((again #f) (turns 0))
    (let ((result (body (call/cc (lambda (k) (set! again k) 1)))))
      (set! turns (+ turns 1))
      (if (< turns 2) (again 2) result))))
(define table (make-vector 8 1))
(define bytes (make-bytevector 8 3))
(define text (make-string 8 #\\a))
(define chain (list 1 2.5 3))
(define shared (make-cell 1 2))
(define late 3)
(define top 3)
(define alias table)
(define pile '(1))
(define (push! x) (set! top (+ top 1)) (vector-set! alias (modulo top 8) (tame x)))
(define (fill-start! vector x) (vector-fill! vector x 0 8))
(define (pop!) (set! top (- top 1)) (vector-ref table (modulo (+ top 1) 8)))
(define scrambled (elidable (lambda (n) (modulo (* n 7) 5))))
(define unary (vector (lambda (x) x) - abs (lambda (x) (* x 2)) (counter 0) (counter 1.5) total pick inexact))
";

const INTEGERS: [&str; 14] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "7",
    "-8",
    "16",
    "1000003",
    "2147483648",
    "9007199254740993",
    "1152921504606846975",
    "-1152921504606846976",
    "1152921504606846900",
];
const FLOATS: [&str; 11] = [
    "0.0",
    "-0.0",
    "0.5",
    "-1.25",
    "3.0",
    "1e-50",
    "1e60",
    "1e38",
    "9007199254740992.0",
    "+inf.0",
    "+nan.0",
];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Integer,
    Real,
}

struct Generator<'a> {
    random: &'a mut Choices,
    /// With whether each may be assigned.
    variables: Vec<(String, Type, bool)>,
    procedures: usize,
    /// How many more loops and calls the present body may have, which bounds its time.
    allowance: u32,
    has_hints: bool,
}

pub fn program(random: &mut Choices) -> String {
    let has_hints = random.bool();
    let mut generator =
        Generator { random, variables: Vec::new(), procedures: 0, allowance: 0, has_hints };
    let procedures: String = (0..3).map(|_| generator.procedure()).collect();
    let loops: String = (0..2).map(|_| generator.hot_loop()).collect();
    let program = format!("{PRELUDE}{procedures}{loops}");
    // Long vectors store their elements unboxed, and widen.
    match generator.choose(&["", "", "65536 1", "65536 0", "64 1.5"]) {
        "" => program,
        long => (program.replace("(make-vector 8 1)", &format!("(make-vector {long})")))
            .replace("(make-vector 8 2)", "(make-vector 64 2.5)")
            .replace("(vector-fill! table", "(fill-start! table"),
    }
}

impl Generator<'_> {
    fn choose<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn hint(&mut self) -> &'static str {
        let hints = [
            "(can-start-loop 'a)",
            "(can-start-loop 'b)",
            "(can-start-loop 2)",
            "(can-start-loop (modulo late 3))",
            "(can-start-loop chain)",
            "(can-start-loop top 'top)",
            "(can-start-loop shared)",
            "(can-close-loop 'a)",
            "(promote alias)",
            "(promote top)",
            "(splits-control-flow)",
            "(merges-control-flow)",
        ];
        if self.has_hints { self.choose(&hints) } else { "" }
    }

    fn declare(&mut self, ty: Type, assignable: bool) -> String {
        let name = format!("v{}", self.variables.len());
        self.variables.push((name.clone(), ty, assignable));
        name
    }

    fn procedure(&mut self) -> String {
        let (name, depth) = (format!("p{}", self.procedures), self.declare(Type::Integer, false));
        let argument = self.declare(Type::Real, true);
        self.allowance = 1;
        let [base, next, other] = [3, 2, 2].map(|size| self.real(size));
        let call = format!("({name} (- {depth} 1) (tame {next}))");
        let step = if self.random.bool() { call } else { format!("(tame (+ {other} {call}))") };
        self.variables.clear();
        self.procedures += 1;
        let hint = self.hint();
        format!("(define ({name} {depth} {argument}) {hint} (if (<= {depth} 0) {base} {step}))\n")
    }

    fn hot_loop(&mut self) -> String {
        let turn = self.declare(Type::Integer, false);
        let types: Vec<_> = (0..self.random.usize(2..7))
            .map(|_| if self.random.bool() { Type::Integer } else { Type::Real })
            .collect();
        let names: Vec<_> =
            types.iter().enumerate().map(|(index, &ty)| self.declare(ty, index == 0)).collect();
        self.allowance = 4;
        let mut bindings = format!("({turn} 0 (+ {turn} 1))");
        for (name, &ty) in names.iter().zip(&types) {
            let (first, next) = (self.choose(&INTEGERS), self.expression(ty, 4));
            bindings += &format!("\n     ({name} {first} (tame {next}))");
        }
        let (turns, names, effect) = (self.random.u32(100..300), names.join(" "), self.effect(3));
        let header = if self.has_hints { "(can-start-loop 'main)" } else { "" };
        let fault = if self.random.u8(..12) == 0 { "(car late)" } else { "(set! late (+ late 1))" };
        self.variables.clear();
        format!(
            "(do ({bindings})\n    ((= {turn} {turns}) (write (list table bytes text chain (loose shared) top pile)))\n  {header} {effect}\n  \
             (when (= {turn} 90) {fault})\n  (write (list {names})) (newline))\n"
        )
    }

    fn expression(&mut self, ty: Type, size: u32) -> String {
        if ty == Type::Integer { self.integer(size) } else { self.real(size) }
    }

    fn variable(&mut self, suits: impl Fn(Type, bool) -> bool) -> Option<(String, Type)> {
        let suitable: Vec<_> =
            self.variables.iter().filter(|variable| suits(variable.1, variable.2)).collect();
        self.random.choice(suitable).map(|variable| (variable.0.clone(), variable.1))
    }

    /// Fills each `I`, `R`, `B` and `E` with an integer, a real, a boolean or an effect, and each
    /// `X` with an index and `H` with a hint. `V` names a real variable, which is in scope from `^` on; `U` repeats it.
    fn fill(&mut self, template: &str, size: u32) -> String {
        let (outer, mut name) = (self.variables.len(), String::new());
        let size = size.saturating_sub(1);
        let mut text = String::new();
        for character in template.chars() {
            text += &match character {
                'I' => self.integer(size),
                'R' => self.real(size),
                'B' => self.boolean(size),
                'E' => self.effect(size),
                'H' => self.hint().to_owned(),
                'X' => format!("(modulo {} 8)", self.integer(size.min(1))),
                'V' => {
                    name = format!("v{}", self.variables.len());
                    name.clone()
                }
                '^' => {
                    self.declare(Type::Real, true);
                    String::new()
                }
                'U' => name.clone(),
                other => other.to_string(),
            };
        }
        self.variables.truncate(outer);
        text
    }

    fn integer(&mut self, size: u32) -> String {
        if size == 0 || self.random.u8(..5) == 0 {
            let variable =
                self.variable(|ty, _| ty == Type::Integer).filter(|_| self.random.u8(..3) > 0);
            return variable
                .map_or_else(|| self.choose(&INTEGERS).to_owned(), |variable| variable.0);
        }
        let divisor = self.choose(&[
            "2",
            "3",
            "8",
            "10",
            "-1",
            "-7",
            "4294967297",
            "(+ 1 (abs I))",
            "(- -1 (abs I))",
        ]);
        let division =
            format!("({} I {divisor})", self.choose(&["quotient", "remainder", "modulo"]));
        let template = self.choose(&[
            "(+ I I)",
            "(+ I 1)",
            "(- I I)",
            "(- I 1)",
            "(* I I)",
            "(* 3 I)",
            "(- I)",
            "(abs I)",
            "(max I I)",
            "(if B I I)",
            "late",
            &division,
            &division,
            "(bytevector-u8-ref bytes X)",
            "(char->integer (string-ref text X))",
            "(exact (inexact I))",
            "(case X ((0 1) I) ((5) I) (else I))",
            "(vector-length (make-vector X 0))",
            "(begin E I)",
            "(begin H I)",
            "(promote X)",
            "(scrambled X)",
            "(- (+ I 3) 2)",
            "(modulo (+ (modulo I 16) -3) 16)",
        ]);
        self.fill(template, size)
    }

    fn real(&mut self, size: u32) -> String {
        if size == 0 || self.random.u8(..6) == 0 {
            let variable = self.variable(|_, _| true).filter(|_| self.random.u8(..3) > 0);
            return variable.map_or_else(|| self.choose(&FLOATS).to_owned(), |variable| variable.0);
        }
        let call = format!("(p{} (modulo I 4) R)", self.random.usize(..self.procedures.max(1)));
        let costly = [
            "(let loop ((n X) (V R))^ H (if (= n 0) U (loop (- n 1) (tame R))))",
            "(let loop ((n X) (all '())) (if (= n 0) (apply total all) (loop (- n 1) (cons R all))))",
            "(apply total (map (lambda (V)^ R) chain))",
            "(twice (lambda (V)^ R))",
            &call,
        ];
        if self.allowance > 0 && self.random.u8(..5) == 0 {
            self.allowance -= 1;
            let template = self.choose(&costly[..costly.len() - usize::from(self.procedures == 0)]);
            return self.fill(template, size);
        }
        let template = self.choose(&[
            "I", "I", "(+ R R)", "(- R R)", "(* R R)", "(/ (inexact R) (inexact R))", "(- R)", "(- R -0.0)", "(+ R 0)", "(abs R)", "(min R R)", "(max R R)",
            "(sqrt (abs (inexact R)))", "(if B R R)", "(if B R R)", "(let ((V R))^ E R)", "(let ((argument R)) ((lambda (V)^ R) argument))",
            "(begin H R)", "(begin E E R)", "(pop!)", "(begin (push! R) (push! R) (- (pop!) (pop!)))", "(vector-ref alias 2)", "(vector-ref table 3)", "(car pile)",
            "(vector-ref table X)", "(car chain)", "(cadr chain)", "(loose shared)", "(fixed shared)", "(cdr (cons R R))",
            "(let ((c (make-cell R R))) (when B (set! shared c)) (set-loose! c 0.25) (+ (fixed c) (loose shared)))",
            "(vector-ref (vector R R R) (modulo I 3))", "((vector-ref unary (modulo I 9)) R)", "(total R R R)", "(pick R R)", "(apply pick R (list R R))",
            "(call-with-values (lambda () (values R R)) -)", "(call/cc (lambda (k) (+ R (if B (k R) R))))",
            "(dynamic-wind (lambda () E) (lambda () R) (lambda () E))", "(guard (e (#t R)) (if B (raise 'x) (vector-ref table (modulo I 9))))",
        ]);
        self.fill(template, size)
    }

    fn boolean(&mut self, size: u32) -> String {
        let operator = self.choose(&["<", "<=", "=", ">", ">="]);
        let (integers, reals) = (format!("({operator} I I)"), format!("({operator} R R)"));
        let simple = [
            &integers,
            &reals,
            "(even? I)",
            "(= 0 X)",
            "(zero? R)",
            "(exact? R)",
            "(eqv? R R)",
            "(char<? (string-ref text X) #\\d)",
        ];
        let is_compound = size > 0 && self.random.u8(..3) == 0;
        let template = self.choose(if is_compound {
            &["(not B)", "(and B B)", "(or B B)", "(eq? B B)"]
        } else {
            &simple
        });
        self.fill(template, size)
    }

    fn effect(&mut self, size: u32) -> String {
        let assignment = match self.variable(|_, assignable| assignable) {
            Some((name, ty)) => {
                format!("(set! {name} (tame {}))", if ty == Type::Integer { 'I' } else { 'R' })
            }
            None => "#f".to_owned(),
        };
        let template = self.choose(&[
            &assignment,
            &assignment,
            "(vector-set! table X (tame R))",
            "(set-car! chain (tame R))",
            "(vector-set! table 2 (tame R))",
            "(vector-set! alias 3 (tame R))",
            "(push! R)",
            "(when B (set! alias (if B table (make-vector 8 2))))",
            "(set! pile (cons (tame R) pile))",
            "(when (pair? (cdr pile)) (set! pile (cdr pile)))",
            "(set! shared (make-cell (tame R) (tame R)))",
            "(set-loose! shared (tame R))",
            "(set-cdr! chain (list (tame R) 2))",
            "(bytevector-u8-set! bytes X (modulo I 256))",
            "(when B (vector-fill! table (tame R)))",
            "(string-set! text X (integer->char (+ 97 X)))",
        ]);
        self.fill(template, size)
    }
}
