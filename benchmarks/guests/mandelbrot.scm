(define (escape-time cx cy)
  (let again ((x cx) (y cy) (count 0))
    (if (and (< count 500) (< (+ (* x x) (* y y)) 4.0))
        (again (+ (- (* x x) (* y y)) cx) (+ (* 2.0 x y) cy) (+ count 1))
        count)))

(define (row-total row)
  (do ((column 0 (+ column 1))
       (total 0 (+ total (escape-time (- (* column 0.005) 2.0) (- (* row 0.005) 1.5)))))
      ((= column 600) total)))

(do ((row 0 (+ row 1))
     (total 0 (+ total (row-total row))))
    ((= row 600) (write total) (newline)))
