/** Where the last varint ended. It lies beyond the input's end if that one was not valid. */
export let afterVarint: usize = 0;

export function varint(from: usize, end: usize): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70 && from < end; shift += 7) {
    const byte = load<u8>(from++) as u64;
    value |= (byte & 127) << shift;
    if (byte < 128) {
      afterVarint = from;
      return value;
    }
  }
  afterVarint = end + 1;
  return 0;
}

/** The number of `width` bits, up to 64, that starts `bit` bits after `from`. */
export function bitsAt(from: usize, bit: u64, width: u32): u64 {
  const at = from + ((bit >> 3) as usize);
  const shift = bit & 7;
  const low = load<u64>(at) >> shift;
  if (width <= 56) return low & (((1 as u64) << width) - 1);
  return (low | ((load<u64>(at, 8) << 1) << (63 - shift))) & ((-1 as u64) >> (64 - width));
}

/** Whether the input has `count` numbers of `width` bits. */
export function holds(from: usize, end: usize, count: u32, width: u32): bool {
  return from <= end && (count as u64) * width <= ((end - from) as u64) * 8;
}
