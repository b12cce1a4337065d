((main () (round total)
  each
   (load round) (push 600) (less) (jump-if-false done)
   (load total) (push 50000) (call count-primes) (add) (store total)
   (load round) (push 1) (add) (store round)
   (jump each)
  done
   (load total) (print) (push 0) (return))
 (count-primes (limit) (flags n multiple count)
   (load limit) (push #t) (new-array) (store flags)
   (push 2) (store n)
  candidate
   (load n) (load limit) (less) (jump-if-false done)
   (load flags) (load n) (get) (jump-if-false advance)
   (load count) (push 1) (add) (store count)
   (load n) (load n) (add) (store multiple)
  strike
   (load multiple) (load limit) (less) (jump-if-false advance)
   (load flags) (load multiple) (push #f) (put)
   (load multiple) (load n) (add) (store multiple)
   (jump strike)
  advance
   (load n) (push 1) (add) (store n)
   (jump candidate)
  done
   (load count) (return)))
