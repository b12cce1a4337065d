;; The standard syntax that the expander does not know itself.

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list parameter ...) (list value ...) (lambda () body ...)))))

(define-syntax guard
  (syntax-rules ()
    ((_ (condition clause ...) body ...)
     (%guard (lambda () body ...)
             (lambda (condition raise-again) (%guard-clauses raise-again clause ...))))))

(define-syntax %guard-clauses
  (syntax-rules (else)
    ((_ raise-again clause ... (else result ...)) (cond clause ... (else result ...)))
    ((_ raise-again clause ...) (cond clause ... (else (raise-again))))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise (cons #f (lambda () expression))))))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (delay-force (%make-promise (cons #t expression))))))

(define-syntax reset
  (syntax-rules ()
    ((_ body ...) (%reset (lambda () body ...)))))

(define-syntax shift
  (syntax-rules ()
    ((_ continuation body ...) (%shift (lambda (continuation) body ...)))))
