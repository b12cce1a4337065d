(define table (alist->hash-table '(("a" . 1) ((b 2.5) . 2) ("a" . 3))))
(check (list (hash-table-size table) (hash-table-ref table (string #\a))) => (2 1))
(hash-table-update! table (list 'b 2.5) -)
(hash-table-update!/default table (expt 2 80) - 7)
(hash-table-delete! table "a")
(hash-table-delete! table "a")
(check (list (hash-table-size table) (hash-table-fold table (lambda (k v sum) (+ v sum)) 0)) => (2 -9))
(check (hash-table-ref table "a" (lambda () 'absent)) => absent)
(check (complaint (hash-table-ref table "a")) => "hash-table-ref: the table has no key")
(check (let ((copy (hash-table-copy table)))
         (hash-table-set! copy (expt 2 80) 0)
         (hash-table-ref table (expt 2 80)))
       => -7)
(check (= (hash (circular-list 1 2)) (hash (circular-list 1 2 1 2))) => #t)

;; Other equivalences, with a hash function of either arity
(define (same-digit? a b) (= (modulo a 10) (modulo b 10)))
(check (map (lambda (hasher)
              (let ((table (make-hash-table same-digit? hasher)))
                (for-each (lambda (n) (hash-table-set! table n n)) (iota 30))
                (hash-table-delete! table 104)
                (list (hash-table-size table) (hash-table-ref table 3) (hash-table-exists? table 4))))
            (list (lambda (n) (modulo n 2)) (lambda (n bound) (modulo (modulo n 5) bound))))
       => ((9 23 #f) (9 23 #f)))
(check (hash-table-ref (alist->hash-table '(("Key" . 1)) string-ci=?) "KEY") => 1)

;; Keys that are hashed by address stay found while collections move them.
(define identities (make-hash-table eq?))
(define keys
  (list-tabulate 600
                 (lambda (n)
                   (let ((key (list 'key)))
                     (hash-table-set! identities key n)
                     (when (odd? n) (hash-table-delete! identities key))
                     (make-vector 20000 0)
                     key))))
(check (equal? (filter-map (lambda (key) (hash-table-ref/default identities key #f)) keys)
               (iota 300 0 2))
       => #t)
(check (hash-table-exists? identities (list 'key)) => #f)
(check (= (hash-by-identity (car keys)) (hash-by-identity (cadr keys))) => #f)

;; Keys come in the order in which they were added.
(define ordered (alist->hash-table '((5 . a) (6 . b) (x . c) (7 . d) ("s" . e))))
(hash-table-delete! ordered 5)
(hash-table-set! ordered 5 'f)
(check (hash-table->alist ordered) => ((6 . b) (x . c) (7 . d) ("s" . e) (5 . f)))

;; A walk meets the keys that were there at its start, with their latest values.
(check (hash-table-fold ordered
                        (lambda (key value seen)
                          (hash-table-set! ordered (list key) 0)
                          (hash-table-set! ordered 5 'g)
                          (hash-table-delete! ordered 7)
                          (cons value seen))
                        '())
       => (g e d c b))

;; Keys that differ only far from their start are told apart by the hash, once there are a few.
;; If they were not, this would compare 10^10 elements.
(define deep (make-hash-table))
(define padding (iota 200))
(do ((n 0 (+ n 1))) ((= n 10000)) (hash-table-set! deep (append padding (list n)) n))
(check (list (hash-table-size deep) (hash-table-ref deep (append padding '(77)))) => (10000 77))
