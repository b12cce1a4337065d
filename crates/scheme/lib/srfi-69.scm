;;; SRFI 69, hash tables. An entry is a pair of a key and its value.
;;;
;;; For `eq?`, `eqv?`, `equal?` and `string=?` a primitive table holds the entries and hashes the
;;; keys itself. For any other equivalence it maps each hash code to a list of entries.

(define-record-type hash-table
  (%hash-table same? hash direct? table size)
  hash-table?
  (same? hash-table-equivalence-function)
  (hash hash-table-hash-function)
  (direct? %direct?)
  (table %table-of)
  (size hash-table-size %set-size!))

;; The bound that a program's own hash function gets, as SRFI 69 lets it expect one.
(define %hash-bound 1073741789)

(define (string-hash string . bound)
  (if (string? string) (apply hash string bound) (%expected "string-hash" "a string" string)))

(define (string-ci-hash string . bound) (apply hash (string-foldcase string) bound))

(define make-hash-table
  (case-lambda
    (() (make-hash-table equal?))
    ((same?)
     (make-hash-table same?
                      (cond ((or (eq? same? eq?) (eq? same? eqv?)) hash-by-identity)
                            ((eq? same? string=?) string-hash)
                            ((eq? same? string-ci=?) string-ci-hash)
                            (else hash))))
    ((same? hasher . options)
     (let* ((by-content? (or (eq? same? equal?) (eq? same? string=?)))
            (direct? (or by-content? (eq? same? eq?) (eq? same? eqv?))))
       (%hash-table same? hasher direct? (%make-table by-content?) 0)))))

;; The pair of the key's hash code and the entries that have it.
(define (%bucket table key)
  (let ((hasher (hash-table-hash-function table)))
    (let ((code (if (%accepts? hasher 2) (hasher key %hash-bound) (hasher key))))
      (or (%table-entry (%table-of table) code) (list code)))))

(define (%entry table key)
  (if (%direct? table)
      (%table-entry (%table-of table) key)
      (assoc key (cdr (%bucket table key)) (hash-table-equivalence-function table))))

(define (%entries table)
  (let ((entries (%table-entries (%table-of table))))
    (if (%direct? table) entries (append-map cdr entries))))

(define (hash-table-set! table key value)
  (let ((entry (%entry table key)))
    (cond (entry (set-cdr! entry value))
          (else
           (if (%direct? table)
               (%table-add! (%table-of table) (cons key value))
               (let ((bucket (%bucket table key)))
                 (when (null? (cdr bucket)) (%table-add! (%table-of table) bucket))
                 (set-cdr! bucket (alist-cons key value (cdr bucket)))))
           (%set-size! table (+ (hash-table-size table) 1))))))

(define (hash-table-delete! table key)
  (let ((entry (%entry table key)))
    (when entry
      (if (%direct? table)
          (%table-remove! (%table-of table) key)
          (let ((bucket (%bucket table key)))
            (set-cdr! bucket (delete entry (cdr bucket) eq?))
            (when (null? (cdr bucket)) (%table-remove! (%table-of table) (car bucket)))))
      (%set-size! table (- (hash-table-size table) 1)))))

(define hash-table-ref
  (case-lambda
    ((table key)
     (cdr (or (%entry table key) (error "hash-table-ref: the table has no key" key))))
    ((table key absent)
     (let ((entry (%entry table key)))
       (if entry (cdr entry) (absent))))
    ((table key absent present)
     (let ((entry (%entry table key)))
       (if entry (present (cdr entry)) (absent))))))

(define (hash-table-ref/default table key default)
  (let ((entry (%entry table key)))
    (if entry (cdr entry) default)))

(define (hash-table-exists? table key) (pair? (%entry table key)))

;; The key is looked up again afterwards, since `f` may change the table.
(define hash-table-update!
  (case-lambda
    ((table key f) (hash-table-set! table key (f (hash-table-ref table key))))
    ((table key f absent) (hash-table-set! table key (f (hash-table-ref table key absent))))))

(define (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

(define (hash-table-keys table) (map car (%entries table)))
(define (hash-table-values table) (map cdr (%entries table)))
(define (hash-table->alist table) (alist-copy (%entries table)))

(define (hash-table-walk table f)
  (for-each (lambda (entry) (f (car entry) (cdr entry))) (%entries table)))

(define (hash-table-fold table f result)
  (fold (lambda (entry result) (f (car entry) (cdr entry) result)) result (%entries table)))

;; Where a key comes twice, the first one counts.
(define (%add-missing! table entries)
  (for-each (lambda (entry)
              (unless (%entry table (car entry)) (hash-table-set! table (car entry) (cdr entry))))
            entries)
  table)

(define (alist->hash-table alist . options) (%add-missing! (apply make-hash-table options) alist))

(define (hash-table-copy table . mutable?)
  (alist->hash-table (%entries table)
                     (hash-table-equivalence-function table)
                     (hash-table-hash-function table)))

(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)
