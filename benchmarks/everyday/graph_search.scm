;;; Breadth-first search of a graph whose nodes have large, scattered numbers.
(import (scheme base) (scheme write) (srfi 69))

(define REPEATS 20)
(define NODES 100000)

(define seed 42)
(define (random-below bound)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed bound))

(define ids (make-vector NODES))
(do ((i 0 (+ i 1))) ((= i NODES)) (vector-set! ids i (random-below 2147483647)))

(define (random-id) (vector-ref ids (random-below NODES)))

(define edges (make-hash-table eqv?))
(do ((i 0 (+ i 1))) ((= i NODES))
  (let* ((a (random-id)) (b (random-id)) (c (random-id)) (d (random-id)))
    (hash-table-set! edges (vector-ref ids i) (vector a b c d))))

;; The sum of the distances to all that can be reached.
(define (search start)
  (let ((distances (make-hash-table eqv?)) (queue (make-vector NODES 0)))
    (hash-table-set! distances start 0)
    (vector-set! queue 0 start)
    (let visit ((head 0) (tail 1) (sum 0))
      (if (= head tail)
          sum
          (let* ((node (vector-ref queue head))
                 (distance (hash-table-ref distances node))
                 (neighbours (hash-table-ref edges node)))
            (let follow ((i 0) (tail tail))
              (cond ((= i (vector-length neighbours)) (visit (+ head 1) tail (+ sum distance)))
                    ((hash-table-exists? distances (vector-ref neighbours i)) (follow (+ i 1) tail))
                    (else (hash-table-set! distances (vector-ref neighbours i) (+ distance 1))
                          (vector-set! queue tail (vector-ref neighbours i))
                          (follow (+ i 1) (+ tail 1))))))))))

(do ((round 0 (+ round 1)) (total 0 (+ total (search (random-id)))))
    ((= round REPEATS) (display total) (newline)))
