((main () (row column total)
  rows
   (load row) (push 600) (less) (jump-if-false done)
   (push 0) (store column)
  columns
   (load column) (push 600) (less) (jump-if-false next-row)
   (load total)
   (load column) (push 0.005) (multiply) (push 2.0) (subtract)
   (load row) (push 0.005) (multiply) (push 1.5) (subtract)
   (call escape-time) (add) (store total)
   (load column) (push 1) (add) (store column)
   (jump columns)
  next-row
   (load row) (push 1) (add) (store row)
   (jump rows)
  done
   (load total) (print) (push 0) (return))
 (escape-time (cx cy) (x y count)
   (load cx) (store x) (load cy) (store y)
  again
   (load count) (push 500) (less) (jump-if-false done)
   (load x) (load x) (multiply) (load y) (load y) (multiply) (add)
   (push 4.0) (less) (jump-if-false done)
   (load x) (load x) (multiply) (load y) (load y) (multiply) (subtract) (load cx) (add)
   (push 2.0) (load x) (multiply) (load y) (multiply) (load cy) (add)
   (store y) (store x)
   (load count) (push 1) (add) (store count)
   (jump again)
  done
   (load count) (return)))
