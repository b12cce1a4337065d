;; Nothing recurses on the depth of data: not the collector, `equal?`, `write`, `read` or `hash`.
(define depth 1000000)
(define (nest wrap leaf) (do ((n 0 (+ n 1)) (x leaf (wrap x))) ((= n depth) x)))

(for-each (lambda (wrap)
            (let* ((deep (nest wrap 'leaf)) (text (written deep)))
              (check (> (string-length text) (* 2 depth)) => #t)
              (check (equal? deep (parsed text)) => #t)
              (check (equal? deep (nest wrap 'other)) => #f)
              (check (= (hash deep) (hash (wrap deep))) => #t)))
          (list list vector))

;; A long chain of forced promises, held by its head
(define (from n) (cons n (delay (from (+ n 1)))))
(define stream (from 0))
(check (car (nest (lambda (rest) (force (cdr rest))) stream)) => 1000000)
(check (car stream) => 0)

;; Cycles, and sharing that would be exponential as a tree
(check (equal? (circular-list 1 2) (circular-list 1 2 1 2)) => #t)
(check (equal? (circular-list 1 2) (circular-list 1 2 1)) => #f)
(check (equal? (parsed "#0=#(#0# #0#)") (parsed "#0=#(#(#0# #0#) #0#)")) => #t)
(define (doubled leaf) (fold (lambda (_ x) (cons x x)) leaf (iota 200)))
(check (list (equal? (doubled "a") (doubled (string #\a))) (equal? (doubled 1) (doubled 2))) => (#t #f))
