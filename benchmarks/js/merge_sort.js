// Top-down merge sort of 20,000 random integers.

"use strict";

const REPEATS = 100;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

const LENGTH = 20000;

// Both arrays hold the same items in `low..high`. Leaves them sorted in `target`.
function sort(source, target, low, high) {
  if (high - low <= 1) return;
  const middle = (low + high) >> 1;
  sort(target, source, low, middle);
  sort(target, source, middle, high);
  let left = low;
  let right = middle;
  for (let i = low; i < high; i++) {
    if (right === high || (left < middle && source[left] <= source[right])) {
      target[i] = source[left++];
    } else {
      target[i] = source[right++];
    }
  }
}

function main() {
  const items = new Array(LENGTH).fill(0);
  const scratch = new Array(LENGTH).fill(0);
  let checksum = 0;
  for (let round = 0; round < REPEATS; round++) {
    for (let i = 0; i < LENGTH; i++) scratch[i] = items[i] = random(1000000);
    sort(scratch, items, 0, LENGTH);
    for (let i = 0; i < LENGTH; i++) checksum = (checksum * 31 + items[i]) % 1000003;
  }
  console.log(`${checksum}`);
}

main();
