//! Writes Scheme programs that load code while they run, make it hot, and drop it.
//!
//! A few slots each hold a procedure that `eval` has made, with what it must give for 0 and for 1.
//! All are linear, so the program checks every call itself: running old code under a number that has
//! been used again is a fault even if the interpreter does it too. Under stress, dead code is freed
//! after every load. Otherwise a program loads enough ballast for that to happen a few times.

use std::fmt::Write;

use crate::Choices;

const SLOTS: usize = 4;

const PRELUDE: &str = "(define slots (make-vector 4 (lambda (x) x)))
(define lines (make-vector 4 '(0 . 1)))
(define (fresh) (environment '(scheme base) '(tenter jit) '(scheme case-lambda)))
(define shared (fresh))
(define (make form) (eval form shared))
(define (make-apart form) (eval form (fresh)))
(define (fill! slot procedure offset slope)
  (vector-set! slots slot procedure)
  (vector-set! lines slot (cons offset slope)))
(define (wrap! slot from make-wrapper offset)
  (let ((line (vector-ref lines from)))
    (fill! slot (make-wrapper (vector-ref slots from)) (+ offset (car line)) (cdr line))))
(define total 0)
(define (check slot x result)
  (let ((line (vector-ref lines slot)))
    (unless (eqv? result (+ (car line) (* (cdr line) x))) (error \"wrong result\" slot x result))
    (set! total (modulo (+ (* 3 total) result) 1000003))))
(define (use slot turns)
  (do ((x 0 (+ x 1))) ((= x turns)) (check slot x ((vector-ref slots slot) x))))
(define (use-all turns)
  (do ((x 0 (+ x 1))) ((= x turns))
    (let ((slot (modulo x 4))) (check slot x ((vector-ref slots slot) x)))))
(define (ballast count) (do ((i 0 (+ i 1))) ((= i count)) (fresh)))
";

/// Expressions for a procedure that gives `,a + ,b * x`. They are quasiquoted.
const MAKERS: [&str; 12] = [
    "(make `(lambda (x) (+ ,a (* ,b x))))",
    "(make `(let ((held (list ,a ,b))) (lambda (x) (+ (car held) (* (cadr held) x)))))",
    "(make `(lambda (x) (+ (vector-ref '#(,a ,b) 0) (* (cadr '(,a ,b)) x))))",
    "(make `(case-lambda ((x y) 0) ((x) (+ ,a (* ,b x))) (rest 1)))",
    "(make `(lambda (x) (let loop ((n ,b)) (if (= n 0) ,a (+ x (loop (- n 1)))))))",
    "(make `(lambda (x) (guard (e (#t (+ ,a (* ,b x)))) (vector-ref '#() x))))",
    "(make-apart `(begin (define a ,a) (define (f x) (+ a (* ,b x))) (lambda (x) (f x))))",
    // The type has other fields in other places each time, so a stale shape reads the wrong one.
    "(make `(let () (define-record-type line (new a b) line? ,@(if (odd? a) '((a get-a) (b get-b)) '((pad pad) (b get-b set-b!) (a get-a))))
       (let ((it (new ,a ,b))) (lambda (x) (+ (get-a it) (* (get-b it) x))))))",
    // Only a continuation leads back into this code.
    "(let* ((back #f)
            (k (call/cc (lambda (return)
                 (let ((result ((make `(lambda (pause) (let ((x (pause))) (+ ,a (* ,b x)))))
                                (lambda () (call/cc return)))))
                   (back result))))))
       (lambda (x) (call/cc (lambda (here) (set! back here) (k x)))))",
    // Only a macro in an environment holds these constants, until the first call.
    "(let ((home (fresh)) (f #f))
       (eval `(define-syntax pick (syntax-rules () ((_) (string->number ,(number->string a))))) home)
       (lambda (x) (unless f (set! f (eval `(lambda (x) (+ (pick) (* ,b x))) home))) (f x)))",
    "(begin (make `(define (named x) (+ ,a (* ,b x)))) (make 'named))",
    "(make `(let ((code (vector ,a ,b))) (lambda (x) (+ (promote (vector-ref code 0)) (* (vector-ref (promote code) 1) x)))))",
];

/// Procedures that take a procedure, and give one that adds `,a` to its result.
const WRAPPERS: [&str; 3] = [
    "(make `(lambda (f) (lambda (x) (+ ,a (f x)))))",
    "(lambda (f) (make `(lambda (x) (+ ,a (',f x)))))",
    "(make-apart `(begin (define g #f) (lambda (f) (set! g f) (lambda (x) (+ (g x) ,a)))))",
];

pub fn program(random: &mut Choices) -> String {
    let mut text = PRELUDE.to_owned();
    let rounds = random.usize(3..7);
    let _ = writeln!(text, "(do ((round 0 (+ round 1))) ((= round {rounds}))");
    for _ in 0..random.usize(4..10) {
        let _ = writeln!(text, "  {}", action(random));
    }
    text + "  (use-all 80) (ballast 40) (display total) (newline))\n"
}

fn action(random: &mut Choices) -> String {
    let (slot, a) = (random.usize(..SLOTS), format!("(a (+ round {}))", random.usize(..90)));
    match random.usize(..8) {
        0..4 => {
            let (b, maker) = (random.usize(1..5), random.pick(&MAKERS));
            let turns = random.pick(&[0, 2, 70]);
            format!("(let ({a} (b {b})) (fill! {slot} {maker} a b) (use {slot} {turns}))")
        }
        4 => {
            let (from, wrapper) = (random.usize(..SLOTS), random.pick(&WRAPPERS));
            format!("(let ({a}) (wrap! {slot} {from} {wrapper} a))")
        }
        5 => format!("(use {slot} {})", random.usize(1..100)),
        // A loop that is itself loaded, and that loads more while its frame is on the stack.
        6 => format!(
            "((make '(lambda (use more) (do ((i 0 (+ i 1))) ((= i 3)) (more) (use {slot} 25))))
    use (lambda () (make `(list ,round))))"
        ),
        _ => format!("(ballast {})", random.usize(..40)),
    }
}
