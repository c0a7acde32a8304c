/** One step of a hash. For a given `next`, no two states give the same result. */
export function combine(hash: number, next: number): number {
  hash = Math.imul(hash ^ next, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

/** MurmurHash3's finalizer. No two integers give the same result. */
export function scramble(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
