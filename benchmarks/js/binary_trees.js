// Builds and drops trees of many sizes while one large tree stays alive.

"use strict";

const REPEATS = 6;

function tree(depth) {
  if (depth === 0) return { left: null, right: null };
  return { left: tree(depth - 1), right: tree(depth - 1) };
}

function size(node) {
  return node.left === null ? 1 : 1 + size(node.left) + size(node.right);
}

const longLived = tree(17);
let total = 0;
for (let round = 0; round < REPEATS; round++) {
  for (let depth = 16, trees = 1; depth >= 4; depth -= 4, trees *= 16) {
    for (let i = 0; i < trees; i++) total += size(tree(depth));
  }
}
console.log(`${total} ${size(longLived)}`);
