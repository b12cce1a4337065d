;;; SRFI 69, hash tables.
;;;
;;; For `eq?`, `eqv?`, `equal?` and `string=?` a primitive table, `direct`, holds the keys and
;;; values. For any other equivalence another, `buckets`, maps each hash code to an association list.

(define-record-type hash-table
  (%hash-table same? hash direct buckets size)
  hash-table?
  (same? hash-table-equivalence-function)
  (hash hash-table-hash-function)
  (direct %direct)
  (buckets %buckets)
  (size %size %set-size!))

;; No program has this value.
(define %absent (list 'absent))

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
     (let ((by-content? (or (eq? same? equal?) (eq? same? string=?))))
       (if (or by-content? (eq? same? eq?) (eq? same? eqv?))
           (%hash-table same? hasher (%make-table by-content?) #f 0)
           (%hash-table same? hasher #f (%make-table #f) 0))))))

(define (%hash-code table key)
  (let ((hasher (hash-table-hash-function table)))
    (if (%accepts? hasher 2) (hasher key %hash-bound) (hasher key))))

(define (%bucket table code) (%table-ref (%buckets table) code '()))

(define (%bucket-entry table code key)
  (assoc key (%bucket table code) (hash-table-equivalence-function table)))

(define (%bucket-ref table key default)
  (let ((entry (%bucket-entry table (%hash-code table key) key)))
    (if entry (cdr entry) default)))

(define (%bucket-set! table key value)
  (let* ((code (%hash-code table key)) (entry (%bucket-entry table code key)))
    (cond (entry (set-cdr! entry value))
          (else (%table-set! (%buckets table) code (alist-cons key value (%bucket table code)))
                (%set-size! table (+ (%size table) 1))))))

(define (%bucket-delete! table key)
  (let* ((code (%hash-code table key)) (entry (%bucket-entry table code key)))
    (when entry
      (let ((rest (delete entry (%bucket table code) eq?)))
        (if (null? rest)
            (%table-remove! (%buckets table) code)
            (%table-set! (%buckets table) code rest)))
      (%set-size! table (- (%size table) 1)))))

(define (hash-table-size table)
  (let ((direct (%direct table)))
    (if direct (%table-size direct) (%size table))))

(define (hash-table-set! table key value)
  (let ((direct (%direct table)))
    (if direct (%table-set! direct key value) (%bucket-set! table key value))
    (if #f #f)))

(define (hash-table-delete! table key)
  (let ((direct (%direct table)))
    (if direct (%table-remove! direct key) (%bucket-delete! table key))
    (if #f #f)))

(define (hash-table-ref/default table key default)
  (let ((direct (%direct table)))
    (if direct (%table-ref direct key default) (%bucket-ref table key default))))

(define hash-table-ref
  (case-lambda
    ((table key)
     (let ((value (hash-table-ref/default table key %absent)))
       (if (eq? value %absent) (error "hash-table-ref: the table has no key" key) value)))
    ((table key absent)
     (let ((value (hash-table-ref/default table key %absent)))
       (if (eq? value %absent) (absent) value)))
    ((table key absent present)
     (let ((value (hash-table-ref/default table key %absent)))
       (if (eq? value %absent) (absent) (present value))))))

(define (hash-table-exists? table key)
  (not (eq? (hash-table-ref/default table key %absent) %absent)))

;; The key is looked up again afterwards, since `f` may change the table.
(define hash-table-update!
  (case-lambda
    ((table key f) (hash-table-set! table key (f (hash-table-ref table key))))
    ((table key f absent) (hash-table-set! table key (f (hash-table-ref table key absent))))))

(define (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

(define (hash-table->alist table)
  (if (%direct table)
      (%table->alist (%direct table))
      (append-map alist-copy (%table-values (%buckets table)))))

(define (hash-table-keys table)
  (if (%direct table) (%table-keys (%direct table)) (map car (hash-table->alist table))))

(define (hash-table-values table)
  (if (%direct table) (%table-values (%direct table)) (map cdr (hash-table->alist table))))

;; It meets the keys that were there at the start. One that is still there has its latest value.
(define (hash-table-fold table f result)
  (let ((direct (%direct table)))
    (let walk ((entries (if direct
                            (%table->alist direct)
                            (concatenate (%table-values (%buckets table)))))
               (result result))
      (if (null? entries)
          result
          (let ((key (caar entries)) (value (cdar entries)))
            (walk (cdr entries) (f key (if direct (%table-ref direct key value) value) result)))))))

(define (hash-table-walk table f)
  (hash-table-fold table (lambda (key value result) (f key value) result) (if #f #f)))

;; Where a key comes twice, the first one counts.
(define (%add-missing! table entries)
  (for-each (lambda (entry)
              (unless (hash-table-exists? table (car entry))
                (hash-table-set! table (car entry) (cdr entry))))
            entries)
  table)

(define (alist->hash-table alist . options) (%add-missing! (apply make-hash-table options) alist))

(define (hash-table-copy table . mutable?)
  (alist->hash-table (hash-table->alist table)
                     (hash-table-equivalence-function table)
                     (hash-table-hash-function table)))

(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)
