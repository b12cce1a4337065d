;;; The current ports, and the procedures whose port is optional.

(define current-input-port (make-parameter (%standard-input)))
(define current-output-port (make-parameter (%standard-output)))
(define current-error-port (make-parameter (%standard-error)))

(define (call-with-port port f)
  (call-with-values (lambda () (f port))
    (lambda results
      (close-port port)
      (apply values results))))

(define (call-with-input-file name f) (call-with-port (open-input-file name) f))
(define (call-with-output-file name f) (call-with-port (open-output-file name) f))

(define (with-input-from-file name thunk)
  (call-with-input-file name
    (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file name thunk)
  (call-with-output-file name
    (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

;;; Single bytes and ASCII characters go straight to and from the port's buffer. Its fields are:
;;; 0 the buffer, 1 the position, 2 the end of what can be read, 3 the end of the room for writing.

;; The next byte, or 256 if only a primitive can tell.
(define (%buffered-byte port)
  (if (and (port? port) (< (%port-ref port 1) (%port-ref port 2)))
      (bytevector-u8-ref (%port-ref port 0) (%port-ref port 1))
      256))

(define (%advance! port) (%port-set! port 1 (+ (%port-ref port 1) 1)))

(define (%has-room? port) (and (port? port) (< (%port-ref port 1) (%port-ref port 3))))

(define (%buffer-byte! byte port)
  (bytevector-u8-set! (%port-ref port 0) (%port-ref port 1) byte)
  (%advance! port))

(define read-char
  (case-lambda
    ((port)
     (let ((byte (%buffered-byte port)))
       (cond ((< byte 128) (%advance! port) (integer->char byte))
             (else (%read-char port)))))
    (() (read-char (current-input-port)))))

(define peek-char
  (case-lambda
    ((port)
     (let ((byte (%buffered-byte port)))
       (if (< byte 128) (integer->char byte) (%peek-char port))))
    (() (peek-char (current-input-port)))))

(define read-u8
  (case-lambda
    ((port)
     (let ((byte (%buffered-byte port)))
       (cond ((< byte 256) (%advance! port) byte)
             (else (%read-u8 port)))))
    (() (read-u8 (current-input-port)))))

(define peek-u8
  (case-lambda
    ((port)
     (let ((byte (%buffered-byte port)))
       (if (< byte 256) byte (%peek-u8 port))))
    (() (peek-u8 (current-input-port)))))

(define write-char
  (case-lambda
    ((char port)
     (if (and (%has-room? port) (char? char) (< (char->integer char) 128))
         (%buffer-byte! (char->integer char) port)
         (%write-char char port)))
    ((char) (write-char char (current-output-port)))))

(define write-u8
  (case-lambda
    ((byte port)
     (if (and (%has-room? port) (exact-integer? byte) (<= 0 byte 255))
         (%buffer-byte! byte port)
         (%write-u8 byte port)))
    ((byte) (write-u8 byte (current-output-port)))))

(define newline
  (case-lambda
    (() (%write-char #\newline (current-output-port)))
    ((port) (%write-char #\newline port))))

(define display
  (case-lambda
    ((datum) (%display datum (current-output-port)))
    ((datum port) (%display datum port))))

(define write
  (case-lambda
    ((datum) (%write datum (current-output-port)))
    ((datum port) (%write datum port))))

(define write-shared
  (case-lambda
    ((datum) (%write-shared datum (current-output-port)))
    ((datum port) (%write-shared datum port))))

(define write-simple
  (case-lambda
    ((datum) (%write-simple datum (current-output-port)))
    ((datum port) (%write-simple datum port))))

(define write-string
  (case-lambda
    ((string) (%write-string string (current-output-port)))
    ((string port) (%write-string string port))
    ((string port start) (%write-string string port start))
    ((string port start end) (%write-string string port start end))))

(define write-bytevector
  (case-lambda
    ((bytes) (%write-bytevector bytes (current-output-port)))
    ((bytes port) (%write-bytevector bytes port))
    ((bytes port start) (%write-bytevector bytes port start))
    ((bytes port start end) (%write-bytevector bytes port start end))))

(define flush-output-port
  (case-lambda
    (() (%flush-output-port (current-output-port)))
    ((port) (%flush-output-port port))))

(define read
  (case-lambda
    (() (%read (current-input-port)))
    ((port) (%read port))))

(define read-line
  (case-lambda
    (() (%read-line (current-input-port)))
    ((port) (%read-line port))))

(define char-ready?
  (case-lambda
    (() (%char-ready? (current-input-port)))
    ((port) (%char-ready? port))))

(define u8-ready?
  (case-lambda
    (() (%char-ready? (current-input-port)))
    ((port) (%char-ready? port))))

(define read-string
  (case-lambda
    ((count) (%read-string count (current-input-port)))
    ((count port) (%read-string count port))))

(define read-bytevector
  (case-lambda
    ((count) (%read-bytevector count (current-input-port)))
    ((count port) (%read-bytevector count port))))

(define read-bytevector!
  (case-lambda
    ((bytes) (%read-bytevector! bytes (current-input-port)))
    ((bytes port) (%read-bytevector! bytes port))
    ((bytes port start) (%read-bytevector! bytes port start))
    ((bytes port start end) (%read-bytevector! bytes port start end))))
