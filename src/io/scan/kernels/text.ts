// AssemblyScript: `npm run kernels` compiles it. Text is a shadow, between two addresses.
// asc --initialMemory 1025
export { scanCsv } from './csv';
export { decimal } from './decimal';
export { cacheEntry } from './key-cache';
export { scanJson, scanJsonLines, scanJsonValues, wasMalformedJson } from './json';
export { matchPattern } from './pattern';
export { countBySet, findInSet, skipBySet } from './unit-sets';

/** Turns UTF-16 units into their shadow, in place. */
export function narrow(address: usize, units: usize): void {
  const most = i16x8.splat(255);
  for (let at: usize = 0; at < units; at += 8) {
    const capped = i16x8.min_u(v128.load(address + 2 * at), most);
    v128.store64_lane(address + at, i8x16.narrow_i16x8_u(capped, capped), 0);
  }
}

/** A bit for each of the 16 bytes from `at` on that is `wanted`. */
function matches(at: usize, wanted: v128): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
}

/** The address of the first `unit`, or `end`. */
export function find(start: usize, end: usize, unit: i32): usize {
  const wanted = i8x16.splat(unit as i8);
  for (let at = start; at < end; at += 16) {
    const found = matches(at, wanted);
    if (found) return min(at + ctz(found), end);
  }
  return end;
}

/** The address after the `count`-th `separator`, which lies beyond `end` if there are fewer. */
export function skipFields(start: usize, end: usize, separator: i32, count: i32): usize {
  const wanted = i8x16.splat(separator as i8);
  for (let at = start; at < end; at += 16) {
    let found = matches(at, wanted);
    const here = popcnt(found);
    if (here >= count) {
      while (--count) found &= found - 1;
      return at + ctz(found) + 1;
    }
    count -= here;
  }
  return end + 1;
}

export function countFields(start: usize, end: usize, separator: i32): i32 {
  const wanted = i8x16.splat(separator as i8);
  let count = 1;
  let at = start;
  for (; at + 16 <= end; at += 16) count += popcnt(matches(at, wanted));
  return count + popcnt(matches(at, wanted) & ((1 << ((end - at) as i32)) - 1));
}

/** Whether any of 32 bytes is as low as a line's end. */
@inline function mayEndLine(at: usize): bool {
  const lowest = i8x16.min_u(v128.load(at), v128.load(at, 16));
  return !i8x16.all_true(i8x16.sub_sat_u(lowest, i8x16.splat(13)));
}

/** Lists the lines that end in LF, CRLF or CR, and gives their number. One more start follows. */
export function splitLines(start: usize, end: usize, starts: usize, ends: usize): i32 {
  const lf = i8x16.splat(10);
  const cr = i8x16.splat(13);
  let count = 0;
  let line = start;
  for (let at = start; at < end; at += 16) {
    while (at < end && !mayEndLine(at)) at += 32;
    const block = v128.load(at);
    let found = i8x16.bitmask(v128.or(i8x16.eq(block, lf), i8x16.eq(block, cr)));
    for (; found; found &= found - 1) {
      const stop = at + ctz(found);
      if (stop >= end) break;
      if (stop < line) continue;
      store<usize>(starts + 4 * count, line);
      store<usize>(ends + 4 * count++, stop);
      line = stop + (load<u16>(stop) == 0x0a0d && stop + 1 < end ? 2 : 1);
    }
  }
  store<usize>(starts + 4 * count, line);
  return count;
}
