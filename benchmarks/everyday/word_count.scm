;;; Counts the words of a text in which a few are common and most are rare.
(import (scheme base) (scheme write) (srfi 69))

(define REPEATS 25)

(define seed 42)
(define (random-below bound)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed bound))

(define (random-word)
  (let ((word (make-string (+ 2 (random-below 8)))))
    (do ((i 0 (+ i 1))) ((= i (string-length word)) word)
      (string-set! word i (integer->char (+ 97 (random-below 26)))))))

(define (make-text vocabulary-size word-count)
  (let ((vocabulary (make-vector vocabulary-size)) (port (open-output-string)))
    (do ((i 0 (+ i 1))) ((= i vocabulary-size)) (vector-set! vocabulary i (random-word)))
    (do ((i 0 (+ i 1))) ((= i word-count) (get-output-string port))
      (let ((rank (random-below (+ 1 (random-below (+ 1 (random-below vocabulary-size)))))))
        (write-string (vector-ref vocabulary rank) port)
        (write-char #\space port)))))

(define (count-words text)
  (let ((counts (make-hash-table string=?)))
    (let scan ((start 0) (at 0))
      (cond ((= at (string-length text)) counts)
            ((char=? (string-ref text at) #\space)
             (hash-table-update!/default counts (substring text start at) (lambda (n) (+ n 1)) 0)
             (scan (+ at 1) (+ at 1)))
            (else (scan start (+ at 1)))))))

(define text (make-text 20000 300000))

(do ((round 1 (+ round 1))) ((> round REPEATS))
  (let ((counts (count-words text)))
    (when (= round REPEATS)
      (display (hash-table-size counts))
      (display " ")
      (display (hash-table-fold counts (lambda (word n most) (max n most)) 0))
      (newline))))
