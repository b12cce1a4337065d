// Simplifies random expression trees, compiles them to stack code, and checks that running the
// code agrees with evaluating the tree.

"use strict";

const REPEATS = 2500;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

const MODULUS = 10007;

// Every instruction is an opcode and one operand.
const PUSH = 0, LOAD = 1, ADD = 2, MULTIPLY = 3, JUMP_IF_EVEN = 4, JUMP = 5;

class Program {
  constructor() {
    this.code = new Array(16384).fill(0);
    this.length = 0;
    this.stack = new Array(64).fill(0);
  }

  // Returns where the operand is, so that a jump can be patched.
  emit(opcode, operand) {
    this.code[this.length++] = opcode;
    this.code[this.length++] = operand;
    return this.length - 1;
  }

  patch(jump) { this.code[jump] = this.length; }

  run(variables) {
    const { code, stack } = this;
    let top = -1;
    let pc = 0;
    while (pc < this.length) {
      const opcode = code[pc++];
      const operand = code[pc++];
      switch (opcode) {
        case PUSH: stack[++top] = operand; break;
        case LOAD: stack[++top] = variables[operand]; break;
        case ADD: top--; stack[top] = (stack[top] + stack[top + 1]) % MODULUS; break;
        case MULTIPLY: top--; stack[top] = stack[top] * stack[top + 1] % MODULUS; break;
        case JUMP_IF_EVEN: if (stack[top--] % 2 === 0) pc = operand; break;
        case JUMP: pc = operand; break;
      }
    }
    return stack[0];
  }
}

// `known` gives a node's constant value, or -1.
class Constant {
  constructor(value) { this.value = value; }
  known() { return this.value; }
  evaluate() { return this.value; }
  simplify() { return this; }
  compile(out) { out.emit(PUSH, this.value); }
}

class Variable {
  constructor(index) { this.index = index; }
  known() { return -1; }
  evaluate(variables) { return variables[this.index]; }
  simplify() { return this; }
  compile(out) { out.emit(LOAD, this.index); }
}

class Sum {
  constructor(left, right) { this.left = left; this.right = right; }
  known() { return -1; }

  evaluate(variables) {
    return (this.left.evaluate(variables) + this.right.evaluate(variables)) % MODULUS;
  }

  simplify() {
    const left = this.left.simplify(), right = this.right.simplify();
    const a = left.known(), b = right.known();
    if (a >= 0 && b >= 0) return new Constant((a + b) % MODULUS);
    if (a === 0) return right;
    if (b === 0) return left;
    return new Sum(left, right);
  }

  compile(out) {
    this.left.compile(out);
    this.right.compile(out);
    out.emit(ADD, 0);
  }
}

class Product {
  constructor(left, right) { this.left = left; this.right = right; }
  known() { return -1; }

  evaluate(variables) {
    return this.left.evaluate(variables) * this.right.evaluate(variables) % MODULUS;
  }

  simplify() {
    const left = this.left.simplify(), right = this.right.simplify();
    const a = left.known(), b = right.known();
    if (a >= 0 && b >= 0) return new Constant(a * b % MODULUS);
    if (a === 0 || b === 1) return left;
    if (b === 0 || a === 1) return right;
    return new Product(left, right);
  }

  compile(out) {
    this.left.compile(out);
    this.right.compile(out);
    out.emit(MULTIPLY, 0);
  }
}

class Choice {
  constructor(test, odd, even) { this.test = test; this.odd = odd; this.even = even; }
  known() { return -1; }

  evaluate(variables) {
    return (this.test.evaluate(variables) % 2 === 0 ? this.even : this.odd).evaluate(variables);
  }

  simplify() {
    const test = this.test.simplify();
    const value = test.known();
    if (value < 0) return new Choice(test, this.odd.simplify(), this.even.simplify());
    return (value % 2 === 0 ? this.even : this.odd).simplify();
  }

  compile(out) {
    this.test.compile(out);
    const toEven = out.emit(JUMP_IF_EVEN, 0);
    this.odd.compile(out);
    const toEnd = out.emit(JUMP, 0);
    out.patch(toEven);
    this.even.compile(out);
    out.patch(toEnd);
  }
}

function randomTree(depth) {
  const kind = random(depth === 0 ? 2 : 10);
  if (kind === 0) return new Constant(random(5));
  if (kind === 1) return new Variable(random(4));
  if (kind < 6) return new Sum(randomTree(depth - 1), randomTree(depth - 1));
  if (kind < 9) return new Product(randomTree(depth - 1), randomTree(depth - 1));
  return new Choice(randomTree(depth - 1), randomTree(depth - 1), randomTree(depth - 1));
}

const out = new Program();
const variables = [0, 0, 0, 0];
let checksum = 0;
for (let round = 0; round < REPEATS; round++) {
  const tree = randomTree(7);
  out.length = 0;
  tree.simplify().compile(out);
  for (let i = 0; i < 4; i++) {
    variables[i] = random(MODULUS);
    const result = out.run(variables);
    if (result !== tree.evaluate(variables)) console.log("miscompiled");
    checksum = (checksum * 31 + result + out.length) % 1000003;
  }
}
console.log(`${checksum}`);
