;; The eight queens, as a generator made of reset and shift.
(import (scheme base) (scheme write) (tenter control))

(define (safe? column placed)
  (let next ((placed placed) (distance 1))
    (or (null? placed)
        (and (not (= (car placed) column))
             (not (= (abs (- (car placed) column)) distance))
             (next (cdr placed) (+ distance 1))))))

;; A stream is '() or a pair of a solution and a thunk for the rest.
(define (solutions size)
  (reset
   (let place ((row 0) (placed '()))
     (if (= row size)
         (shift resume (cons placed resume))
         (do ((column 1 (+ column 1)))
             ((> column size))
           (when (safe? column placed)
             (place (+ row 1) (cons column placed))))))
   '()))

(define (stream-take stream count)
  (if (or (null? stream) (= count 0))
      '()
      (cons (car stream) (stream-take ((cdr stream)) (- count 1)))))

(display "first three of 8: ")
(write (stream-take (solutions 8) 3))
(newline)
(display "all of 8: ")
(write (length (stream-take (solutions 8) 1000)))
(newline)
