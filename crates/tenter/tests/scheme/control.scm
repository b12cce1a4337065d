(define-syntax logged
  (syntax-rules ()
    ((_ note! body ...)
     (let ((log '()))
       (define (note! x) (set! log (cons x log)))
       body ...
       (reverse log)))))
(define-syntax within
  (syntax-rules ()
    ((_ note! name body ...)
     (dynamic-wind (lambda () (note! '(in name))) (lambda () body ...) (lambda () (note! '(out name)))))))

(check (call-with-values (lambda () (call/cc (lambda (k) (k 1 2 3)))) list) (1 2 3))
(check (call-with-values values list) ())

;; A jump leaves and enters only the extents that differ
(check (logged note!
         (let ((k #f))
           (within note! a
             (within note! b (call/cc (lambda (here) (set! k here))))
             (when k (let ((go k)) (set! k #f) (within note! c (within note! d (go 0))))))))
       ((in a) (in b) (out b) (in c) (in d) (out d) (out c) (in b) (out b) (out a)))

;; Exceptions
(check (with-exception-handler (lambda (c) (* c 2)) (lambda () (+ 1 (raise-continuable 20)))) 41)
(check (guard (e ((string? e) 'outer)) (guard (e ((number? e) 'inner)) (raise "x"))) outer)
(check (logged note! (guard (e (#t (note! e))) (guard (e (#f 0)) (within note! a (raise 'x)))))
       ((in a) (out a) (in a) (out a) x))
(check (message-of (with-exception-handler list (lambda () (raise 1))))
       "an exception handler returned from")
(check (guard (e (#t (error-object-irritants e))) (error "message" 1 '(2))) (1 (2)))
(check (guard (e ((error-object? e) (error-object-irritants e))) (+ 1 (car 5))) (5))
(check (guard (e (#t (list (file-error? e) (read-error? e)))) (open-input-file "")) (#t #f))
(check (guard (e (#t (list (file-error? e) (read-error? e)))) (read (open-input-string "(")))
       (#f #t))

;; Parameters
(define width (make-parameter 1 (lambda (x) (* x 10))))
(check (list (parameterize ((width 2)) (width)) (parameterize ((width 2) (width 3)) (width)) (width))
       (20 30 10))
(check (guard (e (#t (list e (width)))) (parameterize ((width 5)) (raise (width)))) (50 10))
(check (message-of (parameterize ((car 1)) 0)) "`parameterize` expected a parameter, but got")

;; Promises
(define (countdown n) (if (= n 0) (delay 'end) (delay-force (countdown (- n 1)))))
(check (force (countdown 1000)) end)
(check (logged note! (let ((p (delay (note! 'once)))) (force p) (force p))) (once))

;; Delimited continuations
(check (+ 1 (reset (* 2 (shift k (k (k 5)))))) 21)
(check (reset (list 1 (shift k 'dropped))) dropped)
(check (reset (let* ((a (shift k (append (k 1) (k 2)))) (b (shift k (append (k 3) (k 4)))))
                (list (* a b))))
       (3 4 6 8))
(check (reset (cons 1 (reset (cons 2 (shift k '()))))) (1))
(check (logged note! ((reset (within note! a (shift k k) (note! 'body))) 0))
       ((in a) (out a) (in a) body (out a)))
(check (reset (+ 1 (call/cc (lambda (out) (reset (out 1)))) (shift k (k (k 10))))) 14)
(check (guard (e (#t e)) ((reset (raise (shift k k))) 'late)) late)
(check (message-of (shift k 1)) "shift is used outside any reset")

;; Continuations that a trace captures and resumes itself, with frames of several sizes in them.
(define (leaves tree)
  (define return #f)
  (define (walk tree depth)
    (cond ((pair? tree) (+ (walk (car tree) (+ depth 1)) (walk (cdr tree) depth)))
          ((null? tree) 0)
          (else (call/cc (lambda (back) (set! next (lambda () (back depth))) (return tree))))))
  (define (next) (let ((depths (walk tree 0))) (return (list depths))))
  (lambda () (call/cc (lambda (k) (set! return k) (next)))))
(check (let ((next (leaves (make-list 40 '(1 (2 (3)) 4)))))
         (let sum ((total 0))
           (let ((leaf (next))) (if (pair? leaf) (cons total leaf) (sum (+ total leaf))))))
       (400 440))
(check (let ((again #f) (turns 0))
         (let* ((kept (list 'kept 1.5)) (n (+ 1 (* 2 (call/cc (lambda (k) (set! again k) 0))))))
           (set! turns (+ turns 1))
           (if (< turns 300) (again turns) (cons n kept))))
       (599 kept 1.5))
