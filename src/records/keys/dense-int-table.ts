/** A smaller table is in the processor's cache whatever its layout. */
const MIN_KEYS = 1024;
/** The keys of one hash partition in eight still fit, in twice the memory of a hash table. */
const MAX_ENTRIES_PER_KEY = 16;

/**
 * The fast path for ids: integers that lie close together index an array directly. That needs no
 * hash, meets no collision and never rehashes, and for a full range it is a quarter of the size.
 */
export class DenseIntTable {
  /** For each integer from `first` on, its index plus one. */
  private entries: Int32Array;

  private constructor(
    private first: number,
    length: number,
  ) {
    this.entries = new Int32Array(length);
  }

  /** A table of distinct int32 keys, numbered in order, unless they are too few or too far apart. */
  static of(keys: readonly number[]): DenseIntTable | undefined {
    if (keys.length < MIN_KEYS) return undefined;
    let [low, high] = [keys[0] | 0, keys[0] | 0];
    for (let i = 1; i < keys.length; i++) {
      low = Math.min(low, keys[i] | 0);
      high = Math.max(high, keys[i] | 0);
    }
    if (high - low >= MAX_ENTRIES_PER_KEY * keys.length) return undefined;
    const table = new DenseIntTable(low, high - low + 1);
    for (let i = 0; i < keys.length; i++) table.entries[(keys[i] | 0) - low] = i + 1;
    return table;
  }

  get bytes(): number {
    return this.entries.byteLength;
  }

  /** The key's index, or -1. */
  find(key: unknown): number {
    if (typeof key !== 'number' || (key | 0) !== key) return -1;
    const at = (key | 0) - this.first;
    return at >= 0 && at < this.entries.length ? this.entries[at] - 1 : -1;
  }

  /** The key's index, which is `size` for a new one; or -1 for a key that has no place here. */
  insert(key: unknown, size: number): number {
    if (typeof key !== 'number' || (key | 0) !== key) return -1;
    const at = (key | 0) - this.first;
    const { entries } = this;
    if (at < 0 || at >= entries.length) return this.extend(at, size) ? this.insert(key, size) : -1;
    const entry = entries[at];
    if (entry !== 0) return entry - 1;
    entries[at] = size + 1;
    return size;
  }

  /** Makes room for the entry `at`, and a quarter more, so that a run of ids is seldom copied. */
  private extend(at: number, size: number): boolean {
    const old = this.entries;
    const needed = at < 0 ? old.length - at : at + 1;
    if (needed > MAX_ENTRIES_PER_KEY * size) return false;
    this.entries = new Int32Array(needed + Math.floor(needed / 4));
    const shift = at < 0 ? this.entries.length - old.length : 0;
    this.entries.set(old, shift);
    this.first -= shift;
    return true;
  }
}
