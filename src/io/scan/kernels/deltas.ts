import { afterVarint, bitsAt, holds, varint } from './bits';

const MAX_BLOCK: u64 = 1 << 24;

function zigzag(from: usize, end: usize): u64 {
  const value = varint(from, end);
  return (value >> 1) ^ (0 - (value & 1));
}

/** Sums differences into `count` integers of `size` bytes. Gives the bytes used, or -1. */
export function deltas(start: usize, end: usize, size: usize, count: u32, to: usize): i32 {
  const block = varint(start, end);
  const parts = varint(afterVarint, end);
  varint(afterVarint, end);
  let value = zigzag(afterVarint, end);
  let from = afterVarint;
  if (from > end || block > MAX_BLOCK || parts == 0 || parts > block) return -1;
  if (block % (8 * parts) != 0) return -1;
  const perPart = (block / parts) as u32;
  // The upper half of a 32-bit integer is overwritten by the next.
  store<u64>(to, value);
  for (let done: u32 = 1; done < count;) {
    const least = zigzag(from, end);
    const widths = afterVarint;
    from = widths + (parts as usize);
    if (from > end) return -1;
    for (let part: usize = 0; part < (parts as usize) && done < count; part++) {
      const width = load<u8>(widths + part) as u32;
      const length = min(perPart, count - done);
      if (width > 64 || !holds(from, end, length, width)) return -1;
      let bit: u64 = 0;
      for (const stop = to + size * length; to < stop; bit += width) {
        value += least + bitsAt(from, bit, width);
        store<u64>((to += size), value);
      }
      done += length;
      from += (perPart >> 3) * width;
    }
  }
  return (min(from, end) - start) as i32;
}
