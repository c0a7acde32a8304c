// A cache from a key's bytes to a number. An entry is the key in 16 bytes, and then the number plus
// one. Each of a key's parts is its length and its bytes, so that no two keys are spelt alike.

const ENTRY_BYTES: usize = 32;

@inline function positions(): v128 {
  return i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/** The part as it lies in a key, from `offset` on. */
@inline function spelt(start: usize, length: i32, offset: i32): v128 {
  const inPart = i8x16.sub(positions(), i8x16.splat(offset as i8));
  const bytes = i8x16.replace_lane(v128.load(start - 1), 0, (length + 1) as i8);
  return v128.and(i8x16.swizzle(bytes, inPart), i8x16.le_u(inPart, i8x16.splat(length as i8)));
}

/**
 * The address of the entry for a key of up to three parts; a part that starts at 0 is left out. If
 * it held another key, its number is now 0. A key that cannot be cached gets the spare entry, which
 * lies before the others.
 */
export function cacheEntry(
  entries: usize,
  mask: u32,
  start0: usize,
  end0: usize,
  start1: usize,
  end1: usize,
  start2: usize,
  end2: usize,
): usize {
  let used = (end0 - start0 + 1) as i32;
  let key = spelt(start0, used - 1, 0);
  if (start1) {
    key = v128.or(key, spelt(start1, (end1 - start1) as i32, used));
    used += (end1 - start1 + 1) as i32;
    if (start2) {
      key = v128.or(key, spelt(start2, (end2 - start2) as i32, used));
      used += (end2 - start2 + 1) as i32;
    }
  }
  if (used > 16 || v128.any_true(i8x16.eq(key, i8x16.splat(-1)))) {
    store<i32>(entries - ENTRY_BYTES, 0, 16);
    return entries - ENTRY_BYTES;
  }
  const mixed = (i64x2.extract_lane(key, 0) ^ rotl<i64>(i64x2.extract_lane(key, 1) * 0x2545f4914f6cdd1d, 29)) * 0x1e3779b97f4a7c15;
  const entry = entries + ((((mixed ^ (mixed << 23)) >>> 40) as u32) & mask) * ENTRY_BYTES;
  if (v128.any_true(v128.xor(v128.load(entry), key))) {
    v128.store(entry, key);
    store<i32>(entry, 0, 16);
  }
  return entry;
}
