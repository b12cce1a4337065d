;; Hygiene
(define-syntax exchange!
  (syntax-rules () ((_ a b) (let ((held a)) (set! a b) (set! b held)))))
(check (let ((held 1) (other 2)) (exchange! held other) (list held other)) (2 1))
(check (let ((let 1) (set! 2)) (exchange! let set!) (list let set!)) (2 1))
(check (let ((x 'outer))
         (let-syntax ((get (syntax-rules () ((_) x))))
           (let ((x 'inner)) (list x (get)))))
       (inner outer))
(check (letrec-syntax ((count (syntax-rules () ((_) 0) ((_ a . b) (+ 1 (count . b))))))
         (count a b c))
       3)
(define-syntax define-counter
  (syntax-rules ()
    ((_ next) (begin (define state 0) (define (next) (set! state (+ state 1)) state)))))
(define state 'mine)
(define-counter next-a)
(define-counter next-b)
(define counts (let* ((a (next-a)) (b (next-a))) (list a b (next-b) state)))
(check counts (1 2 1 mine))

;; Patterns and templates
(define-syntax shapes
  (syntax-rules (to)
    ((_ #(a ... z)) '(z a ...))
    ((_ (key to value ...) ...) '((key ...) (value ... ...) ((key value) ...) ...))
    ((_ "text" a ... . rest) '(rest a ...))))
(check (shapes #(1 2 3)) (3 1 2))
(check (shapes (a to 1 2) (b to) (c to 3)) ((a b c) (1 2 3) ((a 1) (a 2)) () ((c 3))))
(check (shapes "text" 1 2 . 3) (3 1 2))
(define-syntax square-up (syntax-rules () ((_ a ...) '((a a ...) ...))))
(check (square-up 1 2) ((1 1 2) (2 1 2)))
(define-syntax with-dots (syntax-rules etc () ((_ a etc) '(a etc ...))))
(check (with-dots 1 2) (1 2 ...))

;; A top level's macros change from their definition on
(define-syntax version (syntax-rules () ((_) 1)))
(define (early) (version))
(define-syntax version (syntax-rules () ((_) 2)))
(check (list (early) (version)) (1 2))

;; Redefining a built-in name reaches earlier procedures, and not the prelude
(define (uses-reverse) (reverse '(1 2)))
(define built-in-reverse reverse)
(define (reverse items) (cons 'mine (built-in-reverse items)))
(check (uses-reverse) (mine 2 1))
(check (let ((p (make-parameter 1)) (q (make-parameter 2))) (parameterize ((p 3) (q 4)) 0) (p)) 1)

;; Derived forms
(check (map (lambda (x) (case x ((1 a) 'small) ((1e100 100000000000000000000) => list) (else => -)))
            '(a 1e100 100000000000000000000 7))
       (small (1e100) (100000000000000000000) -7))
(check (list (cond (#f 1) ((memv 2 '(1 2)))) (cond ((assv 1 '((1 . 2))) => cdr))) ((2) 2))
(check (let ((x 1) (xs '(2 3))) `(a ,x ,@xs #(,@xs b) `(c ,(d ,x)) . ,x))
       (a 1 2 3 #(2 3 b) `(c ,(d 1)) . 1))
(check (let ((a 1)) (let-values (((a b) (values 2 3)) ((c . d) (values a 4))) (list a b c d)))
       (2 3 1 (4)))
(check (let*-values (((a) 1) (all (values a a))) all) (1 1))
(check (let () (define-values (a b . c) (values 1 2 3)) (define d (+ a b)) (list d c)) (3 (3)))
(check (message-of (let-values (((a b) (values 1 2 3))) a)) "expected 2 values, but got 3")
(check (cond-expand ((and r7rs (not unheard-of) (library (scheme base))) 1) (else 2)) 1)
(check (cond-expand ((library (no such)) 1) (else 2)) 2)
(check (let ((ring '#0=(a . #0#))) (eq? ring (cdr ring))) #t)

;; Records
(define-record-type point (make-point y x) point? (x point-x set-point-x!) (y point-y))
(define-record-type other (make-other x) other? (x other-x))
(check (let ((p (make-point 1 2))) (set-point-x! p 5) (list (point-x p) (point-y p))) (5 1))
(check (map point? (list (make-point 1 2) (make-other 1) (vector 1 2) 3)) (#t #f #f #f))
(check (message-of (point-x (make-other 1))) "`point-x` expected a record of type point, but got")

;; Evaluation
(check (eval '(b:let ((x 2)) (b:* x x)) (environment '(prefix (scheme base) b:))) 4)
(check (message-of (eval 'car (null-environment 5))) "`car` is not defined")
(check (message-of (eval '(if) (interaction-environment)))
       "expected `(if test consequent [alternative])`")
(check (begin (eval '(define made 7) (interaction-environment)) made) 7)
