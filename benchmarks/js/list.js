// Takeuchi's function on linked lists of 15, 10 and 6 cells.

"use strict";

const REPEATS = 2000;

function countdown(length) {
  return length === 0 ? null : { value: length, next: countdown(length - 1) };
}

function length(list) {
  return list === null ? 0 : 1 + length(list.next);
}

function isShorter(a, b) {
  while (a !== null && b !== null) {
    a = a.next;
    b = b.next;
  }
  return b !== null;
}

function takeuchi(x, y, z) {
  if (!isShorter(y, x)) return z;
  return takeuchi(takeuchi(x.next, y, z), takeuchi(y.next, z, x), takeuchi(z.next, x, y));
}

let total = 0;
for (let round = 0; round < REPEATS; round++) {
  total += length(takeuchi(countdown(15), countdown(10), countdown(6)));
}
console.log(`${total}`);
