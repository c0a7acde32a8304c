// AssemblyScript: looking for the units of a set, 16 at a time.
// A set is 32 bytes of bits, which a unit's top bit and low nibble index, and then a flag a unit.

const BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128], 16);

@inline
export function has(set: usize, at: usize): bool {
  return load<bool>(set + load<u8>(at), 32);
}

/** A bit for each of the 16 bytes from `at` on that is in the set. */
@inline
export function members(set: usize, at: usize): i32 {
  const block = v128.load(at);
  const low = v128.and(block, i8x16.splat(15));
  const rows = v128.bitselect(
    i8x16.swizzle(v128.load(set, 16), low),
    i8x16.swizzle(v128.load(set), low),
    i8x16.lt_s(block, i8x16.splat(0)),
  );
  const bit = i8x16.swizzle(v128.load(BITS), i8x16.shr_u(block, 4));
  return i8x16.bitmask(i8x16.eq(v128.and(rows, bit), bit));
}

/** The address of the first unit that is not in the set, or `end`. */
@inline
export function span(at: usize, end: usize, set: usize): usize {
  for (; at < end; at += 16) {
    const others = members(set, at) ^ 0xffff;
    if (others) return min(at + ctz(others), end);
  }
  return end;
}

/** The address of the first unit of the set, or `end`. */
export function findInSet(at: usize, end: usize, set: usize): usize {
  for (; at < end; at += 16) {
    const found = members(set, at);
    if (found) return min(at + ctz(found), end);
  }
  return end;
}

/** Like `skipFields`. A separator is one unit of the set or, if `isRun`, as many as there are. */
export function skipBySet(start: usize, end: usize, set: usize, isRun: bool, count: i32): usize {
  let before = 0;
  for (let at = start; at < end; at += 16) {
    const all = members(set, at);
    let found = isRun ? all & ~((all << 1) | before) : all;
    const here = popcnt(found);
    if (here >= count) {
      while (--count) found &= found - 1;
      at += ctz(found) + 1;
      while (isRun && at < end && has(set, at)) at++;
      return at;
    }
    count -= here;
    before = all >> 15;
  }
  return end + 1;
}

export function countBySet(start: usize, end: usize, set: usize, isRun: bool): i32 {
  let count = 1;
  let before = 0;
  for (let at = start; at < end; at += 16) {
    const all = members(set, at) & ((1 << (min<usize>(end - at, 16) as i32)) - 1);
    count += popcnt(isRun ? all & ~((all << 1) | before) : all);
    before = all >> 15;
  }
  return count;
}
