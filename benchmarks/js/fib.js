// Double recursion with almost no work between the calls.

"use strict";

const REPEATS = 40;

function fib(n) {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

let total = 0;
for (let round = 0; round < REPEATS; round++) total += fib(30);
console.log(`${total}`);
