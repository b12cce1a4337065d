((main () (start longest)
   (push 1) (store start)
  each
   (load start) (push 300000) (less) (jump-if-false done)
   (load longest) (load start) (call steps) (call larger) (store longest)
   (load start) (push 1) (add) (store start)
   (jump each)
  done
   (load longest) (print) (push 0) (return))
 (larger (a b) ()
   (load a) (load b) (less) (jump-if-false first)
   (load b) (return)
  first
   (load a) (return))
 (steps (n) (count)
  again
   (push 1) (load n) (less) (jump-if-false done)
   (load n) (push 2) (remainder) (push 0) (equal) (jump-if-false odd)
   (load n) (push 2) (quotient) (jump both)
  odd
   (load n) (push 3) (multiply) (push 1) (add)
  both
   (store n)
   (load count) (push 1) (add) (store count)
   (jump again)
  done
   (load count) (return)))
