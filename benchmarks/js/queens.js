// Finds the first placement of 8 queens by backtracking, 10 times in each round.

"use strict";

const REPEATS = 2500;

class Board {
  constructor() {
    this.freeRows = new Array(8).fill(true);
    this.freeRising = new Array(15).fill(true);
    this.freeFalling = new Array(15).fill(true);
    this.queenRows = new Array(8).fill(-1);
  }

  isFree(row, column) {
    return this.freeRows[row] && this.freeRising[column + row] && this.freeFalling[column - row + 7];
  }

  setFree(row, column, free) {
    this.freeRows[row] = free;
    this.freeRising[column + row] = free;
    this.freeFalling[column - row + 7] = free;
  }

  placeFrom(column) {
    for (let row = 0; row < 8; row++) {
      if (this.isFree(row, column)) {
        this.queenRows[column] = row;
        this.setFree(row, column, false);
        if (column === 7 || this.placeFrom(column + 1)) return true;
        this.setFree(row, column, true);
      }
    }
    return false;
  }
}

let total = 0;
for (let round = 0; round < REPEATS * 10; round++) {
  const queens = new Board();
  if (queens.placeFrom(0)) total += queens.queenRows[round % 8];
}
console.log(`${total}`);
