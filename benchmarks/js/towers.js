// The towers of Hanoi with 13 disks, kept as linked stacks.

"use strict";

const REPEATS = 1800;

class Towers {
  constructor() {
    this.tops = [null, null, null];
    this.moves = 0;
  }

  push(peg, disk) {
    const top = this.tops[peg];
    if (top !== null && disk.size >= top.size) console.log("a disk lies on a smaller one");
    disk.below = top;
    this.tops[peg] = disk;
  }

  pop(peg) {
    const disk = this.tops[peg];
    this.tops[peg] = disk.below;
    disk.below = null;
    return disk;
  }

  moveOne(from, to) {
    this.push(to, this.pop(from));
    this.moves++;
  }

  move(count, from, to) {
    if (count === 1) {
      this.moveOne(from, to);
    } else {
      const spare = 3 - from - to;
      this.move(count - 1, from, spare);
      this.moveOne(from, to);
      this.move(count - 1, spare, to);
    }
  }
}

let total = 0;
for (let round = 0; round < REPEATS; round++) {
  const game = new Towers();
  for (let size = 13; size > 0; size--) game.push(0, { size, below: null });
  game.move(13, 0, 1);
  total += game.moves;
}
console.log(`${total}`);
