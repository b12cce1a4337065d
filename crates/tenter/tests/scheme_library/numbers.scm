;; The edges of fixnums
(check (+ 1152921504606846975 1) => 1152921504606846976)
(check (- -1152921504606846976) => 1152921504606846976)
(check (abs -1152921504606846976) => 1152921504606846976)
(check (quotient -1152921504606846976 -1) => 1152921504606846976)
(check (/ -1152921504606846976 -1) => 1152921504606846976)
(check (eq? (- (expt 2 64) (expt 2 64) -5) 5) => #t)
(check (* 4294967296 4294967296) => 18446744073709551616)

;; Division
(check (floor/ (- (expt 10 20)) 7) => -14285714285714285715 5)
(check (truncate/ (- (expt 10 20)) 7) => -14285714285714285714 -2)
(check (modulo 13 -4.0) => -3.0)
(check (list (/ 6 4) (/ 6 -3) (/ 2) (/ 1 0.0)) => (3/2 -2 1/2 +inf.0))
(check (complaint (/ 1.5 0)) => "/: division by zero")
(check (complaint (modulo 1 0)) => "modulo: division by zero")
(check (list (gcd) (gcd 0 -4) (gcd 12 18.0) (lcm 4 -6) (lcm 3 0)) => (0 4 6.0 12 0))
(check (exact-integer-sqrt (+ (expt 10 40) 3)) => 100000000000000000000 3)
(check (map odd? (list (- -1 (expt 2 70)) (- (expt 2 70)) 3.0)) => (#t #f #t))

;; Comparison does not round.
(check (= 9007199254740993 9007199254740992.0) => #f)
(check (< 9007199254740992.0 9007199254740993 1e300 (expt 10 400) +inf.0) => #t)
(check (list (< 1/3 +nan.0) (>= 1/3 +nan.0) (max 1 +nan.0 2) (max 1 2.0 3)) => (#f #f +nan.0 3.0))
(check (list (eqv? +nan.0 (- +inf.0 +inf.0)) (eqv? 0.0 -0.0) (eqv? 1e200 (* 1e200 1))) => (#t #f #t))
(check (eqv? (expt 3 50) (expt 3 50)) => #t)
(check (complaint (< 1 2 'x)) => "<: expected a real number, but got")

;; Rounding and exactness
(check (map round '(5/2 7/2 -5/2 -7/2 2.5 -0.4 8/3)) => (2 4 -2 -4 2.0 -0.0 3))
(check (list (floor -1/2) (ceiling -1/2) (truncate -3/2)) => (-1 0 -1))
(check (list (exact 0.375) (exact 1e20) (inexact 1/3)) => (3/8 100000000000000000000 .3333333333333333))
(check (inexact (/ (expt 10 400) (+ (expt 10 399) 1))) => 10.0)
(check (list (rationalize 22/7 1/5) (rationalize -0.26 0.02) (rationalize 1 2)) => (3 -0.25 0))
(check (complaint (exact +inf.0)) => "exact: expected a finite number, but got")
(check (* 0 1.5) => 0.0)

;; Powers and complex numbers
(check (map sqrt '(16/9 -4 -2.25 3+4i 2)) => (4/3 +2i 0.0+1.5i 2+i 1.4142135623730951))
(check (sqrt (+ (expt 4 600) 1)) => 4.149515568880993e180)
(check (< 921.03 (log (expt 10 400)) 921.04) => #t)
(check (list (expt 2/3 -2) (expt 0 0) (expt 0.0 0) (expt 1+i 4) (expt 4 0.5)) => (9/4 1 1.0 -4 2.0))
(check (list (expt -1 (+ (expt 10 30) 1)) (expt +i (expt 10 30)) (expt 0 (expt 10 30))) => (-1 1 0))
(check (list (* 1+2i 1-2i) (/ 1+2i 3+4i) (+ 1.0+2.0i 1/2)) => (5 11/25+2/25i 1.5+2.0i))
(check (list (magnitude 3+4i) (real? 1.0+0.0i) (= 1.0+0.0i 1)) => (5 #f #t))
(check (complaint (expt 7 (expt 10 12)))
       => "expt: the result is too large: exact numbers are limited to 268435456 bits")

;; Text
(check (map string->number '("#xFF" "#e1.25" "#i1/4" "1e2" "-.5" "+i" "1e-2-1e+1i" "#b-101/10"))
       => (255 5/4 0.25 100.0 -0.5 0+1i 0.01-10.0i -5/2))
(check (map string->number '("" "+" "." "1/0" "1e" "1_0" "inf" "#e+inf.0" "#x#x1" "1+" "#e1e9999999999"))
       => (#f #f #f #f #f #f #f #f #f #f #f))
(check (map number->string '(1e21 -0.0 +nan.0 1/2-i 0.1)) => ("1.0e+21" "-0.0" "+nan.0" "1/2-i" "0.1"))
(check (list (number->string -255 16) (number->string 2.75 2)) => ("-ff" "10.11"))
(check (string->number (number->string 0.1 3) 3) => 0.1)
