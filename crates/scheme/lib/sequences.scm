;;; Mapping over vectors and strings.

;; Results are gathered in a list, so a resumed continuation cannot change an earlier result.
(define vector-map
  (case-lambda
    ((f vector)
     (let ((count (vector-length vector)))
       (let loop ((index 0) (results '()))
         (if (< index count)
             (loop (+ index 1) (cons (f (vector-ref vector index)) results))
             (let ((mapped (make-vector count (and (pair? results) (car results)))))
               (do ((index (- count 1) (- index 1)) (results results (cdr results)))
                   ((null? results) mapped)
                 (vector-set! mapped index (car results))))))))
    ((f vector . vectors)
     (list->vector (apply map f (map vector->list (cons vector vectors)))))))

(define string-map
  (case-lambda
    ((f string) (list->string (map f (string->list string))))
    ((f string . strings)
     (list->string (apply map f (map string->list (cons string strings)))))))

(define (%for-each-index f size ref sequences)
  (let ((count (apply min (map size sequences))))
    (do ((index 0 (+ index 1))) ((= index count))
      (apply f (map (lambda (sequence) (ref sequence index)) sequences)))))

(define vector-for-each
  (case-lambda
    ((f vector)
     (do ((index 0 (+ index 1))) ((= index (vector-length vector)))
       (f (vector-ref vector index))))
    ((f vector . vectors) (%for-each-index f vector-length vector-ref (cons vector vectors)))))

(define string-for-each
  (case-lambda
    ((f string)
     (do ((index 0 (+ index 1))) ((= index (string-length string)))
       (f (string-ref string index))))
    ((f string . strings) (%for-each-index f string-length string-ref (cons string strings)))))
