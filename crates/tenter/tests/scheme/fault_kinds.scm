;; Kinds of fault that other runtimes have shipped.

(define (each procedure . arguments) (apply map procedure arguments))

;; The least fixnum has no negation among the fixnums
(define least (- (expt 2 60)))
(check (each (lambda (n) (list (quotient n -1) (abs n) (- n) (* n -1) (remainder n -1))) (list -5 least))
       ((5 5 5 5 0)
        (1152921504606846976 1152921504606846976 1152921504606846976 1152921504606846976 0)))

;; The sign of zero
(check (each (lambda (x) (list (- x -0.0) (- x 0.0) (+ x 0.0) (- x) (abs x))) '(-0.0 0.0))
       ((0.0 -0.0 0.0 0.0 0.0) (0.0 0.0 0.0 -0.0 0.0)))

;; NaN, in either position
(check (each (lambda (a b) (list (nan? (min a b)) (nan? (max a b)) (< a b) (>= a b) (not (< a b))))
             '(+nan.0 1.0) '(1.0 +nan.0))
       ((#t #t #f #f #t) (#t #t #f #f #t)))

;; A conditional among the arguments leaves the earlier ones alone
(check (each (lambda (x) (vector (+ x 1) (if (odd? x) (each - (list x)) 0) x)) '(1 2))
       (#(2 (-1) 1) #(3 0 2)))

;; Re-entering through dynamic-wind and parameterize keeps the value that is passed
(define setting (make-parameter 'outer))
(check (let ((k #f) (seen '()))
         (let ((value (parameterize ((setting 'inner))
                        (dynamic-wind list
                                      (lambda ()
                                        (let ((passed (call/cc (lambda (here) (set! k here) 0))))
                                          (cons passed (setting))))
                                      list))))
           (set! seen (cons (list value (setting)) seen))
           (if (< (car value) 2) (k (+ (car value) 1)) seen)))
       (((2 . inner) outer) ((1 . inner) outer) ((0 . inner) outer)))

;; Re-entering does not roll back assignments, to a parameter or a loop's variable either
(check ((lambda (count)
          (let loop ((turns 0))
            (let ((k (call/cc values)))
              (set! count (+ count 1))
              (set! turns (+ turns 1))
              (if (< count 5) (k k) (list count turns)))))
        0)
       (5 5))

;; The collector does not look at slots that apply and tail calls have left behind
(define (wide a b c d e f g h i j) (narrow (length (list a b c d e f g h i j))))
(define (narrow n) (let ((fresh (make-vector n n))) (+ (vector-length (make-vector n)) (vector-ref fresh 0))))
(check (do ((i 0 (+ i 1)) (sum 0 (+ sum (apply wide (make-list 10 (list i)))))) ((= i 50) sum)) 1000)

;; A keyword that is bound locally is no keyword
(define-syntax is-else? (syntax-rules (else) ((_ else) #t) ((_ other) #f)))
(check (list (is-else? else) (let ((else 1)) (is-else? else))) (#t #f))
(check (let ((else #f)) (cond (else 'wrong) (#t 'right))) right)
(check (let ((unquote 1)) `(,a)) ((unquote a)))
(check (let ((... 2)) (let-syntax ((pair (syntax-rules () ((_ a ...) (list ... a))))) (pair 3 4)))
       (4 3))
