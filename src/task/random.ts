import { scramble } from '../records/keys/mixing';

const POISSON_STEP = 64;

/** A seeded generator (xoshiro128**). Each `stream` of one seed draws independently of the others. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number, stream = 0) {
    const words = new Int32Array(Float64Array.of(seed + 0).buffer);
    for (let i = 0; i < 4; i++) {
      const lane = Math.imul(i + 1, 0x9e3779b9);
      this.state[i] = scramble(
        scramble(scramble(words[0] + lane) ^ words[1]) + scramble(stream ^ lane),
      );
    }
  }

  /** Uniform in [0, 1). */
  next(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  poisson(mean: number): number {
    let count = 0;
    // A sum of small draws, because exp(-mean) underflows for a large mean.
    for (let left = mean; left > 0; left -= POISSON_STEP) {
      const threshold = Math.exp(-Math.min(left, POISSON_STEP));
      for (let product = this.next(); product > threshold; product *= this.next()) count++;
    }
    return count;
  }

  shuffle<T>(items: T[]): T[] {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }

  private word(): number {
    const state = this.state;
    const scaled = Math.imul(state[1], 5);
    const result = Math.imul((scaled << 7) | (scaled >>> 25), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 11) | (state[3] >>> 21);
    return result;
  }
}
