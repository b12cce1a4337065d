;;; Builds lines of comma-separated fields, joins them, and takes the text apart again.
(import (scheme base) (scheme write))

(define REPEATS 30)

(define seed 42)
(define (random-below bound)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed bound))

(define (random-word)
  (let ((word (make-string (+ 2 (random-below 8)))))
    (do ((i 0 (+ i 1))) ((= i (string-length word)) word)
      (string-set! word i (integer->char (+ 97 (random-below 26)))))))

(define names (make-vector 100))
(do ((i 0 (+ i 1))) ((= i 100)) (vector-set! names i (random-word)))

(define (make-report line-count)
  (let ((port (open-output-string)))
    (do ((i 1 (+ i 1))) ((> i line-count) (get-output-string port))
      (let* ((name (vector-ref names (random-below 100))) (amount (random-below 100000)))
        (write-string (string-append (number->string i) "," name "," (number->string amount) "\n")
                      port)))))

(define (split text separator)
  (let scan ((start 0) (at 0) (parts '()))
    (cond ((= at (string-length text))
           (reverse (if (< start at) (cons (substring text start at) parts) parts)))
          ((char=? (string-ref text at) separator)
           (scan (+ at 1) (+ at 1) (cons (substring text start at) parts)))
          (else (scan start (+ at 1) parts)))))

(define (check-sum report)
  (do ((lines (split report #\newline) (cdr lines))
       (sum 0 (let ((fields (split (car lines) #\,)))
                (+ sum (string-length (list-ref fields 1)) (string->number (list-ref fields 2))))))
      ((null? lines) sum)))

(do ((round 0 (+ round 1)) (total 0 (modulo (+ total (check-sum (make-report 30000))) 1000003)))
    ((= round REPEATS) (display total) (newline)))
