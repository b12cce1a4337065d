;;; Comes before each test program. A program passes if it prints nothing but the last line's word.

(define (report form actual expected)
  (for-each display (list "FAILED " form ": got "))
  (write actual)
  (display ", expected ")
  (write expected)
  (newline))

;; (check form => datum ...) compares the values of the form with the data.
(define-syntax check
  (syntax-rules (=>)
    ((_ form => expected ...)
     (let ((actual (call-with-values (lambda () form) list)))
       (unless (equal? actual '(expected ...))
         (report 'form actual '(expected ...)))))))

(define (written datum . writer)
  (let ((port (open-output-string)))
    ((if (null? writer) write (car writer)) datum port)
    (get-output-string port)))

(define (parsed text) (read (open-input-string text)))

;; The message of the error that the form raises.
(define-syntax complaint
  (syntax-rules ()
    ((_ form) (guard (condition (#t (error-object-message condition))) form 'no-error))))
