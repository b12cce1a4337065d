;;; As much of R7RS as the benchmarks need, for Chez Scheme. It uses Chez's own procedures
;;; wherever they exist, so that its compiler can inline them.

(library (scheme base)
  (export * + - ... / < <= = => > >= _ abs and append apply assoc assq assv begin binary-port?
    boolean=? boolean? bytevector bytevector-copy bytevector-copy! bytevector-length
    bytevector-u8-ref bytevector-u8-set! bytevector? caar cadr call-with-current-continuation
    call-with-port call-with-values call/cc car case cdar cddr cdr ceiling char->integer
    char-ready? char<=? char<? char=? char>=? char>? char? close-input-port close-output-port
    close-port complex? cond cons current-error-port current-input-port current-output-port define
    define-record-type define-syntax define-values denominator do dynamic-wind else eof-object
    eof-object? eq? equal? eqv? error even? exact exact-integer-sqrt exact-integer? exact? expt
    floor flush-output-port for-each gcd get-output-string guard if include inexact inexact?
    input-port? integer->char integer? lambda lcm length let let* let*-values let-syntax let-values
    letrec letrec* letrec-syntax list list->string list->vector list-copy list-ref list-tail list?
    make-bytevector make-list make-parameter make-string make-vector map max member memq memv min
    modulo negative? newline not null? number->string number? numerator odd? open-input-string
    open-output-string or output-port? pair? parameterize peek-char port? positive? procedure?
    quasiquote quote quotient raise raise-continuable rational? rationalize read-char read-line
    real? remainder reverse round set! set-car! set-cdr! square string string->list string->number
    string->symbol string->utf8 string-append string-copy string-copy! string-fill! string-for-each
    string-length string-ref string-set! string<=? string<? string=? string>=? string>? string?
    substring symbol->string symbol=? symbol? syntax-error syntax-rules textual-port? truncate
    unless unquote unquote-splicing utf8->string values vector vector->list vector-copy
    vector-fill! vector-for-each vector-length vector-map vector-ref vector-set! vector? when
    with-exception-handler write-char write-string zero?)
  (import (rename (chezscheme) (define-record-type chez:define-record-type)))

  ;; A constructor takes all the fields in their order, as it does in every benchmark.
  (define-syntax define-record-type
    (lambda (form)
      (define (field clause)
        (syntax-case clause ()
          ((name get) #'(immutable name get))
          ((name get set) #'(mutable name get set))))
      (syntax-case form ()
        ((_ type (make argument ...) is? clause ...)
         #`(chez:define-record-type (type make is?)
             (nongenerative)
             (sealed #t)
             (fields #,@(map field #'(clause ...))))))))

  (define (exact-integer? x) (or (fixnum? x) (bignum? x)))
  (define (read-line port) (get-line port))
  (define (square x) (* x x))
  (define (write-string string port) (put-string port string)))
