// A priority scheduler in the manner of Richards. Clients read blocks through a cache from two
// disks, which sleep after each read until the timer, the least urgent task, wakes them.

"use strict";

const REPEATS = 100;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

// Task numbers, most urgent first. The clients come between the cache and the timer.
const FIRST_DISK = 0, CACHE = 2, FIRST_CLIENT = 3, TIMER = 6;

const READ = 0, FILL = 1, REPLY = 2;
const BLOCK_SIZE = 4;

class Packet {
  constructor(client) {
    this.next = null;
    this.kind = REPLY;
    this.client = client;
    this.block = 0;
    this.data = [0, 0, 0, 0];
  }
}

function copyBlock(from, to) {
  for (let i = 0; i < BLOCK_SIZE; i++) to[i] = from[i];
}

class Task {
  constructor(job) {
    this.job = job;
    this.first = null;
    this.last = null;
    this.asleep = false;
  }

  isReady() { return !this.asleep && this.first !== null; }

  put(packet) {
    packet.next = null;
    if (this.first === null) this.first = packet;
    else this.last.next = packet;
    this.last = packet;
  }

  take() {
    const packet = this.first;
    this.first = packet.next;
    return packet;
  }
}

class Scheduler {
  constructor(jobs) {
    this.tasks = jobs.map((job) => new Task(job));
    // No task more urgent than this one is ready.
    this.current = 0;
    this.switches = 0;
  }

  send(number, packet) {
    this.tasks[number].put(packet);
    if (number < this.current) this.current = number;
  }

  wake(number) {
    this.tasks[number].asleep = false;
    if (number < this.current) this.current = number;
  }

  run() {
    while (this.current <= TIMER) {
      const task = this.tasks[this.current];
      if (task.isReady()) {
        this.switches++;
        task.job.handle(this, task, task.take());
      } else {
        this.current++;
      }
    }
  }
}

class Disk {
  constructor() { this.reads = 0; }

  handle(system, task, packet) {
    this.reads++;
    for (let i = 0; i < BLOCK_SIZE; i++) packet.data[i] = packet.block * 7 + i;
    packet.kind = FILL;
    task.asleep = true;
    system.send(CACHE, packet);
  }

  tally() { return this.reads; }
}

class Cache {
  constructor() {
    this.blocks = new Array(16).fill(-1);
    this.lines = Array.from({ length: 16 }, () => [0, 0, 0, 0]);
    this.hits = 0;
  }

  handle(system, task, packet) {
    const line = packet.block % 16;
    if (packet.kind === FILL) {
      this.blocks[line] = packet.block;
      copyBlock(packet.data, this.lines[line]);
      this.reply(system, packet);
    } else if (this.blocks[line] === packet.block) {
      this.hits++;
      copyBlock(this.lines[line], packet.data);
      this.reply(system, packet);
    } else {
      system.send(FIRST_DISK + packet.block % 2, packet);
    }
  }

  reply(system, packet) {
    packet.kind = REPLY;
    system.send(packet.client, packet);
  }

  tally() { return this.hits; }
}

class Client {
  constructor() { this.checksum = 0; }

  handle(system, task, packet) {
    this.checksum = (this.checksum * 3 + packet.data[packet.block % BLOCK_SIZE]) % 65521;
    packet.kind = READ;
    packet.block = random(40);
    system.send(CACHE, packet);
  }

  tally() { return this.checksum; }
}

class Timer {
  constructor(ticks) { this.ticks = ticks; }

  handle(system, task, packet) {
    this.ticks--;
    if (this.ticks > 0) system.send(TIMER, packet);
    system.wake(FIRST_DISK + random(2));
  }

  tally() { return this.ticks; }
}

function simulate(ticks) {
  const jobs = [
    new Disk(), new Disk(), new Cache(), new Client(), new Client(), new Client(), new Timer(ticks),
  ];
  const system = new Scheduler(jobs);
  for (let number = FIRST_CLIENT; number <= TIMER; number++) system.send(number, new Packet(number));
  system.run();
  return jobs.reduce((total, job) => total + job.tally(), system.switches);
}

let total = 0;
for (let round = 0; round < REPEATS; round++) total += simulate(10000);
console.log(`${total}`);
