;; `tenter explain` finds what this spends its time on.

(import (scheme base) (scheme write))

(define prices (make-vector 1000 3))
(vector-fill! prices 2.5 900)
(define latest #f)

(define (total)
  (do ((i 0 (+ i 1))
       (sum 0 (+ sum (if (> (vector-ref prices i) 2) 1 0))))
      ((= i 1000) sum)
    (set! latest (cons (number->string i) sum))))

(do ((turn 0 (+ turn 1))) ((= turn 3000)) (total))
(write latest)
(newline)
