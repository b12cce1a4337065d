// Parses a random JSON document, held as character codes, into a tree and digests the tree.

"use strict";

const REPEATS = 280;

// The product stays below 2^31, so no twin has to wrap.
let seed = 1;
function random(bound) {
  seed = seed * 2027 % 1048573;
  return seed % bound;
}

const SPACE = 32, QUOTE = 34, COMMA = 44, MINUS = 45, ZERO = 48, COLON = 58;
const OPEN_BRACKET = 91, BACKSLASH = 92, CLOSE_BRACKET = 93, LETTER_A = 97;
const OPEN_BRACE = 123, CLOSE_BRACE = 125;
const MODULUS = 1000003;

const KEYWORDS = ["true", "false", "null"].map((word) => [...word].map((c) => c.charCodeAt(0)));

function writeString(out) {
  out.push(QUOTE);
  for (let left = 1 + random(12); left > 0; left--) {
    const letter = random(27);
    if (letter < 26) out.push(LETTER_A + letter);
    else out.push(BACKSLASH, QUOTE);
  }
  out.push(QUOTE);
}

function writeItems(out, count, depth, withKeys) {
  out.push(withKeys ? OPEN_BRACE : OPEN_BRACKET);
  for (let i = 0; i < count; i++) {
    if (i > 0) out.push(COMMA, SPACE);
    if (withKeys) {
      writeString(out);
      out.push(COLON, SPACE);
    }
    writeValue(out, depth);
  }
  out.push(withKeys ? CLOSE_BRACE : CLOSE_BRACKET);
}

function writeValue(out, depth) {
  const kind = random(depth === 0 ? 3 : 5);
  if (kind === 0) {
    if (random(4) === 0) out.push(MINUS);
    out.push(ZERO + 1 + random(9));
    for (let left = random(5); left > 0; left--) out.push(ZERO + random(10));
  } else if (kind === 1) {
    writeString(out);
  } else if (kind === 2) {
    out.push(...KEYWORDS[random(3)]);
  } else {
    writeItems(out, random(8), depth - 1, kind === 4);
  }
}

class JsonNumber {
  constructor(value) { this.value = value; }
  digest() { return this.value + 100000; }
}

class JsonKeyword {
  constructor(index) { this.index = index; }
  digest() { return this.index + 1; }
}

class JsonString {
  constructor(codes) { this.codes = codes; }
  digest() {
    let hash = 5;
    for (const code of this.codes) hash = (hash * 31 + code) % MODULUS;
    return hash;
  }
}

function digestAll(values) {
  let hash = 7;
  for (const value of values) hash = (hash * 31 + value.digest()) % MODULUS;
  return hash;
}

class JsonArray {
  constructor(values) { this.values = values; }
  digest() { return digestAll(this.values); }
}

class JsonObject {
  constructor(keys, values) { this.keys = keys; this.values = values; }
  digest() { return digestAll(this.keys) * 3 + digestAll(this.values); }
}

class Parser {
  // The text ends with a 0.
  constructor(text) {
    this.text = text;
    this.position = 0;
    this.current = text[0];
  }

  advance() { this.current = this.text[++this.position]; }

  skipSpaces() {
    while (this.current === SPACE) this.advance();
  }

  accept(code) {
    if (this.current !== code) return false;
    this.advance();
    return true;
  }

  expect(code) {
    if (this.current === code) this.advance();
    else console.log("syntax error");
  }

  value() {
    this.skipSpaces();
    const code = this.current;
    if (code === QUOTE) return this.string();
    if (code === OPEN_BRACKET) return this.list();
    if (code === OPEN_BRACE) return this.members();
    if (code >= LETTER_A) return this.keyword();
    return this.number();
  }

  number() {
    const sign = this.accept(MINUS) ? -1 : 1;
    let value = 0;
    while (this.current >= ZERO && this.current <= ZERO + 9) {
      value = value * 10 + this.current - ZERO;
      this.advance();
    }
    return new JsonNumber(sign * value);
  }

  keyword() {
    let index = 0;
    while (KEYWORDS[index][0] !== this.current) index++;
    for (const code of KEYWORDS[index]) this.expect(code);
    return new JsonKeyword(index);
  }

  string() {
    const codes = [];
    this.expect(QUOTE);
    while (this.current !== QUOTE) {
      this.accept(BACKSLASH);
      codes.push(this.current);
      this.advance();
    }
    this.advance();
    return new JsonString(codes);
  }

  list() {
    const values = [];
    this.advance();
    if (this.current !== CLOSE_BRACKET) {
      do values.push(this.value());
      while (this.accept(COMMA));
    }
    this.expect(CLOSE_BRACKET);
    return new JsonArray(values);
  }

  members() {
    const keys = [];
    const values = [];
    this.advance();
    if (this.current !== CLOSE_BRACE) {
      do {
        this.skipSpaces();
        keys.push(this.string());
        this.expect(COLON);
        values.push(this.value());
      } while (this.accept(COMMA));
    }
    this.expect(CLOSE_BRACE);
    return new JsonObject(keys, values);
  }
}

const text = [];
writeItems(text, 200, 4, false);
text.push(0);
let checksum = 0;
for (let round = 0; round < REPEATS; round++) {
  checksum = (checksum * 31 + new Parser(text).value().digest()) % MODULUS;
}
console.log(`${text.length} ${checksum}`);
