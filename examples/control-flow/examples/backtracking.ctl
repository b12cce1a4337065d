let a = either 3 or either 5 or 6 in
let b = either 4 or either 8 or 12 in
let c = either 5 or either 10 or 13 in
if a * a + b * b == c * c then (print a * 10000 + b * 100 + c; fail) else fail
