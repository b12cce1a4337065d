(define (steps n)
  (do ((n n (if (= (remainder n 2) 0) (quotient n 2) (+ (* n 3) 1)))
       (count 0 (+ count 1)))
      ((<= n 1) count)))

(do ((start 1 (+ start 1))
     (longest 0 (max longest (steps start))))
    ((= start 300000) (write longest) (newline)))
