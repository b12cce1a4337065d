;; Brainfuck with one hint. Standard input has the program, then `!` and its input, if any:
;;
;;   tenter run examples/interpreters/brainfuck.scm < benchmarks/guests/primes.bf

(import (scheme base) (scheme write) (tenter jit))

(define tape-length 30000)

(define program
  (let collect ((commands '()))
    (let ((char (read-char)))
      (cond ((or (eof-object? char) (char=? char #\!)) (list->string (reverse commands)))
            ((memv char '(#\+ #\- #\< #\> #\[ #\] #\. #\,)) (collect (cons char commands)))
            (else (collect commands))))))

;; For each bracket, the position of its partner.
(define partners
  (let ((partners (make-vector (string-length program) #f)))
    (let scan ((pc 0) (open '()))
      (cond ((= pc (string-length program))
             (if (null? open) partners (error "unmatched [ at command" (car open))))
            ((char=? (string-ref program pc) #\[) (scan (+ pc 1) (cons pc open)))
            ((not (char=? (string-ref program pc) #\])) (scan (+ pc 1) open))
            ((null? open) (error "unmatched ] at command" pc))
            (else (vector-set! partners pc (car open))
                  (vector-set! partners (car open) pc)
                  (scan (+ pc 1) (cdr open)))))))

(define tape (make-bytevector tape-length 0))

(define (add! head amount)
  (bytevector-u8-set! tape head (modulo (+ (bytevector-u8-ref tape head) amount) 256)))

(define (run)
  (let next ((pc 0) (head 0))
    (when (< pc (string-length program))
      (case (string-ref program pc)
        ((#\>) (next (+ pc 1) (+ head 1)))
        ((#\<) (next (+ pc 1) (- head 1)))
        ((#\+) (add! head 1) (next (+ pc 1) head))
        ((#\-) (add! head -1) (next (+ pc 1) head))
        ((#\[) (next (+ (if (= (bytevector-u8-ref tape head) 0) (vector-ref partners pc) pc) 1) head))
        ((#\]) (if (= (bytevector-u8-ref tape head) 0)
                   (next (+ pc 1) head)
                   (next (can-start-loop (+ (vector-ref partners pc) 1)) head)))
        ((#\.) (write-char (integer->char (bytevector-u8-ref tape head)))
               (next (+ pc 1) head))
        ((#\,) (let ((char (read-char)))
                 (bytevector-u8-set! tape head
                                     (if (eof-object? char) 0 (modulo (char->integer char) 256)))
                 (next (+ pc 1) head)))))))

(run)
