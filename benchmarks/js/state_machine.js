// A tokeniser's state machine over random characters: few of its branches can be predicted.

"use strict";

const REPEATS = 170;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

// Characters: 0 to 9 are digits and 10 to 19 letters; the rest up to 31 are blank.
const QUOTE = 20, ESCAPE = 21, HASH = 22, NEWLINE = 23;
const LENGTH = 100000;

const BLANK = 0, NUMBER = 1, WORD = 2, STRING = 3, ESCAPED = 4, COMMENT = 5;

function scan(text, counts) {
  let state = BLANK;
  for (let i = 0; i < LENGTH; i++) {
    const c = text[i];
    let next;
    if (state === STRING) {
      if (c === QUOTE) next = BLANK;
      else if (c === ESCAPE) next = ESCAPED;
      else if (c >= 28) next = BLANK;
      else next = STRING;
    } else if (state === ESCAPED) next = STRING;
    else if (state === COMMENT) next = c >= NEWLINE ? BLANK : COMMENT;
    else if (c < 10) next = state === WORD ? WORD : NUMBER;
    else if (c < 20) next = WORD;
    else if (c === QUOTE) next = STRING;
    else if (c === HASH) next = COMMENT;
    else next = BLANK;
    if (next !== state) counts[next]++;
    if (c < 16) counts[6]++;
    if (c > text[LENGTH - 1 - i]) counts[7]++;
    state = next;
  }
}

const text = Array.from({ length: LENGTH }, () => random(32));
const counts = new Array(8).fill(0);
for (let round = 0; round < REPEATS; round++) scan(text, counts);
console.log(`[${counts.join(", ")}]`);
