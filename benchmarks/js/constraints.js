// An incremental constraint planner in the manner of DeltaBlue. 200 variables are tied into a tree.
// Each round drags one of them: it turns constraints round, makes a plan, and runs the plan.

"use strict";

const REPEATS = 250;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

const FREE = 0, STAY = 1, DRAG = 2, REQUIRED = 3;
const VARIABLES = 200;

function cell(head, tail) { return { head, tail }; }

function without(cells, item) {
  return cells.head === item ? cells.tail : cell(cells.head, without(cells.tail, item));
}

// Its `hold` is the weakest strength that would have to yield for it to get another writer.
function variable() { return { value: 0, writer: null, hold: FREE, mark: 0, constraints: null }; }

class Keep {
  apply() {}
}

class Drag {
  constructor() { this.position = 0; }
  apply(input, output) { output.value = this.position; }
}

class Equal {
  apply(input, output) { output.value = input.value; }
}

class Offset {
  constructor(distance) { this.distance = distance; }
  apply(input, output, forwards) {
    output.value = forwards ? input.value + this.distance : input.value - this.distance;
  }
}

class Mirror {
  constructor(axis) { this.axis = axis; }
  apply(input, output) { output.value = 2 * this.axis - input.value; }
}

// `first` is null if it concerns one variable. It is enforced while it has an output.
class Constraint {
  constructor(rule, strength, first, second) {
    this.rule = rule;
    this.strength = strength;
    this.first = first;
    this.second = second;
    this.input = null;
    this.output = null;
    this.forwards = true;
  }

  canWrite(target, mark) {
    return target !== null && target.mark !== mark && target.hold < this.strength;
  }

  choose(mark) {
    const toFirst = this.canWrite(this.first, mark);
    const toSecond = this.canWrite(this.second, mark);
    this.forwards = toFirst && toSecond ? this.second.hold <= this.first.hold : toSecond;
    this.input = this.forwards ? this.first : this.second;
    this.output = this.forwards ? this.second : toFirst ? this.first : null;
  }

  updateHold() {
    this.output.hold = this.input === null ? this.strength : Math.min(this.input.hold, this.strength);
  }

  run() { this.rule.apply(this.input, this.output, this.forwards); }
}

// The enforced constraints that depend on the variable, each after the one that it reads from.
function downstream(source) {
  const plan = cell(null, null);
  let last = plan;
  let next = plan;
  while (source !== null) {
    for (let cells = source.constraints; cells !== null; cells = cells.tail) {
      const reader = cells.head;
      if (reader.output !== null && reader !== source.writer) last = last.tail = cell(reader, null);
    }
    next = next.tail;
    source = next === null ? null : next.head.output;
  }
  return plan.tail;
}

function updateHolds(plan) {
  for (; plan !== null; plan = plan.tail) plan.head.updateHold();
}

let marks = 0;

// Each constraint that takes a variable over displaces its writer, which then tries its other end.
function enforce(next) {
  const mark = ++marks;
  while (next !== null) {
    next.choose(mark);
    const target = next.output;
    if (target === null) return;
    const displaced = target.writer;
    if (displaced !== null) displaced.output = null;
    target.writer = next;
    target.mark = mark;
    next.updateHold();
    updateHolds(downstream(target));
    next = displaced;
  }
}

function add(added) {
  if (added.first !== null) added.first.constraints = cell(added, added.first.constraints);
  added.second.constraints = cell(added, added.second.constraints);
  enforce(added);
  return added;
}

function enforceIdle(cells) {
  for (; cells !== null; cells = cells.tail) if (cells.head.output === null) enforce(cells.head);
}

// For an enforced constraint on one variable.
function remove(old) {
  const freed = old.output;
  freed.constraints = without(freed.constraints, old);
  freed.writer = null;
  freed.hold = FREE;
  let plan = downstream(freed);
  updateHolds(plan);
  enforceIdle(freed.constraints);
  for (; plan !== null; plan = plan.tail) enforceIdle(plan.head.second.constraints);
}

function randomRule() {
  const kind = random(3);
  return kind === 0 ? new Equal() : kind === 1 ? new Offset(random(50)) : new Mirror(random(50));
}

function main() {
  const variables = Array.from({ length: VARIABLES }, variable);
  for (let i = 1; i < VARIABLES; i++) {
    const parent = variables[i < 4 ? 0 : i - 1 - random(4)];
    add(new Constraint(randomRule(), REQUIRED, parent, variables[i]));
    if (i % 16 === 0) add(new Constraint(new Keep(), STAY, null, variables[i]));
  }
  let checksum = 0;
  for (let round = 0; round < REPEATS * 10; round++) {
    const mouse = add(new Constraint(new Drag(), DRAG, null, variables[random(VARIABLES)]));
    const plan = cell(mouse, downstream(mouse.output));
    for (let moves = 0; moves < 10; moves++) {
      mouse.rule.position = random(1000);
      for (let steps = plan; steps !== null; steps = steps.tail) steps.head.run();
      checksum = (checksum * 31 + variables[random(VARIABLES)].value + 100000) % 1000003;
    }
    remove(mouse);
  }
  console.log(`${checksum} ${marks}`);
}

main();
