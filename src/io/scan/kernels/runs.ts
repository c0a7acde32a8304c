import { afterVarint, bitsAt, holds, varint } from './bits';

/** A number of this many bits lies within four bytes, wherever it starts. */
const MAX_VECTOR_WIDTH: u32 = 25;

/** For four numbers that start at these bits, the bytes that hold each. */
function bytesOf(bits: v128): v128 {
  const first = i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101));
  return i32x4.add(first, i32x4.splat(0x03020100));
}

/** Lanes cannot be shifted by different amounts, so these factors move each number to bit 7. */
function factorsOf(bits: v128): v128 {
  const powers = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
  return v128.and(i8x16.swizzle(powers, v128.and(bits, i32x4.splat(7))), i32x4.splat(255));
}

function unpackFour(from: usize, bytes: v128, factors: v128, mask: v128): v128 {
  return v128.and(i32x4.shr_u(i32x4.mul(i8x16.swizzle(v128.load(from), bytes), factors), 7), mask);
}

function highest(start: usize, limit: usize): u32 {
  v128.store(limit, i32x4.splat(0));
  let most = i32x4.splat(0);
  for (let at = start; at < limit; at += 16) most = i32x4.max_u(most, v128.load(at));
  most = i32x4.max_u(most, v128.shuffle<u32>(most, most, 2, 3, 0, 1));
  return max(i32x4.extract_lane(most, 0) as u32, i32x4.extract_lane(most, 1) as u32);
}

/** Expands repeated and bit-packed runs to `count` words. Gives the highest, or a negative number. */
export function runs(from: usize, end: usize, width: u32, count: u32, start: usize): i32 {
  const lowBits = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const highBits = i32x4.add(lowBits, i32x4.splat((4 * width) & 7));
  const lowBytes = bytesOf(lowBits);
  const highBytes = bytesOf(highBits);
  const lowFactors = factorsOf(lowBits);
  const highFactors = factorsOf(highBits);
  const mask = i32x4.splat((1 << width) - 1);
  const valueBytes = (width + 7) >> 3;
  let to = start;
  while (count > 0) {
    let header = load<u8>(from) as u64;
    if (header < 128) from++;
    else {
      header = varint(from, end);
      from = afterVarint;
    }
    if (from > end || header >> 32 != 0) return -1;
    const length = min(header & 1 ? (header >> 1) << 3 : header >> 1, count as u64) as u32;
    const stop = to + 4 * length;
    if (header & 1) {
      if (!holds(from, end, length, width)) return -1;
      if (width <= MAX_VECTOR_WIDTH) {
        for (; to < stop; to += 32, from += width) {
          v128.store(to, unpackFour(from, lowBytes, lowFactors, mask));
          v128.store(to, unpackFour(from + (width >> 1), highBytes, highFactors, mask), 16);
        }
      } else {
        for (let i: u32 = 0; i < length; i++) {
          store<u32>(to + 4 * i, bitsAt(from, (i as u64) * width, width) as u32);
        }
        from += (length >> 3) * width;
      }
    } else {
      if (from + valueBytes > end) return -1;
      const value = i32x4.splat(bitsAt(from, 0, 8 * valueBytes) as i32);
      for (; to < stop; to += 32) {
        v128.store(to, value);
        v128.store(to, value, 16);
      }
      from += valueBytes;
    }
    to = stop;
    count -= length;
  }
  return highest(start, to);
}
