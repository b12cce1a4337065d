;; A stack machine with three hints. It reads its program from standard input:
;;
;;   tenter run examples/interpreters/bytecode.scm < benchmarks/guests/fib.asm
;;
;; A program is a list of procedures, (NAME (PARAMETER ...) (VARIABLE ...) LINE ...), and starts
;; at the first. A line is a label or an instruction.

(import (scheme base) (scheme cxr) (scheme read) (scheme write) (tenter jit))

(define-record-type procedure
  (make-procedure name arity frame-size code)
  machine-procedure?
  (name procedure-name)
  (arity procedure-arity)
  (frame-size procedure-frame-size)
  (code procedure-code))

;;; The assembler. Each instruction becomes two cells of a vector: an opcode and an operand.

(define instruction-names
  '(push load store jump jump-if-false add subtract multiply quotient remainder less equal
    get put new-array call return drop print))

(define (position item items)
  (let search ((rest items) (index 0))
    (cond ((null? rest) (error "unknown name:" item))
          ((eq? (car rest) item) index)
          (else (search (cdr rest) (+ index 1))))))

(define (address label lines)
  (let search ((rest lines) (pc 0))
    (cond ((null? rest) (error "unknown label:" label))
          ((eq? (car rest) label) pc)
          (else (search (cdr rest) (if (pair? (car rest)) (+ pc 2) pc))))))

(define (assemble-procedure source procedure-names)
  (let ((variables (append (cadr source) (caddr source))) (lines (cdddr source)))
    (define (cells line)
      (if (symbol? line)
          '()
          (list (position (car line) instruction-names)
                (case (car line)
                  ((push) (cadr line))
                  ((load store) (position (cadr line) variables))
                  ((jump jump-if-false) (address (cadr line) lines))
                  ((call) (position (cadr line) procedure-names))
                  (else 0)))))
    (make-procedure (car source) (length (cadr source)) (length variables)
                    (list->vector (apply append (map cells lines))))))

(define (assemble sources)
  (let ((names (map car sources)))
    (list->vector (map (lambda (source) (assemble-procedure source names)) sources))))

(define program (assemble (read)))

;;; The interpreter

;; Takes the arguments from the top of the caller's stack, and gives the result.
(define (invoke procedure arguments)
  (can-start-loop procedure (procedure-name procedure))
  (let ((frame (make-vector (procedure-frame-size procedure) 0)))
    (do ((index (- (procedure-arity procedure) 1) (- index 1))
         (arguments arguments (cdr arguments)))
        ((< index 0) (execute (procedure-code procedure) frame))
      (vector-set! frame index (car arguments)))))

(define (execute code frame)
  (let next ((pc 0) (stack '()))
    (let ((operand (vector-ref code (+ pc 1))))
      (define-syntax continue
        (syntax-rules () ((_ new-stack) (next (+ pc 2) new-stack))))
      (define-syntax combine
        (syntax-rules ()
          ((_ operation) (continue (cons (operation (cadr stack) (car stack)) (cddr stack))))))
      (case (vector-ref code pc)
        ((0) (continue (cons operand stack)))
        ((1) (continue (cons (vector-ref frame operand) stack)))
        ((2) (vector-set! frame operand (car stack)) (continue (cdr stack)))
        ((3) (when (< operand pc)
               (can-start-loop operand)
               (promote code))
             (next operand stack))
        ((4) (if (car stack) (continue (cdr stack)) (next operand (cdr stack))))
        ((5) (combine +))
        ((6) (combine -))
        ((7) (combine *))
        ((8) (combine quotient))
        ((9) (combine remainder))
        ((10) (combine <))
        ((11) (combine =))
        ((12) (combine vector-ref))
        ((13) (vector-set! (caddr stack) (cadr stack) (car stack)) (continue (cdddr stack)))
        ((14) (combine make-vector))
        ((15) (let* ((callee (vector-ref program operand))
                     (rest (list-tail stack (procedure-arity callee))))
                (continue (cons (invoke callee stack) rest))))
        ((16) (car stack))
        ((17) (continue (cdr stack)))
        ((18) (write (car stack)) (newline) (continue (cdr stack)))))))

(invoke (vector-ref program 0) '())
