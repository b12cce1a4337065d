# `k` is resumed after its `capture` has ended, so the 8 is printed twice.
(print 1 + capture out in 100 * resume out with 6;
 capture end in
   let next = capture k in k in
   (print 8; resume next with end);
 print 9)
