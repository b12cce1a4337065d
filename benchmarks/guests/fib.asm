((main () ()
   (push 37) (call fib) (print) (push 0) (return))
 (fib (n) ()
   (load n) (push 2) (less) (jump-if-false recur)
   (load n) (return)
  recur
   (load n) (push 1) (subtract) (call fib)
   (load n) (push 2) (subtract) (call fib)
   (add) (return)))
