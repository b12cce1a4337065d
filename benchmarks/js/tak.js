// Takeuchi's function: three nested calls feed a tail call.

"use strict";

const REPEATS = 50;

function tak(x, y, z) {
  return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z;
}

let total = 0;
for (let round = 0; round < REPEATS; round++) total += tak(24, 16, 8);
console.log(`${total}`);
