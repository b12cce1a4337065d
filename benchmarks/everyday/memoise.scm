;;; Two recursive functions behind one memoising wrapper.
(import (scheme base) (scheme write) (srfi 69))

(define REPEATS 12)

(define (memoise f)
  (let ((known (make-hash-table eqv?)))
    (lambda (key)
      (or (hash-table-ref/default known key #f)
          (let ((result (f key)))
            (hash-table-set! known key result)
            result)))))

(define (longest-collatz limit)
  (define steps
    (memoise (lambda (n)
               (cond ((= n 1) 0)
                     ((even? n) (+ 1 (steps (quotient n 2))))
                     (else (+ 1 (steps (+ (* 3 n) 1))))))))
  (do ((n 1 (+ n 1)) (most 0 (max most (steps n)))) ((> n limit) most)))

;; The key holds two numbers: how much is left, and the largest part that may be used.
(define (partitions total)
  (define ways
    (memoise (lambda (key)
               (let ((left (quotient key 1000)) (largest (modulo key 1000)))
                 (cond ((= left 0) 1)
                       ((= largest 0) 0)
                       ((> largest left) (ways (+ (* left 1000) left)))
                       (else (modulo (+ (ways (- key 1)) (ways (- key (* largest 1000))))
                                     1000003)))))))
  (ways (+ (* total 1000) total)))

(do ((round 1 (+ round 1))
     (total 0 (+ total (longest-collatz (+ 100000 round)) (partitions (+ 600 round)))))
    ((> round REPEATS) (display total) (newline)))
