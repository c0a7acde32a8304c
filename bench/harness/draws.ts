import type { Random } from '../../src/task/random';

export type Line = (index: number) => string;

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';

export function text(random: Random, length: number, alphabet = LETTERS): string {
  let result = '';
  for (let i = 0; i < length; i++) result += alphabet[random.below(alphabet.length)];
  return result;
}

/** Picks from a pool, which is much quicker than making each value afresh. */
export function pool(random: Random, size: number, make: (index: number) => string): () => string {
  // A string built letter by letter is a tree, which every join would walk again.
  const values = Array.from({ length: size }, (_, index) => Buffer.from(make(index)).toString());
  return () => values[random.below(size)];
}
