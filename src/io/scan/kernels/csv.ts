// Reads the CSV rows that it is sure of into columns. csv/tokenizer.ts has the rules.
import { decimalPlaces, decimalValue } from './decimal';
import { isoTime } from './iso-time';

// As in csv/scan-plan.ts.
const TEXT = 0;
const NUMBER = 1;
const UNGROUPED_NUMBER = 2;
const INTEGER = 3;
const TIME = 4;
const BOOLEAN = 5;

const LF: u32 = 10;
const CR: u32 = 13;

/** What to read and where to put it, as scan-csv.ts writes it. A `Column` for each follows it. */
@unmanaged
class Job {
  delimiter: u32;
  /** These two are 256 + LF if there is none: no unit is that, and as a byte it adds no stop. */
  quote: u32;
  escape: u32;
  width: i32;
  columnCount: i32;
  /** The end of the text. */
  end: usize;
  capacity: i32;
  rowStarts: usize;
  rowEnds: usize;
  /** Room for the address before each field of a row, the one after the last, and 32 more. */
  marks: usize;
  /** Room for three words for each column: its place in the job, and a cell's start and end. */
  unread: usize;
  /** How many cells of the row after the last that was read are listed there. */
  unreadCount: i32;
}

/** A field that is demanded or typed. */
@unmanaged
class Column {
  field: i32;
  kind: i32;
  /** Starts and ends for text, and otherwise numbers and nulls. They are 0 for a mere check. */
  first: usize;
  second: usize;
  /** Doubles that may stand for null, depending on how they are written. */
  suspects: usize;
  suspectsEnd: usize;
}

@inline
function unit(at: usize): u32 {
  return load<u8>(at);
}

@inline
function columnAt(job: Job, index: i32): Column {
  return changetype<Column>(changetype<usize>(job) + offsetof<Job>() + index * offsetof<Column>());
}

@inline
function lineEndsOr(block: v128, other: v128): v128 {
  const lf = i8x16.eq(block, i8x16.splat(LF as i8));
  return v128.or(v128.or(lf, i8x16.eq(block, i8x16.splat(CR as i8))), i8x16.eq(block, other));
}

@inline
function bitsOf(low: v128, high: v128): i32 {
  return i8x16.bitmask(low) | (i8x16.bitmask(high) << 16);
}

function isRead(job: Job, field: i32): bool {
  for (let i = 0; i < job.columnCount; i++) if (columnAt(job, i).field == field) return true;
  return false;
}

/** The address after the quoted field whose text starts at `at`, or 0. */
@inline
function quotedEnd(job: Job, at: usize, field: i32, maySpanLines: bool): usize {
  const quote = job.quote;
  const escape = job.escape;
  let hasPairs = false;
  while (at < job.end) {
    const block = v128.load(at);
    const escapes = i8x16.eq(block, i8x16.splat(escape as i8));
    const stops = i8x16.bitmask(v128.or(lineEndsOr(block, i8x16.splat(quote as i8)), escapes));
    if (!stops) {
      at += 16;
      continue;
    }
    at += ctz(stops) + 1;
    if (at >= job.end) break;
    const code = unit(at - 1);
    const next = unit(at);
    if (code == LF || code == CR) {
      if (!maySpanLines) break;
    } else if (next == quote || (code == escape && next == escape)) {
      hasPairs = true;
      at++;
    } else if (code == quote) {
      const isStray = next != job.delimiter && next != LF && next != CR;
      return isStray || (hasPairs && isRead(job, field)) ? 0 : at;
    }
  }
  return 0;
}

/** Marks the fields of a row of the right width, and gives the address of its line end, or 0. */
@inline
function markFields(job: Job, at: usize, maySpanLines: bool): usize {
  const delimiter = i8x16.splat(job.delimiter as i8);
  const quote = i8x16.splat(job.quote as i8);
  const end = job.end;
  const lastMark = job.marks + 4 * (job.width - 1);
  let mark = job.marks;
  store<usize>(mark, at - 1);
  while (at < end && mark <= lastMark) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    const stops = bitsOf(lineEndsOr(low, quote), lineEndsOr(high, quote));
    let found = bitsOf(i8x16.eq(low, delimiter), i8x16.eq(high, delimiter)) & ~stops & (stops - 1);
    let written = mark;
    mark += 4 * popcnt(found);
    // Writing too many costs less than a branch on how many there are.
    do {
      store<usize>(written, at + ctz(found), 4);
      store<usize>(written, at + ctz((found &= found - 1)), 8);
      store<usize>(written, at + ctz((found &= found - 1)), 12);
      store<usize>(written, at + ctz((found &= found - 1)), 16);
      store<usize>(written, at + ctz((found &= found - 1)), 20);
      store<usize>(written, at + ctz((found &= found - 1)), 24);
      store<usize>(written, at + ctz((found &= found - 1)), 28);
      store<usize>(written, at + ctz((found &= found - 1)), 32);
      written += 32;
    } while ((found &= found - 1));
    if (!stops) {
      at += 32;
      continue;
    }
    at += ctz(stops);
    if (unit(at) != job.quote) {
      store<usize>(mark, at, 4);
      return at < end && mark == lastMark ? at : 0;
    }
    const opensField = at++ == load<usize>(mark) + 1;
    const field = ((mark - job.marks) >> 2) as i32;
    if (opensField && !(at = quotedEnd(job, at, field, maySpanLines))) break;
  }
  return 0;
}

/** Whether a row certainly has more than white space and delimiters. */
@inline
function hasData(at: usize, end: usize, delimiter: u32): bool {
  for (; at < end; at++) if (unit(at) - 33 < 127 && unit(at) != delimiter) return true;
  return false;
}

/** 1, 0 or NaN. */
function truth(start: usize, end: usize): f64 {
  const length = end - start;
  if (length == 1 && unit(start) - 48 <= 1) return unit(start) - 48;
  if (length > 5) return NaN;
  const word = (load<u64>(start) | 0x2020202020) & (((1 as u64) << (8 * length)) - 1);
  // In lower case: true, yes, t, y; false, no, f, n
  if (word == 0x65757274 || word == 0x736579 || word == 116 || word == 121) return 1;
  if (word == 0x65736c6166 || word == 0x6f6e || word == 102 || word == 110) return 0;
  return NaN;
}

/** The value of a cell that is not empty, or NaN. One that nobody needs may be any number. */
@inline
function typedValue(column: Column, start: usize, end: usize): f64 {
  const kind = column.kind;
  const isNeeded = (column.first | (column.suspectsEnd - column.suspects)) != 0;
  let value: f64 = 0;
  if (kind <= INTEGER) {
    const places = decimalPlaces(start, end);
    if (places < 0 || (kind != NUMBER && (kind == INTEGER ? places != 0 : places == 3))) return NaN;
    if (!isNeeded) return 0;
    value = decimalValue(start, end, places);
  } else value = kind == TIME ? isoTime(start, end, isNeeded) : truth(start, end);
  for (let at = column.suspects; at < column.suspectsEnd; at += 8) {
    if (load<f64>(at) == value) return NaN;
  }
  return value;
}

/** Fills in the row that has been marked, and gives the number of cells that it could not read. */
@inline
function readCells(job: Job, row: i32): i32 {
  const marks = job.marks;
  const quote = job.quote;
  const count = job.columnCount;
  let unreadCount = 0;
  for (let i = 0; i < count; i++) {
    const column = columnAt(job, i);
    let start = load<usize>(marks + 4 * column.field) + 1;
    let end = load<usize>(marks + 4 * column.field, 4);
    if (unit(start) == quote) {
      start++;
      end--;
    }
    if (column.kind == TEXT) {
      store<usize>(column.first + 4 * row, start);
      store<usize>(column.second + 4 * row, end);
      continue;
    }
    const value = start == end ? 0 : typedValue(column, start, end);
    if (column.first) {
      store<f64>(column.first + 8 * row, value);
      store<u8>(column.second + row, start == end);
    }
    if (isNaN(value)) {
      const entry = job.unread + 12 * unreadCount++;
      store<i32>(entry, i);
      store<usize>(entry, start, 4);
      store<usize>(entry, end, 8);
    }
  }
  return unreadCount;
}

/**
 * Reads the rows from `at` on, as number `row` and those after it, and gives the number of the
 * first that it leaves. If that one has unread cells, all else about it has been filled in.
 */
export function scanCsv(job: Job, at: usize, row: i32, maySpanLines: bool): i32 {
  job.unreadCount = 0;
  for (; row < job.capacity; row++) {
    const lineEnd = markFields(job, at, maySpanLines);
    if (!lineEnd || !hasData(at, lineEnd, job.delimiter)) break;
    store<usize>(job.rowStarts + 4 * row, at);
    at = lineEnd + (load<u16>(lineEnd) == ((LF << 8) | CR) && lineEnd + 1 < job.end ? 2 : 1);
    store<usize>(job.rowEnds + 4 * row, at);
    if ((job.unreadCount = readCells(job, row))) break;
  }
  return row;
}
