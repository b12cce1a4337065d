// Finds the longest Collatz sequence that starts at or below 100,000. No term reaches 2^31.

"use strict";

const REPEATS = 9;

function steps(n) {
  let count = 0;
  while (n !== 1) {
    n = (n & 1) === 0 ? n >> 1 : 3 * n + 1;
    count++;
  }
  return count;
}

let total = 0;
let longest = 0;
for (let round = 0; round < REPEATS; round++) {
  for (let start = 1; start <= 100000; start++) {
    const count = steps(start);
    total += count;
    if (count > longest) longest = count;
  }
}
console.log(`${total} ${longest}`);
