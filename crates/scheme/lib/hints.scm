;; The one hint that is no primitive. (%elide procedure arguments) promises that the procedure it
;; stands in has no effect, and a result that depends only on those two.

(define (elidable procedure)
  (cond ((not (procedure? procedure))
         (error "`elidable` expected a procedure, but got" procedure))
        ((%checks-hints?) (%checked-elidable procedure))
        (else (lambda arguments
                (%elide procedure arguments)
                (%tail-apply procedure arguments)))))

;; The first call on some arguments may fill a cache. A trace could leave out any later one.
(define (%checked-elidable procedure)
  (let ((calls (%make-call-tree)))
    (lambda arguments
      (let ((node (fold %call-subtree calls arguments)))
        (if (car node)
            (%check-repeated-call procedure arguments (caar node))
            (let ((results (call-with-values (lambda () (apply procedure arguments)) list)))
              (set-car! node (list results))
              (apply values results)))))))

;; A node has the results for the arguments that lead to it, or #f, and a table of subtrees.
(define (%make-call-tree)
  (cons #f #f))

(define (%call-subtree argument node)
  (unless (cdr node) (set-cdr! node (make-hash-table eqv?)))
  (hash-table-update! (cdr node) argument values %make-call-tree)
  (hash-table-ref (cdr node) argument))

(define (%check-repeated-call procedure arguments earlier)
  (let* ((audit (%begin-audit))
         (results (call-with-values (lambda () (apply procedure arguments)) list))
         (effect (%end-audit audit)))
    (define (refuse . words)
      (%uncaught (apply string-append "this call is not elidable: " words) '()))
    (define (show values)
      (let ((port (open-output-string)))
        (write (if (= (length values) 1) (car values) values) port)
        (get-output-string port)))
    (cond (effect (refuse "it " effect))
          ((list= eqv? results earlier) (apply values results))
          ((equal? results earlier) (refuse "it gives a new object each time"))
          (else (refuse "it gave " (show earlier) " before, and gives " (show results) " now")))))
