;;; Strings share storage, widen and cache their hashes, and no program can tell.

(define (turns count step)
  (do ((turn 0 (+ turn 1))) ((= turn count)) (step turn)))

(define (grown count piece)
  (do ((turn 0 (+ turn 1)) (string "" (string-append string piece))) ((= turn count) string)))

;; A write that widens, between reads of the same place.
(check (let ((string (make-string 3 #\a)) (seen '()))
         (for-each (lambda (character)
                     (let ((before (string-ref string 1)))
                       (string-set! string 1 character)
                       (set! seen (cons (list before (string-ref string 1) (string-ref string 2))
                                        seen))))
                   '(#\b #\xFF #\x100 #\c))
         (reverse seen))
       ((#\a #\b #\a) (#\b #\xFF #\a) (#\xFF #\x100 #\a) (#\x100 #\c #\a)))

;; Storage becomes shared between two writes that a trace makes itself.
(define (keeps-its-copy? copy)
  (let ((kept #t))
    (turns 80 (lambda (turn)
                (let ((string (string-append (string-append (make-string 300 #\a) "b") "c")))
                  (string-set! string 0 #\x)
                  (let ((other (copy string)))
                    (string-set! string 0 #\y)
                    (string-set! other 1 #\z)
                    (set! kept (and kept
                                    (string=? (substring string 0 2) "ya")
                                    (string=? (substring other 0 2) "xz")))))))
    kept))
(check (keeps-its-copy? (lambda (string) (substring string 0 290))) #t)
(check (keeps-its-copy? (lambda (string) (string-append string "d"))) #t)
(check (keeps-its-copy? string-copy) #t)

;; Two strings grow from one.
(check (let* ((stem (grown 100 "a")) (one (string-append stem "1")) (two (string-append stem "2")))
         (map (lambda (string) (substring string 99 (string-length string)))
              (list stem one two (string-append one "λ") (string-append one "3"))))
       ("a" "a1" "a2" "a1λ" "a13"))

;; One string under two names.
(check (let* ((string (make-string 2 #\a)) (same (car (list string))) (sum 0))
         (turns 300 (lambda (turn)
                      (string-set! string 0 (integer->char turn))
                      (set! sum (+ sum (char->integer (string-ref same 0))))))
         sum)
       44850)

;; The width shows nowhere.
(define (wide-but-latin string)
  (let ((copy (string-copy string)))
    (string-set! copy 0 #\λ)
    (string-set! copy 0 (string-ref string 0))
    copy))
(check (let ((wide (wide-but-latin "été")))
         (list (string=? wide "été") (equal? "été" wide) (string<? wide "étés") (string>? wide "ete")
               (eq? (string->symbol wide) 'été) (string->utf8 wide 0 2)))
       (#t #t #t #t #t #u8(195 169 116)))

(check (let ((strings (list "" "a" "b" "λ" "ab" "ac" "bb" "aλ" (wide-but-latin "ab"))))
         (map (lambda (a) (apply + (map (lambda (b) (if (string=? a b) 1 0)) strings))) strings))
       (1 1 1 1 2 1 1 1 2))
(check (message-of (string=? "a" 'a)) "string=?: expected a string, but got")
(check (message-of (string-set! (make-string 1) 1 #\a)) "string-set!: index 1 is out of range for")
(check (message-of (string-set! (make-string 1) 0 1)) "string-set!: expected a character, but got")

(check (let ((string (string-copy "abcdef")))
         (string-copy! string 2 string 0 3)
         (string-copy! string 0 "λμ" 1)
         (string-fill! string #\é 5)
         string)
       "μbabcé")
