;; The natives of SLIPT that are not Scheme's. SLIPT's NAME is %slipt-NAME here.

(define %slipt-void %void)

(define %slipt-add1 %add1)

(define %slipt-sub1 %sub1)

;; A SLIPT closure is no procedure of the host.
(define (%slipt-procedure? value)
  (%built-in? value))

(define (%slipt-make-base-namespace)
  'namespace)

;; Interpreters evaluate a name at each use of a native, so a name is compiled only once.
(define %natives-by-name '())

(define %native-named
  (elidable (lambda (name)
              (cond ((assq name %natives-by-name) => cdr)
                    (else (let ((native ((%compile-slipt name))))
                            (set! %natives-by-name (cons (cons name native) %natives-by-name))
                            native))))))

(define (%slipt-eval form . namespace)
  (if (symbol? form) (%native-named form) ((%compile-slipt form))))

(define %random-state 1)

;; Park and Miller's generator, from a fixed seed.
(define (%slipt-random bound)
  (unless (and (exact-integer? bound) (positive? bound))
    (error "`random` expected a positive integer, but got" bound))
  (set! %random-state (modulo (* %random-state 48271) 2147483647))
  (quotient (* %random-state bound) 2147483647))

(define (%slipt-printf format . arguments)
  (let next ((characters (string->list format)) (arguments arguments))
    (define (show print)
      (when (null? arguments)
        (error "`printf` has too few arguments for" format))
      (print (car arguments))
      (next (cddr characters) (cdr arguments)))
    (cond ((null? characters) (%void))
          ((and (eqv? (car characters) #\~) (pair? (cdr characters)))
           (case (char-downcase (cadr characters))
             ((#\a) (show display))
             ((#\s #\v) (show write))
             ((#\n #\%) (newline) (next (cddr characters) arguments))
             ((#\~) (write-char #\~) (next (cddr characters) arguments))
             (else (error "`printf` does not know the directive" (cadr characters)))))
          (else (write-char (car characters)) (next (cdr characters) arguments)))))
