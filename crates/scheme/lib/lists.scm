;;; The list procedures of R7RS that call procedures, or that are faster as loops in a trace.

(define (%end-of-list who rest list result)
  (if (null? rest) result (%expected who "a list" list)))

;; The cars of the lists in front of `tail`, or #f if one of the lists has ended.
(define (%cars lists tail)
  (cond ((null? lists) tail)
        ((pair? (car lists))
         (let ((others (%cars (cdr lists) tail)))
           (and others (cons (caar lists) others))))
        ((null? (car lists)) #f)
        (else (%expected "map" "a list" (car lists)))))

(define (%cdrs lists)
  (if (null? lists) '() (cons (cdar lists) (%cdrs (cdr lists)))))

;; It changes no pair, so a continuation captured in `f` can be resumed many times.
(define map
  (case-lambda
    ((f list)
     (let loop ((rest list))
       (if (pair? rest)
           (let ((head (f (car rest))))
             (cons head (loop (cdr rest))))
           (%end-of-list "map" rest list '()))))
    ((f list1 list2)
     (let loop ((rest1 list1) (rest2 list2))
       (cond ((not (pair? rest1)) (%end-of-list "map" rest1 list1 '()))
             ((not (pair? rest2)) (%end-of-list "map" rest2 list2 '()))
             (else (let ((head (f (car rest1) (car rest2))))
                     (cons head (loop (cdr rest1) (cdr rest2))))))))
    ((f list . lists)
     (let loop ((lists (cons list lists)))
       (let ((arguments (%cars lists '())))
         (if arguments
             (let ((head (apply f arguments)))
               (cons head (loop (%cdrs lists))))
             '()))))))

(define for-each
  (case-lambda
    ((f list)
     (let loop ((rest list))
       (cond ((pair? rest) (f (car rest)) (loop (cdr rest)))
             ((not (null? rest)) (%expected "for-each" "a list" list)))))
    ((f list1 list2)
     (let loop ((rest1 list1) (rest2 list2))
       (cond ((not (pair? rest1)) (%end-of-list "for-each" rest1 list1 (if #f #f)))
             ((not (pair? rest2)) (%end-of-list "for-each" rest2 list2 (if #f #f)))
             (else (f (car rest1) (car rest2)) (loop (cdr rest1) (cdr rest2))))))
    ((f list . lists)
     (let loop ((lists (cons list lists)))
       (let ((arguments (%cars lists '())))
         (when arguments
           (apply f arguments)
           (loop (%cdrs lists))))))))

(define (list-tail list count)
  (let loop ((rest list) (left count))
    (cond ((eq? left 0) rest)
          ((and (pair? rest) (> left 0)) (loop (cdr rest) (- left 1)))
          (else (error "list-tail: the index is out of range:" count list)))))

(define (%pair-at who list index)
  (let loop ((rest list) (left index))
    (cond ((not (and (pair? rest) (>= left 0)))
           (error (string-append who ": the index is out of range:") index list))
          ((eq? left 0) rest)
          (else (loop (cdr rest) (- left 1))))))

(define (list-ref list index) (car (%pair-at "list-ref" list index)))

(define (list-set! list index value) (set-car! (%pair-at "list-set!" list index) value))

;; Each of these runs inline for a while. It then leaves the work to the primitive, which
;; detects cycles and says what is wrong with a list.

(define (length list)
  (let loop ((rest list) (count 0))
    (cond ((null? rest) count)
          ((and (pair? rest) (< count 100000)) (loop (cdr rest) (+ count 1)))
          (else (%length list)))))

(define (reverse list)
  (let loop ((rest list) (reversed '()) (fuel 100000))
    (cond ((null? rest) reversed)
          ((and (pair? rest) (> fuel 0)) (loop (cdr rest) (cons (car rest) reversed) (- fuel 1)))
          (else (%reverse list)))))

(define (memq x list)
  (let loop ((rest list) (fuel 1000))
    (cond ((null? rest) #f)
          ((or (not (pair? rest)) (eq? fuel 0)) (%memq x rest))
          ((eq? x (car rest)) rest)
          (else (loop (cdr rest) (- fuel 1))))))

(define (%equals-only-itself? x)
  (or (%fixnum? x) (symbol? x) (char? x)))

(define (memv x list)
  (if (%equals-only-itself? x) (memq x list) (%memv x list)))

(define member
  (case-lambda
    ((x list) (if (%equals-only-itself? x) (memq x list) (%member x list)))
    ((x list same?)
     (let loop ((rest list))
       (cond ((not (pair? rest)) (%end-of-list "member" rest list #f))
             ((same? x (car rest)) rest)
             (else (loop (cdr rest))))))))

(define (assq key alist)
  (let loop ((rest alist) (fuel 1000))
    (cond ((null? rest) #f)
          ((or (not (pair? rest)) (not (pair? (car rest))) (eq? fuel 0)) (%assq key rest))
          ((eq? key (caar rest)) (car rest))
          (else (loop (cdr rest) (- fuel 1))))))

(define (assv key alist)
  (if (%equals-only-itself? key) (assq key alist) (%assv key alist)))

(define assoc
  (case-lambda
    ((key alist) (if (%equals-only-itself? key) (assq key alist) (%assoc key alist)))
    ((key alist same?)
     (let loop ((rest alist))
       (cond ((not (pair? rest)) (%end-of-list "assoc" rest alist #f))
             ((same? key (caar rest)) (car rest))
             (else (loop (cdr rest))))))))

;;; The numeric procedures that return two values.

(define (floor/ dividend divisor)
  (values (floor-quotient dividend divisor) (floor-remainder dividend divisor)))

(define (truncate/ dividend divisor)
  (values (truncate-quotient dividend divisor) (truncate-remainder dividend divisor)))

(define (exact-integer-sqrt n)
  (let ((root (%exact-integer-sqrt n)))
    (values root (- n (* root root)))))
