// Checks JSON and finds members in it. It accepts nothing that JSON.parse refuses, and may refuse
// what is valid but rare. A function that reads something gives the address after it, or 0.
import { decimal, nonDigits } from './decimal';

// As in json-cells.ts.
const CELL_BYTES: usize = 16;
const MISSING = 0;
const NULL = 1;
const FALSE = 2;
const TRUE = 3;
const NUMBER = 4;
const TEXT = 5;
const SCALAR = 6;
const ARRAY = 7;
const OBJECT = 8;

const QUOTE: u32 = 34;
const COMMA: u32 = 44;
const COLON: u32 = 58;
const BACKSLASH: u32 = 92;
const OPEN_ARRAY: u32 = 91;
const CLOSE_ARRAY: u32 = 93;
const OPEN_OBJECT: u32 = 123;
const CLOSE_OBJECT: u32 = 125;

const MAX_DEPTH = 64;

/** A cell that is wanted, as scan-json.ts writes it. The table starts with the record's. */
@unmanaged
class Wanted {
  /** A bit for each of its members, by `filterBit`. */
  filter: u32;
  firstMember: usize;
  nextSibling: usize;
  cellOffset: usize;
  name: usize;
  nameLength: usize;
  /** Of all the cells. Only the record has it. */
  stride: usize;
}

let cellsBase: usize = 0;
let gaveUp = false;
let keysSeen: usize = 0;
const KEY_LENGTHS = memory.data(256);

/** Refuses a text that may be valid. */
function giveUp(): usize {
  gaveUp = true;
  return 0;
}

@inline
function unit(at: usize): u32 {
  return load<u8>(at);
}

@inline
function skipSpace(at: usize): usize {
  for (let code = unit(at); code <= 32; code = unit(++at)) {
    if (code != 32 && code != 10 && code != 13 && code != 9) break;
  }
  return at;
}

/** A bit for each quote, backslash or control character among 16 bytes. */
@inline
function stops(at: usize): i32 {
  const block = v128.load(at);
  // Flipping one bit moves the quote to 32, and keeps the control characters below it.
  const flipped = v128.xor(block, i8x16.splat(2));
  const low = i8x16.eq(i8x16.min_u(flipped, i8x16.splat(32)), flipped);
  return i8x16.bitmask(v128.or(low, i8x16.eq(block, i8x16.splat(BACKSLASH as i8))));
}

/** The first of those. */
@inline
function plainEnd(at: usize): usize {
  let found = 0;
  do {
    found = stops(at);
    at += 16;
  } while (!found);
  return at - 16 + ctz(found);
}

function isHex(code: u32): bool {
  return code - 48 <= 9 || (code | 32) - 97 <= 5;
}

/** The rest of a string, from where its plain start ends. */
function escapedRest(at: usize): usize {
  while (unit(at) == BACKSLASH) {
    const code = unit(at + 1);
    at += 2;
    if (code == 117) {
      for (const end = at + 4; at < end; at++) if (!isHex(unit(at))) return 0;
    } else if (code != QUOTE && code != BACKSLASH && code != 47) {
      // b, f, n, r, t
      if (code != 98 && code != 102 && code != 110 && code != 114 && code != 116) return 0;
    }
    at = plainEnd(at);
  }
  return unit(at) == QUOTE ? at + 1 : 0;
}

/** One or more. */
@inline
function digits(start: usize): usize {
  let at = start;
  let others = 0;
  do {
    others = nonDigits(at);
    at += 16;
  } while (!others);
  at += ctz(others) - 16;
  return at == start ? 0 : at;
}

@inline
function numeral(at: usize): usize {
  if (unit(at) == 45) at++;
  const first = at;
  at = digits(at);
  if (!at || (unit(first) == 48 && at > first + 1)) return 0;
  if (unit(at) == 46 && !(at = digits(at + 1))) return 0;
  if ((unit(at) | 32) != 101) return at;
  const sign = unit(at + 1);
  return digits(at + (sign == 43 || sign == 45 ? 2 : 1));
}

/** `wanted` is 0 for a value that is only checked. */
@inline
function value(start: usize, wanted: usize, depth: i32): usize {
  const code = unit(start);
  let kind = SCALAR;
  let end: usize = 0;
  if (code == QUOTE) {
    end = plainEnd(start + 1);
    if (unit(end) == QUOTE) {
      kind = TEXT;
      end++;
    } else end = escapedRest(end);
  } else if (code <= 57) {
    kind = NUMBER;
    end = numeral(start);
  } else if (code == OPEN_OBJECT) {
    kind = OBJECT;
    end = members(start + 1, wanted ? changetype<Wanted>(wanted).filter : 0, wanted, depth + 1);
  } else if (code == OPEN_ARRAY) {
    kind = ARRAY;
    end = elements(start + 1, depth + 1);
  } else if (load<u32>(start) == 0x65757274) {
    kind = TRUE;
    end = start + 4;
  } else if (load<u32>(start) == 0x6c6c756e) {
    kind = NULL;
    end = start + 4;
  } else if (code == 102 && load<u32>(start, 1) == 0x65736c61) {
    kind = FALSE;
    end = start + 5;
  }
  if (!wanted || !end) return end;
  return fill(cellsBase + changetype<Wanted>(wanted).cellOffset, kind, start, end);
}

@inline
function fill(cell: usize, kind: i32, start: usize, end: usize): usize {
  // The last of two members with one name counts, and the first may have filled cells below it.
  if (load<i32>(cell) != MISSING) return giveUp();
  if (kind == NUMBER) {
    const exact = inline.always(decimal(start, end));
    store<f64>(cell, exact, 8);
    if (isNaN(exact)) kind = SCALAR;
  }
  store<i32>(cell, kind);
  if (kind != NUMBER) {
    const quote = (kind == TEXT) as usize;
    store<usize>(cell, start + quote, 8);
    store<usize>(cell, end - quote, 12);
  }
  return end;
}

@inline
function filterBit(key: usize, length: usize): u32 {
  return 1 << (unit(key) + 5 * (length as u32));
}

@inline
function memberNamed(parent: usize, key: usize, length: usize): usize {
  let member = changetype<Wanted>(parent).firstMember;
  for (; member; member = changetype<Wanted>(member).nextSibling) {
    if (changetype<Wanted>(member).nameLength != length) continue;
    const name = changetype<Wanted>(member).name;
    let same: usize = 0;
    let run: usize = 0;
    do {
      run = ctz(~i8x16.bitmask(i8x16.eq(v128.load(key + same), v128.load(name + same))));
      same += run;
    } while (run == 16 && same < length);
    if (same >= length) break;
  }
  return member;
}

/**
 * Like `plainEnd`. Most keys are as long as the one in their place in the last record. Where that is
 * so, the processor goes on with the guess, and need not wait for the search.
 */
@inline
function keyEnd(key: usize): usize {
  const place = KEY_LENGTHS + (keysSeen++ & 255);
  const guess = load<u8>(place) as usize;
  if ((ctz(stops(key)) as usize) == guess) return key + guess;
  const end = plainEnd(key);
  store<u8>(place, min<usize>(end - key, 16));
  return end;
}

function members(at: usize, filter: u32, parent: usize, depth: i32): usize {
  if (depth > MAX_DEPTH) return giveUp();
  at = skipSpace(at);
  if (unit(at) == CLOSE_OBJECT) return at + 1;
  while (unit(at) == QUOTE) {
    const key = at + 1;
    let wanted: usize = 0;
    at = keyEnd(key);
    if (unit(at) == QUOTE) {
      if (filter & filterBit(key, at - key)) wanted = memberNamed(parent, key, at - key);
      at++;
    } else if (!(at = escapedRest(at))) return 0;
    else if (filter) return giveUp();
    if (unit(at) != COLON && unit((at = skipSpace(at))) != COLON) return 0;
    at = value(skipSpace(at + 1), wanted, depth);
    if (!at) return 0;
    if (unit(at) != COMMA) {
      at = skipSpace(at);
      if (unit(at) != COMMA) return unit(at) == CLOSE_OBJECT ? at + 1 : 0;
    }
    at = skipSpace(at + 1);
  }
  return 0;
}

function elements(at: usize, depth: i32): usize {
  if (depth > MAX_DEPTH) return giveUp();
  at = skipSpace(at);
  if (unit(at) == CLOSE_ARRAY) return at + 1;
  while ((at = value(at, 0, depth))) {
    at = skipSpace(at);
    if (unit(at) != COMMA) return unit(at) == CLOSE_ARRAY ? at + 1 : 0;
    at = skipSpace(at + 1);
  }
  return 0;
}

/** Gives the address after the value at `start` and the white space around it, or 0. */
function record(start: usize, end: usize, table: usize, cells: usize): usize {
  cellsBase = cells;
  gaveUp = false;
  keysSeen = 0;
  const cellsEnd = cells + changetype<Wanted>(table).stride;
  for (let cell = cells; cell < cellsEnd; cell += CELL_BYTES) store<i32>(cell, MISSING);
  // Nothing reads on past a zero, so nothing else has to look for the end.
  const after = unit(end);
  store<u8>(end, 0);
  let at = value(skipSpace(start), table, 0);
  if (at) at = skipSpace(at);
  store<u8>(end, after);
  return at;
}

/** Whether the text is one JSON value. If so, every cell has been written. */
export function scanJson(start: usize, end: usize, table: usize, cells: usize): bool {
  return record(start, end, table, cells) == end;
}

/** Whether JSON.parse certainly refuses the text that has just been refused here. */
export function wasMalformedJson(): bool {
  return !gaveUp;
}

/** Scans the lines from `line` on into successive rows of cells, and gives the first that fails. */
export function scanJsonLines(
  starts: usize,
  ends: usize,
  line: i32,
  count: i32,
  table: usize,
  cells: usize,
): i32 {
  for (; line < count; line++, cells += changetype<Wanted>(table).stride) {
    const start = load<usize>(starts + 4 * line);
    if (!scanJson(start, load<usize>(ends + 4 * line), table, cells)) break;
  }
  return line;
}

/**
 * Scans up to `room` values that are each followed by the `separator`, lists where they lie, and
 * gives their number. If that is 0, it takes only objects and arrays, whose ends are plain to see.
 */
export function scanJsonValues(
  at: usize,
  end: usize,
  separator: u32,
  table: usize,
  cells: usize,
  starts: usize,
  ends: usize,
  room: i32,
): i32 {
  let count = 0;
  for (; count < room; count++, cells += changetype<Wanted>(table).stride) {
    const after = record(at, end, table, cells);
    if (!after) break;
    if (separator ? after == end || unit(after) != separator : load<i32>(cells) < ARRAY) break;
    store<usize>(starts + 4 * count, at);
    store<usize>(ends + 4 * count, after);
    at = after + (separator ? 1 : 0);
  }
  return count;
}
