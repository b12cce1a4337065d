// Hit tests on 1,000 shapes of six classes in random order. Two classes hold other shapes.

"use strict";

const REPEATS = 2500;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

class Circle {
  constructor(radius) { this.radius = radius; }
  contains(x, y) { return x * x + y * y <= this.radius * this.radius; }
  extent() { return this.radius; }
}

class Rectangle {
  constructor(width, height) { this.width = width; this.height = height; }
  contains(x, y) { return x >= 0 && x < this.width && y >= 0 && y < this.height; }
  extent() { return this.width + this.height; }
}

class Triangle {
  constructor(side) { this.side = side; }
  contains(x, y) { return x >= 0 && y >= 0 && x + y < this.side; }
  extent() { return this.side; }
}

class Band {
  constructor(height) { this.height = height; }
  contains(x, y) { return y >= 0 && y < this.height; }
  extent() { return 100; }
}

class Shifted {
  constructor(offset, shape) { this.offset = offset; this.shape = shape; }
  contains(x, y) { return this.shape.contains(x - this.offset, y + this.offset); }
  extent() { return this.shape.extent() + this.offset; }
}

class Union {
  constructor(first, second) { this.first = first; this.second = second; }
  contains(x, y) { return this.first.contains(x, y) || this.second.contains(x, y); }
  extent() { return this.first.extent() + this.second.extent(); }
}

function randomShape() {
  const kind = random(6);
  const size = 10 + random(40);
  switch (kind) {
    case 0: return new Circle(size);
    case 1: return new Rectangle(size, 60 - size);
    case 2: return new Triangle(size);
    case 3: return new Band(size);
    case 4: return new Shifted(size, randomShape());
    default: return new Union(randomShape(), randomShape());
  }
}

function main() {
  const shapes = Array.from({ length: 1000 }, randomShape);
  let hits = 0;
  let extents = 0;
  for (let round = 0; round < REPEATS; round++) {
    const x = random(80) - 20;
    const y = random(80) - 20;
    for (const shape of shapes) {
      if (shape.contains(x, y)) {
        hits++;
        extents += shape.extent();
      }
    }
  }
  console.log(`${hits} ${extents}`);
}

main();
