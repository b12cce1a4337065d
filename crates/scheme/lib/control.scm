;; Control, on three instructions: (%capture) is the continuation of the procedure that it stands
;; in, (%resume k value) returns to one, and (%tail-apply procedure list) spreads a list.

;;; Calls and values

(define apply
  (case-lambda
    ((procedure arguments) (%tail-apply procedure arguments))
    ((procedure first arguments) (%tail-apply procedure (cons first arguments)))
    ((procedure first . others)
     (%tail-apply procedure
                  (let spread ((first first) (others others))
                    (if (null? others) first (cons first (spread (car others) (cdr others)))))))))

(define (call-with-values producer consumer)
  (let ((result (producer)))
    (cond ((not (%values? result)) (consumer result))
          ((eq? (%values-count result) 2)
           (consumer (%values-ref result 0) (%values-ref result 1)))
          (else (%tail-apply consumer (%values->list result))))))

(define (%no-clauses . arguments)
  (error "a case-lambda without clauses takes no arguments, not even" arguments))

;;; Continuations

;; The dynamic extents that control is in, innermost first. A dynamic-wind is a pair of its before
;; and after thunks; a reset is a pair of #f and its continuation.
(define %winders '())

(define (call-with-current-continuation receiver)
  (let ((k (%capture)) (winders %winders))
    (define continuation
      (case-lambda
        ((value)
         (unless (eq? winders %winders) (%travel-to winders))
         (%resume k value))
        (results (continuation (apply values results)))))
    (receiver continuation)))

(define call/cc call-with-current-continuation)

(define (dynamic-wind before thunk after)
  (%enter (cons (cons before after) %winders))
  (let ((result (thunk)))
    (%leave)
    result))

(define (%enter winders)
  (let ((before (caar winders)))
    (when before (before))
    (set! %winders winders)))

(define (%leave)
  (let ((extent (car %winders)))
    (set! %winders (cdr %winders))
    (when (car extent) ((cdr extent)))))

(define (%travel-to goal)
  (let travel ((goal goal) (excess (- (length %winders) (length goal))))
    (cond ((eq? goal %winders))
          ((> excess 0) (%leave) (travel goal (- excess 1)))
          (else (travel (cdr goal) (+ excess 1)) (%enter goal)))))

(define (%unwind-all)
  (%travel-to '()))

(define (exit . status)
  (%unwind-all)
  (apply emergency-exit status))

;;; Delimited continuations

;; The continuation of a reset gets a thunk, so that shift's body can run without the frames that
;; it has captured.
(define (%reset thunk)
  ((%with-prompt thunk)))

(define (%with-prompt thunk)
  (%enter (cons (cons #f (%capture)) %winders))
  (let ((result (thunk)))
    (%leave-prompt (lambda () result))))

(define (%leave-prompt thunk)
  (let ((k (cdar %winders)))
    (%leave)
    (%resume k thunk)))

(define (%shift receiver)
  (let ((k (%capture)))
    (let check ((winders %winders))
      (cond ((null? winders) (error "shift is used outside any reset"))
            ((caar winders) (check (cdr winders)))))
    (let unwind ((extents '()))
      (define (continuation . results)
        (%reset (lambda ()
                  (for-each (lambda (extent) (%enter (cons extent %winders))) extents)
                  (%resume k (apply values results)))))
      (let ((extent (car %winders)))
        (cond ((car extent) (%leave) (unwind (cons extent extents)))
              (else (%leave-prompt (lambda () (%reset (lambda () (receiver continuation)))))))))))

;;; Parameters

;; Only parameterize has this to give to a parameter.
(define %parameter-key '(key))

(define (make-parameter initial . converter)
  (let* ((convert (if (pair? converter) (car converter) values))
         (value (convert initial)))
    (define parameter
      (case-lambda
        (() value)
        (request
         (cond ((not (eq? (car request) %parameter-key))
                (error "a parameter takes no arguments, but got" request))
               ((null? (cdr request)) convert)
               (else (set! value (cadr request)))))))
    parameter))

(define (%parameterize parameters given thunk)
  (define (convert parameter value)
    (unless (%parameter? parameter)
      (error "`parameterize` expected a parameter, but got" parameter))
    ((parameter %parameter-key) value))
  (define (swap! parameters others)
    (map (lambda (parameter other)
           (let ((old (parameter)))
             (parameter %parameter-key other)
             old))
         parameters others))
  (let ((inside (map convert parameters given)) (outside '()))
    ;; Undone in reverse, in case a parameter is named twice.
    (dynamic-wind (lambda () (set! outside (swap! parameters inside)))
                  thunk
                  (lambda () (set! inside (reverse (swap! (reverse parameters) (reverse outside))))))))

;;; Exceptions

(define-record-type %error-object
  (%make-error kind message irritants)
  error-object?
  (kind %error-kind)
  (message error-object-message)
  (irritants error-object-irritants))

(define (file-error? object)
  (and (error-object? object) (eq? (%error-kind object) 'file)))

(define (read-error? object)
  (and (error-object? object) (eq? (%error-kind object) 'read)))

;; Innermost first. The VM's own errors need to come here only in programs that use this.
(define %handlers
  (begin
    (%on-fault (lambda (fault) (raise (%make-error (car fault) (cadr fault) (cddr fault)))))
    '()))

(define (%with-handlers inside thunk)
  (define (swap!)
    (let ((outside %handlers))
      (set! %handlers inside)
      (set! inside outside)))
  (dynamic-wind swap! thunk swap!))

(define (with-exception-handler handler thunk)
  (unless (procedure? handler)
    (error "`with-exception-handler` expected a procedure, but got" handler))
  (%with-handlers (cons handler %handlers) thunk))

(define (%signal condition after-handler)
  (let ((handlers %handlers))
    (cond ((pair? handlers)
           (%with-handlers (cdr handlers) (lambda () (after-handler ((car handlers) condition)))))
          ((error-object? condition)
           (%uncaught (error-object-message condition) (error-object-irritants condition)))
          (else (%uncaught "uncaught exception:" (list condition))))))

(define (raise-continuable condition)
  (%signal condition (lambda (result) result)))

(define (raise condition)
  (%signal condition (lambda (result) (error "an exception handler returned from" condition))))

(define (error message . irritants)
  (raise (%make-error 'general message irritants)))

;; The clauses run outside the body's extent. If none applies, the condition is raised again where
;; it came from.
(define (%guard body clauses)
  ((call-with-current-continuation
    (lambda (leave)
      (with-exception-handler
       (lambda (condition)
         (call-with-current-continuation
          (lambda (come-back)
            (leave (lambda () (clauses condition come-back)))))
         (raise-continuable condition))
       (lambda ()
         (let ((result (body)))
           (lambda () result))))))))

;;; Promises

;; The state is (#t . value) or (#f . thunk). Forcing a chain makes its promises share one state.
(define-record-type %promise
  (%make-promise state)
  promise?
  (state %promise-state %set-promise-state!))

(define (make-promise value)
  (if (promise? value) value (%make-promise (cons #t value))))

(define (force promise)
  (if (promise? promise)
      (let again ()
        (let ((state (%promise-state promise)))
          (if (car state)
              (cdr state)
              (let* ((next (make-promise ((cdr state))))
                     (state (%promise-state promise)))
                (unless (car state)
                  (set-car! state (car (%promise-state next)))
                  (set-cdr! state (cdr (%promise-state next)))
                  (%set-promise-state! next state))
                (again)))))
      promise))

;;; Evaluation

(define-record-type %environment
  (%make-environment ticket)
  %environment?
  (ticket %environment-ticket))

;; Anything but a ticket stands for the interaction environment.
(define %interaction (%make-environment 0))

(define (interaction-environment)
  %interaction)

(define (environment . import-sets)
  (%make-environment (%new-environment import-sets)))

(define (scheme-report-environment . version)
  (environment '(scheme r5rs)))

(define (null-environment . version)
  (environment '(only (scheme base) and begin case cond define define-syntax do else => if lambda
                      let let* let-syntax letrec letrec-syntax or quasiquote quote set!
                      syntax-rules unquote unquote-splicing)
               '(only (scheme lazy) delay)))

(define eval
  (case-lambda
    ((form) (eval form %interaction))
    ((form environment)
     (unless (%environment? environment)
       (error "`eval` expected an environment, but got" environment))
     ((%compile form (%environment-ticket environment))))))

(define (load file . environment)
  (call-with-input-file file
    (lambda (port)
      (do ((form (read port) (read port)))
          ((eof-object? form))
        (apply eval form environment)))))

(define (%void . ignored)
  (if #f #f))

(define (%show-result result)
  (for-each (lambda (value)
              (unless (eq? value (%void))
                (write value)
                (newline)))
            (%values->list result)))
