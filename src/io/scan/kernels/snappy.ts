/** Expands a chunk's elements. Gives whether they are valid and fill the output exactly. */
export function snappy(from: usize, end: usize, start: usize, limit: usize): bool {
  let to = start;
  while (from < end) {
    const tag = load<u8>(from) as usize;
    const after = load<u32>(from, 1) as usize;
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind == 0) {
      from++;
      if (length <= 16) {
        if (length > limit - to) return false;
        v128.store(to, v128.load(from));
      } else {
        if (length > 60) {
          const bytes = length - 60;
          length = (after & ((0xffffffff as usize) >> (32 - 8 * bytes))) + 1;
          from += bytes;
        }
        if (length == 0 || length > limit - to || from + length > end) return false;
        memory.copy(to, from, length);
      }
      from += length;
    } else {
      let distance = select<usize>(((tag >> 5) << 8) | (after & 255), after & 0xffff, kind == 1);
      length = select<usize>(((tag >> 2) & 7) + 4, length, kind == 1);
      from += kind + 1;
      if (kind == 3) {
        distance = after;
        from++;
      }
      if (distance - 1 >= to - start || length > limit - to) return false;
      const source = to - distance;
      if (length <= 8 && distance >= length) store<u64>(to, load<u64>(source));
      else if (distance >= 8) {
        for (let i: usize = 0; i < length; i += 8) store<u64>(to + i, load<u64>(source + i));
      } else {
        for (let i: usize = 0; i < length; i++) store<u8>(to + i, load<u8>(source + i));
      }
    }
    to += length;
  }
  return from == end && to == limit;
}
