let zlib: typeof import('node:zlib') | undefined;

/** zlib's CRC-32, unsigned. Pass an earlier result as `seed` to continue it. */
export function crc32(bytes: Uint8Array, seed = 0): number {
  // Given no bytes at all, zlib may answer with its initial value rather than the seed.
  if (bytes.length === 0) return seed;
  zlib ??= require('node:zlib') as typeof import('node:zlib');
  return zlib.crc32(bytes, seed);
}
