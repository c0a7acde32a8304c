// AssemblyScript: `npm run kernels` compiles it. These decode the pages of Parquet files, as their
// twins in codecs/plain-unpackers.ts do. Each may read and write up to 64 bytes past an end.
//
// Once any memory has grown, V8 checks every use of a typed array in the process. So it starts large.
// asc --initialMemory 256
export { deltas } from './deltas';
export { runs } from './runs';
export { snappy } from './snappy';

/** Joins `width` streams, each of which has one byte of every value. */
export function unsplit(from: usize, width: usize, count: usize, to: usize): void {
  let stream: usize = 0;
  for (; stream + 4 <= width; stream += 4) {
    const first = from + stream * count;
    for (let i: usize = 0; i < count; i += 4) {
      const at = first + i;
      const low = zipBytes(v128.load32_zero(at), v128.load32_zero(at + count));
      const high = zipBytes(v128.load32_zero(at + 2 * count), v128.load32_zero(at + 3 * count));
      const words = v128.shuffle<u16>(low, high, 0, 8, 1, 9, 2, 10, 3, 11);
      const out = to + i * width + stream;
      v128.store32_lane(out, words, 0);
      if (i + 1 < count) v128.store32_lane(out + width, words, 1);
      if (i + 2 < count) v128.store32_lane(out + 2 * width, words, 2);
      if (i + 3 < count) v128.store32_lane(out + 3 * width, words, 3);
    }
  }
  for (; stream < width; stream++) {
    for (let i: usize = 0; i < count; i++) {
      store<u8>(to + i * width + stream, load<u8>(from + stream * count + i));
    }
  }
}

function zipBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}
