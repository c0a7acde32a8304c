const INSERTION_LIMIT = 32;
/** Wide digits take fewer passes, but their tables only pay on long ranges. */
const WIDE_DIGITS_FROM = 4096;
const UNITS_PER_WORD = 4;

/** Where each digit's rows go next. Every pass fills it afresh. */
const starts = new Int32Array(1 << 11);

/**
 * Sorts row numbers by 32-bit words cut from the keys, most significant word first, and reads
 * more of a key only where the words so far tie. Every sort is stable, so tuples can be sorted
 * one position at a time from the last.
 */
export class RadixSorter {
  /** The row numbers, in order. */
  readonly rows: Int32Array;
  private readonly words: Int32Array;
  private readonly spareRows: Int32Array;
  private readonly spareWords: Int32Array;
  /** Complementing every word reverses the order and leaves ties as they were. */
  private readonly flip: number;

  constructor(count: number, ascending: boolean) {
    const memory = new Int32Array(4 * count);
    const part = (n: number): Int32Array => memory.subarray(n * count, (n + 1) * count);
    [this.rows, this.words, this.spareRows, this.spareWords] = [part(0), part(1), part(2), part(3)];
    for (let i = 0; i < count; i++) this.rows[i] = i;
    this.flip = ascending ? 0 : -1;
  }

  byInts(keys: readonly number[]): void {
    const { rows, words, flip } = this;
    for (let i = 0; i < rows.length; i++) words[i] = keys[rows[i]] ^ 0x80000000 ^ flip;
    this.sortWords(0, rows.length);
  }

  byFloats(keys: readonly number[]): void {
    const { rows, words, flip } = this;
    const bits = new DataView(new ArrayBuffer(8));
    const cutWords = (from: number, to: number, offset: 0 | 4): void => {
      for (let i = from; i < to; i++) {
        const key = keys[rows[i]];
        // Adding zero turns -0 into 0. A negative number's bits run backwards.
        bits.setFloat64(0, key + 0);
        const sign = key < 0 ? -1 : offset === 0 ? 0x80000000 : 0;
        words[i] = (key !== key ? -1 : bits.getInt32(offset) ^ sign) ^ flip;
      }
      this.sortWords(from, to);
    };
    cutWords(0, rows.length, 0);
    for (let from = 0, to: number; from < rows.length; from = to) {
      to = this.endOfTie(from, rows.length);
      if (to - from > 1) cutWords(from, to, 4);
    }
  }

  byStrings(keys: readonly string[]): void {
    // Triples of from, to and offset: rows whose keys agree before that offset.
    const pending = [0, this.rows.length, 0];
    while (pending.length > 0) {
      const known = pending.pop()!;
      const to = pending.pop()!;
      const from = pending.pop()!;
      const offset = this.sharedPrefix(keys, from, to, known);
      const units = this.cutText(keys, from, to, offset);
      this.sortWords(from, to);
      if (units === 0) continue;
      for (let start = from, end: number; start < to; start = end) {
        end = this.endOfTie(start, to);
        if (end - start > 1) pending.push(start, end, offset + units);
      }
    }
  }

  /** How far all the keys agree. It soon gives up on keys that differ at once. */
  private sharedPrefix(keys: readonly string[], from: number, to: number, known: number): number {
    const first = keys[this.rows[from]];
    let shared = first.length;
    for (let i = from + 1; i < to && shared > known; i++) {
      const key = keys[this.rows[i]];
      if (key === first) continue;
      const limit = Math.min(shared, key.length);
      shared = known;
      while (shared < limit && key.charCodeAt(shared) === first.charCodeAt(shared)) shared++;
    }
    return Math.max(shared, known);
  }

  /**
   * Cuts a word from each key, padded with zeros, and returns how many units it holds. When every
   * key has ended, that is none and the words are the lengths: "a" comes before "a\0".
   */
  private cutText(keys: readonly string[], from: number, to: number, offset: number): number {
    const { rows, words, flip } = this;
    let longest = 0;
    let allUnits = 0;
    for (let i = from; i < to && allUnits < 256; i++) {
      const key = keys[rows[i]];
      let word = 0;
      for (let at = offset; at < offset + UNITS_PER_WORD; at++) {
        const unit = at < key.length ? key.charCodeAt(at) : 0;
        allUnits |= unit;
        word = (word << 8) | unit;
      }
      words[i] = word ^ flip;
      if (key.length > longest) longest = key.length;
    }
    if (longest <= offset) {
      for (let i = from; i < to; i++) words[i] = keys[rows[i]].length ^ flip;
      return 0;
    }
    if (allUnits < 256) return UNITS_PER_WORD;
    for (let i = from; i < to; i++) {
      const key = keys[rows[i]];
      const high = offset < key.length ? key.charCodeAt(offset) : 0;
      const low = offset + 1 < key.length ? key.charCodeAt(offset + 1) : 0;
      words[i] = ((high << 16) | low) ^ flip;
    }
    return 2;
  }

  private endOfTie(from: number, limit: number): number {
    const { words } = this;
    let end = from + 1;
    while (end < limit && words[end] === words[from]) end++;
    return end;
  }

  /** Orders a range of rows by their words, taken as unsigned. */
  private sortWords(from: number, to: number): void {
    if (to - from <= INSERTION_LIMIT) return this.insertionSort(from, to);
    let { rows, words, spareRows, spareWords } = this;
    let varying = 0;
    for (let i = from; i < to; i++) varying |= words[i] ^ words[from];
    const bits = to - from >= WIDE_DIGITS_FROM ? 11 : 8;
    const mask = (1 << bits) - 1;
    for (let shift = 0; shift < 32; shift += bits) {
      if (((varying >>> shift) & mask) === 0) continue;
      starts.fill(0, 0, mask + 1);
      for (let i = from; i < to; i++) starts[(words[i] >>> shift) & mask]++;
      for (let digit = 0, start = from; digit <= mask; digit++) {
        const count = starts[digit];
        starts[digit] = start;
        start += count;
      }
      for (let i = from; i < to; i++) {
        const at = starts[(words[i] >>> shift) & mask]++;
        spareWords[at] = words[i];
        spareRows[at] = rows[i];
      }
      [rows, words, spareRows, spareWords] = [spareRows, spareWords, rows, words];
    }
    if (rows === this.rows) return;
    this.rows.set(rows.subarray(from, to), from);
    this.words.set(words.subarray(from, to), from);
  }

  private insertionSort(from: number, to: number): void {
    const { rows, words } = this;
    for (let i = from + 1; i < to; i++) {
      const word = words[i];
      const row = rows[i];
      let at = i;
      for (; at > from && words[at - 1] >>> 0 > word >>> 0; at--) {
        words[at] = words[at - 1];
        rows[at] = rows[at - 1];
      }
      words[at] = word;
      rows[at] = row;
    }
  }
}
