;;; SRFI 1, the list library. Where it allows a procedure to reuse its argument's pairs, most here
;;; make new ones.

;;; Constructors

(define (xcons rest first) (cons first rest))

(define (cons* first . rest)
  (let loop ((first first) (rest rest))
    (if (pair? rest) (cons first (loop (car rest) (cdr rest))) first)))

(define (%require-count who count)
  (unless (and (exact-integer? count) (>= count 0))
    (%expected who "an exact integer that is not negative" count)))

(define (list-tabulate count f)
  (%require-count "list-tabulate" count)
  (do ((index (- count 1) (- index 1)) (list '() (cons (f index) list)))
      ((< index 0) list)))

(define (circular-list first . rest)
  (let ((list (cons first rest)))
    (set-cdr! (last-pair list) list)
    list))

(define iota
  (case-lambda
    ((count) (iota count 0 1))
    ((count start) (iota count start 1))
    ((count start step)
     (%require-count "iota" count)
     (do ((index (- count 1) (- index 1)) (list '() (cons (+ start (* index step)) list)))
         ((< index 0) list)))))

;;; Predicates

(define (proper-list? x) (list? x))
(define (dotted-list? x) (not (or (list? x) (circular-list? x))))
(define (not-pair? x) (not (pair? x)))

(define (null-list? list)
  (if (pair? list) #f (%end-of-list "null-list?" list list #t)))

(define (list= same? . lists)
  (define (same-lists? a b)
    (if (null-list? a)
        (null-list? b)
        (and (not (null-list? b)) (same? (car a) (car b)) (same-lists? (cdr a) (cdr b)))))
  (or (null? lists) (every same-lists? lists (cdr lists))))

;;; Selectors

(define (first list) (car list))
(define (second list) (cadr list))
(define (third list) (caddr list))
(define (fourth list) (cadddr list))
(define (fifth list) (list-ref list 4))
(define (sixth list) (list-ref list 5))
(define (seventh list) (list-ref list 6))
(define (eighth list) (list-ref list 7))
(define (ninth list) (list-ref list 8))
(define (tenth list) (list-ref list 9))

(define (car+cdr pair) (values (car pair) (cdr pair)))

(define (take list count)
  (let loop ((rest list) (left count))
    (cond ((eq? left 0) '())
          ((and (pair? rest) (> left 0)) (cons (car rest) (loop (cdr rest) (- left 1))))
          (else (error "take: the count is out of range:" count list)))))

(define (drop list count) (list-tail list count))

(define (take-right list count)
  (do ((lead (drop list count) (cdr lead)) (rest list (cdr rest)))
      ((not (pair? lead)) rest)))

(define (drop-right list count)
  (let loop ((lead (drop list count)) (rest list))
    (if (pair? lead) (cons (car rest) (loop (cdr lead) (cdr rest))) '())))

(define (take! list count)
  (cond ((eq? count 0) '())
        (else (set-cdr! (%pair-at "take!" list (- count 1)) '()) list)))

(define (drop-right! list count) (drop-right list count))
(define (split-at list count) (values (take list count) (drop list count)))
(define (split-at! list count) (split-at list count))

(define (last-pair list)
  (if (pair? (cdr list)) (last-pair (cdr list)) list))

(define (last list) (car (last-pair list)))

;;; Length, append, reverse, zip and count

(define (length+ list) (and (not (circular-list? list)) (length list)))

(define (append! . lists)
  (reduce-right (lambda (list tail)
                  (cond ((null-list? list) tail)
                        (else (set-cdr! (last-pair list) tail) list)))
                '()
                lists))

(define (concatenate lists) (reduce-right append '() lists))
(define (concatenate! lists) (apply append! lists))
(define (reverse! list) (reverse list))

(define (append-reverse reversed tail)
  (if (null-list? reversed) tail (append-reverse (cdr reversed) (cons (car reversed) tail))))

(define (append-reverse! reversed tail) (append-reverse reversed tail))

(define (zip first . rest) (apply map list first rest))
(define (unzip1 lists) (map car lists))
(define (unzip2 lists) (values (map car lists) (map cadr lists)))
(define (unzip3 lists) (values (map car lists) (map cadr lists) (map caddr lists)))

(define (unzip4 lists)
  (values (map car lists) (map cadr lists) (map caddr lists) (map cadddr lists)))

(define (unzip5 lists)
  (values (map car lists) (map cadr lists) (map caddr lists) (map cadddr lists) (map fifth lists)))

(define count
  (case-lambda
    ((test list)
     (do ((rest list (cdr rest)) (total 0 (if (test (car rest)) (+ total 1) total)))
         ((null-list? rest) total)))
    ((test list . lists) (count values (apply map test list lists)))))

;;; Fold, unfold and map

(define fold
  (case-lambda
    ((f result list)
     (do ((rest list (cdr rest)) (result result (f (car rest) result)))
         ((null-list? rest) result)))
    ((f result first . rest)
     (let loop ((lists (cons first rest)) (result result))
       (let ((arguments (%cars lists (list result))))
         (if arguments (loop (%cdrs lists) (apply f arguments)) result))))))

(define fold-right
  (case-lambda
    ((f result list)
     (let loop ((rest list))
       (if (null-list? rest) result (f (car rest) (loop (cdr rest))))))
    ((f result first . rest)
     (let loop ((lists (cons first rest)))
       (if (any null-list? lists)
           result
           (apply f (%cars lists (list (loop (%cdrs lists))))))))))

(define (pair-fold f result first . rest)
  (let loop ((lists (cons first rest)) (result result))
    (if (any null-list? lists)
        result
        (let ((tails (%cdrs lists)))
          (loop tails (apply f (append lists (list result))))))))

(define (pair-fold-right f result first . rest)
  (let loop ((lists (cons first rest)))
    (if (any null-list? lists)
        result
        (apply f (append lists (list (loop (%cdrs lists))))))))

(define (reduce f identity list)
  (if (null-list? list) identity (fold f (car list) (cdr list))))

(define (reduce-right f identity list) (reduce f identity (reverse list)))

(define unfold
  (case-lambda
    ((done? element next seed) (unfold done? element next seed (lambda (seed) '())))
    ((done? element next seed make-tail)
     (let loop ((seed seed))
       (if (done? seed)
           (make-tail seed)
           (let ((head (element seed)))
             (cons head (loop (next seed)))))))))

(define unfold-right
  (case-lambda
    ((done? element next seed) (unfold-right done? element next seed '()))
    ((done? element next seed tail)
     (let loop ((seed seed) (list tail))
       (if (done? seed)
           list
           (let ((head (element seed)))
             (loop (next seed) (cons head list))))))))

(define append-map
  (case-lambda
    ((f list) (concatenate (map f list)))
    ((f list . lists) (concatenate (apply map f list lists)))))

(define (append-map! f list . lists) (concatenate! (apply map f list lists)))

(define (map! f list . lists)
  (pair-for-each (lambda (pair results) (set-car! pair (car results)))
                 list
                 (apply map f list lists))
  list)

(define (map-in-order f list . lists) (apply map f list lists))

(define (pair-for-each f list . lists)
  (let loop ((lists (cons list lists)))
    (unless (any null-list? lists)
      (let ((tails (%cdrs lists)))
        (apply f lists)
        (loop tails)))))

(define filter-map
  (case-lambda
    ((f list)
     (let loop ((rest list))
       (cond ((null-list? rest) '())
             ((f (car rest)) => (lambda (head) (cons head (loop (cdr rest)))))
             (else (loop (cdr rest))))))
    ((f list . lists) (filter values (apply map f list lists)))))

;;; Filtering and partitioning

(define (filter keep? list)
  (let loop ((rest list))
    (cond ((not (pair? rest)) (%end-of-list "filter" rest list '()))
          ((keep? (car rest)) (cons (car rest) (loop (cdr rest))))
          (else (loop (cdr rest))))))

(define (remove drop? list) (filter (lambda (x) (not (drop? x))) list))

(define (partition in? list)
  (let loop ((rest list) (in '()) (out '()))
    (cond ((null-list? rest) (values (reverse in) (reverse out)))
          ((in? (car rest)) (loop (cdr rest) (cons (car rest) in) out))
          (else (loop (cdr rest) in (cons (car rest) out))))))

(define (filter! keep? list) (filter keep? list))
(define (remove! drop? list) (remove drop? list))
(define (partition! in? list) (partition in? list))

;;; Searching

(define (find-tail test list)
  (cond ((null-list? list) #f)
        ((test (car list)) list)
        (else (find-tail test (cdr list)))))

(define (find test list)
  (let ((tail (find-tail test list)))
    (and tail (car tail))))

(define (span test list)
  (let loop ((rest list) (taken '()))
    (if (and (not (null-list? rest)) (test (car rest)))
        (loop (cdr rest) (cons (car rest) taken))
        (values (reverse taken) rest))))

(define (break test list) (span (lambda (x) (not (test x))) list))

(define (take-while test list)
  (let-values (((taken rest) (span test list)))
    taken))

(define (drop-while test list)
  (or (find-tail (lambda (x) (not (test x))) list) '()))

(define (take-while! test list) (take-while test list))
(define (span! test list) (span test list))
(define (break! test list) (break test list))

;; `any` and `every` make their last call of `test` a tail call.
(define any
  (case-lambda
    ((test list)
     (and (not (null-list? list))
          (let loop ((head (car list)) (rest (cdr list)))
            (if (null-list? rest) (test head) (or (test head) (loop (car rest) (cdr rest)))))))
    ((test list . lists)
     (let loop ((lists (cons list lists)))
       (let ((heads (%cars lists '())))
         (cond ((not heads) #f)
               ((any null-list? (%cdrs lists)) (apply test heads))
               (else (or (apply test heads) (loop (%cdrs lists))))))))))

(define every
  (case-lambda
    ((test list)
     (or (null-list? list)
         (let loop ((head (car list)) (rest (cdr list)))
           (if (null-list? rest) (test head) (and (test head) (loop (car rest) (cdr rest)))))))
    ((test list . lists)
     (let loop ((lists (cons list lists)))
       (let ((heads (%cars lists '())))
         (cond ((not heads) #t)
               ((any null-list? (%cdrs lists)) (apply test heads))
               (else (and (apply test heads) (loop (%cdrs lists))))))))))

(define list-index
  (case-lambda
    ((test list)
     (let loop ((rest list) (index 0))
       (cond ((null-list? rest) #f)
             ((test (car rest)) index)
             (else (loop (cdr rest) (+ index 1))))))
    ((test list . lists)
     (let loop ((lists (cons list lists)) (index 0))
       (let ((heads (%cars lists '())))
         (and heads (if (apply test heads) index (loop (%cdrs lists) (+ index 1)))))))))

;;; Deletion

(define delete
  (case-lambda
    ((x list) (filter (lambda (element) (not (equal? x element))) list))
    ((x list same?) (filter (lambda (element) (not (same? x element))) list))))

(define delete-duplicates
  (case-lambda
    ((list)
     (let ((seen (%make-table #t)))
       (filter (lambda (x)
                 (and (not (%table-ref seen x #f)) (%table-set! seen x #t)))
               list)))
    ((list same?) (reverse (apply lset-adjoin same? '() list)))))

(define (delete! x list . same?) (apply delete x list same?))
(define (delete-duplicates! list . same?) (apply delete-duplicates list same?))

;;; Association lists

(define (alist-cons key value alist) (cons (cons key value) alist))

(define (alist-copy alist)
  (map (lambda (entry) (if (pair? entry) (cons (car entry) (cdr entry)) entry)) alist))

(define alist-delete
  (case-lambda
    ((key alist) (alist-delete key alist equal?))
    ((key alist same?) (remove (lambda (entry) (same? key (car entry))) alist))))

(define (alist-delete! key alist . same?) (apply alist-delete key alist same?))

;;; Lists as sets. `same?` always gets an element of an earlier list first.

(define (%subset? same? a b) (every (lambda (x) (and (member x b same?) #t)) a))

(define (%flipped same?) (lambda (a b) (same? b a)))

(define (lset<= same? . lists)
  (or (null? lists) (every (lambda (a b) (%subset? same? a b)) lists (cdr lists))))

(define (lset= same? . lists)
  (or (null? lists)
      (every (lambda (a b) (and (%subset? same? a b) (%subset? (%flipped same?) b a)))
             lists
             (cdr lists))))

(define (lset-adjoin same? list . elements)
  (fold (lambda (x set) (if (member x set (%flipped same?)) set (cons x set))) list elements))

(define (lset-union same? . lists)
  (reduce (lambda (list set) (if (null? set) list (apply lset-adjoin same? set list))) '() lists))

(define (lset-intersection same? list . lists)
  (filter (lambda (x) (every (lambda (other) (member x other same?)) lists)) list))

(define (lset-diff+intersection same? list . lists)
  (partition (lambda (x) (not (any (lambda (other) (member x other same?)) lists))) list))

(define (lset-difference same? list . lists)
  (remove (lambda (x) (any (lambda (other) (member x other same?)) lists)) list))

(define (lset-xor same? . lists)
  (reduce (lambda (list set)
            (append-reverse (lset-difference (%flipped same?) list set)
                            (lset-difference same? set list)))
          '()
          lists))

(define (lset-union! same? . lists) (apply lset-union same? lists))
(define (lset-intersection! same? list . lists) (apply lset-intersection same? list lists))
(define (lset-difference! same? list . lists) (apply lset-difference same? list lists))
(define (lset-xor! same? . lists) (apply lset-xor same? lists))

(define (lset-diff+intersection! same? list . lists)
  (apply lset-diff+intersection same? list lists))
