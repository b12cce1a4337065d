;; For a stack machine: the sum of the squares of the odd numbers below a limit, by a loop that
;; calls a procedure. Each instruction has an operand.
(define (program limit)
  (vector 'push 0 'store 0 'push 0 'store 1
          'load 0 'push limit 'less 0 'unless 44
          'load 0 'odd 0 'unless 34 'load 1 'load 0 'call 48 'add 0 'store 1 'nop 0
          'load 0 'push 1 'add 0 'store 0 'jump 8
          'load 1 'halt 0
          'copy 0 'multiply 0 'return 0))
