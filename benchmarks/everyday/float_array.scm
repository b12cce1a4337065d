;;; Heat spreads over a square plate, whose temperatures are one array of floats.
(import (scheme base) (scheme write))

(define REPEATS 5000)
(define SIDE 200)

(define (make-plate)
  (let ((plate (make-vector (* SIDE SIDE) 0.0)))
    (do ((x 0 (+ x 1))) ((= x SIDE) plate) (vector-set! plate x (+ 50.0 (modulo x 50))))))

(define (spread! from to)
  (do ((y 1 (+ y 1))) ((= y (- SIDE 1)))
    (do ((at (+ (* y SIDE) 1) (+ at 1))) ((= at (+ (* y SIDE) SIDE -1)))
      (vector-set! to at (* 0.25 (+ (vector-ref from (- at 1)) (vector-ref from (+ at 1))
                                    (vector-ref from (- at SIDE)) (vector-ref from (+ at SIDE))))))))

(define (heat plate)
  (do ((at 0 (+ at 1)) (sum 0.0 (+ sum (vector-ref plate at)))) ((= at (vector-length plate)) sum)))

(let step ((round 0) (from (make-plate)) (to (make-plate)))
  (cond ((< round REPEATS) (spread! from to) (step (+ round 1) to from))
        (else (display (exact (floor (heat from)))) (newline))))
