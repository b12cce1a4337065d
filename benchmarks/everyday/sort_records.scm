;;; Sorts records by a name, with a merge sort that is given its comparison.
(import (scheme base) (scheme write))

(define REPEATS 20)
(define COUNT 50000)

(define seed 42)
(define (random-below bound)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed bound))

(define (random-word)
  (let ((word (make-string (+ 2 (random-below 8)))))
    (do ((i 0 (+ i 1))) ((= i (string-length word)) word)
      (string-set! word i (integer->char (+ 97 (random-below 26)))))))

(define-record-type person (make-person name age) person? (name person-name) (age person-age))

(define (merge-sort! items spare start end before?)
  (when (> (- end start) 1)
    (let ((middle (quotient (+ start end) 2)))
      (merge-sort! items spare start middle before?)
      (merge-sort! items spare middle end before?)
      (do ((i start (+ i 1))) ((= i middle)) (vector-set! spare i (vector-ref items i)))
      (let merge ((left start) (right middle) (to start))
        (cond ((= left middle))
              ((and (< right end) (before? (vector-ref items right) (vector-ref spare left)))
               (vector-set! items to (vector-ref items right))
               (merge left (+ right 1) (+ to 1)))
              (else (vector-set! items to (vector-ref spare left))
                    (merge (+ left 1) right (+ to 1))))))))

(define people (make-vector COUNT))
(do ((i 0 (+ i 1))) ((= i COUNT))
  (let* ((name (random-word)) (age (random-below 100)))
    (vector-set! people i (make-person name age))))

(define (sorted-check-sum)
  (let ((items (vector-copy people)))
    (merge-sort! items (make-vector COUNT #f) 0 COUNT
                 (lambda (a b) (string<? (person-name a) (person-name b))))
    (do ((i 0 (+ i 1)) (sum 0 (modulo (+ (* sum 31) (person-age (vector-ref items i))) 1000003)))
        ((= i COUNT) sum))))

(do ((round 0 (+ round 1)) (total 0 (+ total (sorted-check-sum))))
    ((= round REPEATS) (display total) (newline)))
