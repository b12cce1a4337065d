;; (tenter linklet), and the `program` form of the linklet model.

(define-record-type %linklet-object
  (%make-linklet ticket)
  linklet?
  (ticket %linklet-ticket))

(define-record-type %instance
  (%make-instance name ticket)
  instance?
  (name instance-name)
  (ticket %instance-ticket))

(define (%ticket-of-instance instance)
  (unless (instance? instance)
    (error "expected an instance, but got" instance))
  (%instance-ticket instance))

(define (compile-linklet form)
  (%make-linklet (%compile-linklet form)))

;; (make-instance name [data [mode variable-name value ...]]), as in Racket.
(define (make-instance name . options)
  (let ((ticket (%new-instance)))
    (when (> (length options) 2)
      (do ((variables (cddr options) (cddr variables)))
          ((null? variables))
        (when (null? (cdr variables))
          (error "`make-instance` got no value for" (car variables)))
        (%instance-add! ticket (car variables) (cadr variables) (cadr options))))
    (%make-instance name ticket)))

(define instantiate-linklet
  (case-lambda
    ((linklet imports) (instantiate-linklet linklet imports #f))
    ((linklet imports target)
     (unless (linklet? linklet)
       (error "expected a linklet, but got" linklet))
     (if target
         ((%link (%linklet-ticket linklet)
                 (map %ticket-of-instance imports)
                 (%ticket-of-instance target)))
         (let ((instance (make-instance 'linklet)))
           (instantiate-linklet linklet imports instance)
           instance)))))

(define %absent '(absent))

(define (instance-variable-value instance name . fallback)
  (let ((value (%instance-ref (%ticket-of-instance instance) name %absent)))
    (cond ((not (eq? value %absent)) value)
          ((null? fallback) (error "the instance has no value for" name))
          ((procedure? (car fallback)) ((car fallback)))
          (else (car fallback)))))

(define (instance-variable-names instance)
  (%instance-names (%ticket-of-instance instance)))

;;; What the model's core language has and Scheme has not

(define (%add1 number) (+ number 1))

(define (%sub1 number) (- number 1))

(define %true #t)

(define %false #f)

(define-syntax %raises
  (syntax-rules ()
    ((_ reason) (error "the program raises" 'reason))))

;;; Programs

(define-syntax %program
  (syntax-rules (use-linklets)
    ((_ (use-linklets (name linklet) ...) form ... last)
     (let ((name linklet) ...) (%program-body form ... last)))))

(define-syntax %program-body
  (syntax-rules (let-inst)
    ((_) (%void))
    ((_ (let-inst name instance) form ...) (let ((name instance)) (%program-body form ...)))
    ((_ last) last)
    ((_ first form ...) (begin first (%program-body form ...)))))

(define-syntax %linklet-form
  (syntax-rules ()
    ((_ part ...) (%make-linklet (%linklet part ...)))))

(define-syntax %instance-form
  (syntax-rules ()
    ((_ (export ...) (name value) ...)
     (apply make-instance 'instance #f #f (append (list 'name value) ...)))))

(define-syntax %instantiate-form
  (syntax-rules (|#:target|)
    ((_ linklet import ... |#:target| target) (instantiate-linklet linklet (list import ...) target))
    ((_ linklet import ...) (instantiate-linklet linklet (list import ...)))))

(define-syntax %variable-value-form
  (syntax-rules ()
    ((_ instance name) (instance-variable-value instance 'name))))

(define (%show-program-result result)
  (display (cond ((boolean? result) (if result "true" "false"))
                 ((eq? result (%void)) "(void)")
                 ((procedure? result) "closure")
                 (else result)))
  (newline))
