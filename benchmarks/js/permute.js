// Visits the permutations of 6 elements by recursive swapping, and counts the 8,660 calls.

"use strict";

const REPEATS = 5000;

class Permuter {
  constructor(size) {
    this.items = new Array(size).fill(0);
    this.calls = 0;
  }

  swap(i, j) {
    const saved = this.items[i];
    this.items[i] = this.items[j];
    this.items[j] = saved;
  }

  permute(size) {
    this.calls++;
    if (size > 0) {
      const last = size - 1;
      this.permute(last);
      for (let i = last; i >= 0; i--) {
        this.swap(last, i);
        this.permute(last);
        this.swap(last, i);
      }
    }
  }
}

let total = 0;
for (let round = 0; round < REPEATS; round++) {
  const walk = new Permuter(6);
  walk.permute(6);
  total += walk.calls;
}
console.log(`${total}`);
