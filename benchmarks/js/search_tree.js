// Random inserts, removals and look-ups in one long-lived treap of some 40,000 nodes.

"use strict";

const REPEATS = 100;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

function insert(node, key, priority) {
  if (node === null) return { key, priority, left: null, right: null };
  if (key < node.key) {
    const child = insert(node.left, key, priority);
    if (child.priority > node.priority) {
      node.left = child.right;
      child.right = node;
      return child;
    }
    node.left = child;
  } else if (key > node.key) {
    const child = insert(node.right, key, priority);
    if (child.priority > node.priority) {
      node.right = child.left;
      child.left = node;
      return child;
    }
    node.right = child;
  }
  return node;
}

function join(low, high) {
  if (low === null) return high;
  if (high === null) return low;
  if (low.priority > high.priority) {
    low.right = join(low.right, high);
    return low;
  }
  high.left = join(low, high.left);
  return high;
}

function remove(node, key) {
  if (node === null) return null;
  if (key < node.key) node.left = remove(node.left, key);
  else if (key > node.key) node.right = remove(node.right, key);
  else return join(node.left, node.right);
  return node;
}

function contains(node, key) {
  while (node !== null && key !== node.key) node = key < node.key ? node.left : node.right;
  return node !== null;
}

function size(node) {
  return node === null ? 0 : size(node.left) + 1 + size(node.right);
}

let root = null;
let hits = 0;
for (let round = 0; round < REPEATS * 1000; round++) {
  root = insert(root, random(100000), random(1000000));
  root = remove(root, random(100000));
  if (contains(root, random(100000))) hits++;
}
console.log(`${hits} ${size(root)}`);
