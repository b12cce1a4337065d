;;; A stand-in for the library (chibi test): the forms that chibi-scheme's R7RS tests use.

(define-library (chibi test)
  (export test test-assert test-error test-values test-begin test-end)
  (import (scheme base) (scheme complex) (scheme write))
  (begin
    (define passed 0)
    (define failed 0)
    (define open-groups 0)

    ;; The suite gives inexact results to a few digits only.
    (define tolerance 1e-5)

    (define (close? expected actual)
      (if (or (zero? expected) (zero? actual))
          (< (abs (- expected actual)) tolerance)
          (< (abs (- expected actual)) (* tolerance (max (abs expected) (abs actual))))))

    (define (matches? expected actual)
      (cond ((equal? expected actual) #t)
            ((not (and (number? expected) (number? actual) (inexact? expected))) #f)
            ((real? expected) (and (real? actual) (close? expected actual)))
            (else (and (matches? (real-part expected) (real-part actual))
                       (matches? (imag-part expected) (imag-part actual))))))

    (define (fail! name . details)
      (set! failed (+ failed 1))
      (display "FAILED ")
      (write name)
      (for-each (lambda (detail) (display " ") (write detail)) details)
      (newline))

    (define (check name same? expected-thunk actual-thunk)
      (guard (condition (#t (fail! name 'raised condition)))
        (let* ((expected (expected-thunk)) (actual (actual-thunk)))
          (if (same? expected actual)
              (set! passed (+ passed 1))
              (fail! name 'expected expected 'got actual)))))

    (define (all-match? expected actual)
      (if (and (pair? expected) (pair? actual))
          (and (matches? (car expected) (car actual)) (all-match? (cdr expected) (cdr actual)))
          (and (null? expected) (null? actual))))

    (define-syntax test
      (syntax-rules ()
        ((_ name expected form) (check name matches? (lambda () expected) (lambda () form)))
        ((_ expected form) (test 'form expected form))))

    (define-syntax test-assert
      (syntax-rules ()
        ((_ name form) (test name #t (and form #t)))
        ((_ form) (test-assert 'form form))))

    (define-syntax test-error
      (syntax-rules ()
        ((_ name form) (test name 'error (guard (condition (#t 'error)) form 'no-error)))
        ((_ form) (test-error 'form form))))

    (define-syntax test-values
      (syntax-rules ()
        ((_ expected form)
         (check 'form
                all-match?
                (lambda () (call-with-values (lambda () expected) list))
                (lambda () (call-with-values (lambda () form) list))))))

    (define (test-begin . name) (set! open-groups (+ open-groups 1)))

    (define (test-end . name)
      (set! open-groups (- open-groups 1))
      (when (zero? open-groups)
        (for-each display (list passed " passed, " failed " failed\n"))))))
