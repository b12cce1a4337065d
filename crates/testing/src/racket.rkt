;; Reads `program` forms and terms of Racket Core, and prints one line for each.
;; Every local variable must have a name of its own, or Racket may take it for a linklet's.
#lang racket/base
(require racket/linklet racket/match)

(define (translate form)
  (match form
    ['true #t]
    ['false #f]
    [`(raises ,_) '(error "raised")]
    [(? list?) (map translate form)]
    [_ form]))

;; Racket loses a simple last expression that follows a constant, unless a call stands between.
(define (with-barrier body)
  (match body
    [(list earlier ... last) `(,@earlier (dynamic-wind void void void) ,last)]
    [_ body]))

(define (run top named)
  (define (again part) (run part named))
  (define (start linklet imports . target)
    (match-define (cons compiled wanted) (again linklet))
    (unless (= wanted (length imports)) (error "wrong number of instances"))
    (apply instantiate-linklet compiled (map again imports) (map again target)))
  (match top
    [(? symbol?) (hash-ref named top)]
    [`(linklet ,imports ,exports ,@body)
     (cons (compile-linklet `(linklet ,imports ,exports ,@(with-barrier body))) (length imports))]
    [`(linklet-instance ,_ (,names ,values) ...)
     (apply make-instance 'instance #f #f (apply append (map list names values)))]
    [`(instantiate ,linklet ,imports ... #:target ,target) (start linklet imports target)]
    [`(instantiate ,linklet ,imports ...) (start linklet imports)]
    [`(instance-variable-value ,instance ,name) (instance-variable-value (again instance) name)]
    [`(let-inst ,name ,instance) (hash-set! named name (again instance))]
    [`(program (use-linklets (,names ,linklets) ...) ,@tops)
     (for ([name names] [linklet linklets]) (hash-set! named name (again linklet)))
     (for/last ([top tops]) (again top))]))

(define namespace (make-base-namespace))

(define (evaluate form)
  (match (translate form)
    [(and program (cons 'program _)) (run program (make-hasheq))]
    [term (eval term namespace)]))

(for ([form (in-port read)])
  (displayln (with-handlers ([exn:fail? (lambda (_) 'stuck)])
               (match (evaluate form)
                 [#t 'true]
                 [#f 'false]
                 [(? void?) "(void)"]
                 [(? procedure?) 'closure]
                 [number number]))))
