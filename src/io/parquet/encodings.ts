// Brings the values of a page, however they are encoded, into one form.
import type { Encoding, SchemaElement } from 'hyparquet/src/types.js';
import { NO_BYTES } from '../bytes';
import { UNPACKERS } from '../codecs/unpackers';
import { Damage } from '../errors';
import { Scratch } from './scratch';

const NO_OFFSETS = new Int32Array(0);
const WIDTHS = { BOOLEAN: 1, INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8, INT96: 12, BYTE_ARRAY: 0 };
const LENGTH_BYTES = 4;
const MAX_PAGE = 2 ** 31 - 1;

/** Values as they are stored, one after another. A boolean is a byte. */
export class Stored {
  readonly view: DataView;

  constructor(
    readonly bytes: Buffer,
    readonly count: number,
    /** The bytes in each value, or 0 if they vary. */
    readonly width: number,
    /** Where each value of varying width starts, and where one more would. */
    private readonly offsets: Int32Array = NO_OFFSETS,
    /** The bytes from one's end to the next one's start. They are ASCII. */
    private readonly gap = 0,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  start(index: number): number {
    return this.width > 0 ? index * this.width : this.offsets[index];
  }

  end(index: number): number {
    return this.start(index + 1) - this.gap;
  }
}

export const NO_VALUES = new Stored(NO_BYTES, 0, 1);
/** Booleans are given as codes in this dictionary. */
export const BOOLEANS = new Stored(Buffer.from([0, 1]), 2, 1);

export function lacksValues(): Damage {
  return new Damage('a page lacks some of its values');
}

/** The bytes in each of a column's values, or 0 if they vary. */
export function widthOf({ type, type_length: length }: SchemaElement): number {
  return type === 'FIXED_LEN_BYTE_ARRAY' ? Math.max(0, length ?? 0) : WIDTHS[type!];
}

/** Runs that follow their own length, and the rest of the page. */
export function splitSized(page: Buffer): [runs: Buffer, rest: Buffer] {
  const end = page.length < LENGTH_BYTES ? Infinity : LENGTH_BYTES + page.readUInt32LE();
  if (end > page.length) throw lacksValues();
  return [page.subarray(LENGTH_BYTES, end), page.subarray(end)];
}

/** Fills `output` with numbers of `width` bits, which must be below `limit`. */
export function expandRuns(runs: Buffer, width: number, limit: number, output: Int32Array): void {
  if (!(width <= 32)) throw lacksValues();
  const highest = width === 0 ? (output.fill(0), 0) : UNPACKERS.runs(runs, width, output);
  if (highest < 0 || highest >= limit) throw lacksValues();
}

export function decodeBooleans(page: Buffer, encoding: Encoding, codes: Int32Array): void {
  if (encoding === 'RLE') return expandRuns(splitSized(page)[0], 1, 2, codes);
  if (encoding !== 'PLAIN') throw unknownEncoding(encoding);
  if (codes.length > 8 * page.length) throw lacksValues();
  for (let i = 0; i < codes.length; i++) codes[i] = (page[i >>> 3] >> (i & 7)) & 1;
}

function unknownEncoding(encoding: Encoding): Damage {
  return new Damage(`a page has an encoding, ${encoding}, that its column cannot have`);
}

/** What it gives may be part of the page, which it may change, and lasts until the next call. */
export class ValueDecoder {
  private readonly width: number;
  private readonly values = new Scratch();
  private readonly offsets = new Scratch();
  private readonly prefixes = new Scratch();

  constructor(private readonly element: SchemaElement) {
    this.width = widthOf(element);
  }

  decode(page: Buffer, encoding: Encoding, count: number): Stored {
    const { width } = this;
    const { type } = this.element;
    if (count === 0) return NO_VALUES;
    if (!width && type !== 'BYTE_ARRAY') throw new Damage("a column's values have no length");
    if (encoding === 'PLAIN') return width ? this.fixed(page, count) : this.sized(page, count);
    if (encoding === 'BYTE_STREAM_SPLIT' && width) {
      const streams = this.fixed(page, count).bytes;
      const bytes = this.values.bytes(streams.length);
      UNPACKERS.unsplit(streams, width, bytes);
      return new Stored(bytes, count, width);
    }
    if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) {
      const bytes = this.values.bytes(count * width);
      if (UNPACKERS.deltas(page, width as 4 | 8, bytes) < 0) throw lacksValues();
      return new Stored(bytes, count, width);
    }
    if (type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY') {
      if (encoding === 'DELTA_LENGTH_BYTE_ARRAY') return this.afterLengths(page, count);
      if (encoding === 'DELTA_BYTE_ARRAY') return this.prefixed(page, count);
    }
    throw unknownEncoding(encoding);
  }

  private fixed(page: Buffer, count: number): Stored {
    const size = count * this.width;
    if (size > page.length) throw lacksValues();
    return new Stored(page.subarray(0, size), count, this.width);
  }

  /** Each value follows its length. */
  private sized(page: Buffer, count: number): Stored {
    const size = page.length;
    if (count * LENGTH_BYTES > size) throw lacksValues();
    const offsets = this.offsets.words(count + 1);
    const values = new Stored(page, count, 0, offsets, LENGTH_BYTES);
    const { view } = values;
    let start = LENGTH_BYTES;
    for (let i = 0; i < count; i++) {
      if (start > size) throw lacksValues();
      const length = view.getInt32(start - LENGTH_BYTES, true);
      if (length < 0 || length > size - start) throw lacksValues();
      if (length > 127) view.setInt32(start - LENGTH_BYTES, 0);
      offsets[i] = start;
      start += length + LENGTH_BYTES;
    }
    offsets[count] = start;
    return values;
  }

  /** All the lengths come first. */
  private afterLengths(page: Buffer, count: number): Stored {
    const offsets = this.offsets.words(count + 1);
    const bytes = takeLengths(page, offsets.subarray(1));
    offsets[0] = 0;
    for (let i = 1; i <= count; i++) {
      if (offsets[i] < 0 || offsets[i] > bytes.length - offsets[i - 1]) throw lacksValues();
      offsets[i] += offsets[i - 1];
    }
    return new Stored(bytes, count, 0, offsets);
  }

  /** Each value starts with some bytes of the one before. */
  private prefixed(page: Buffer, count: number): Stored {
    const prefixes = this.prefixes.words(count + 1);
    const suffixes = this.afterLengths(takeLengths(page, prefixes.subarray(0, count)), count);
    let size = 0;
    for (let i = 0, length = 0; i < count; i++) {
      if (prefixes[i] < 0 || prefixes[i] > length) throw lacksValues();
      size += length = prefixes[i] + suffixes.end(i) - suffixes.start(i);
    }
    if (size > MAX_PAGE) throw new Damage('a page has an impossible size');
    const bytes = this.values.bytes(size);
    // Each prefix's length gives way to its value's offset.
    for (let i = 0, to = 0, previous = 0; i < count; i++) {
      const start = to;
      to = copyBytes(bytes, previous, previous + prefixes[i], bytes, to);
      to = copyBytes(suffixes.bytes, suffixes.start(i), suffixes.end(i), bytes, to);
      prefixes[i] = previous = start;
    }
    prefixes[count] = size;
    return new Stored(bytes, count, 0, prefixes);
  }
}

/** Fills `lengths`, and gives the rest of the page. */
function takeLengths(page: Buffer, lengths: Int32Array): Buffer {
  const output = new Uint8Array(lengths.buffer, lengths.byteOffset, lengths.byteLength);
  const used = UNPACKERS.deltas(page, 4, output);
  if (used < 0) throw lacksValues();
  return page.subarray(used);
}

/** Gives where the copy ends. A call costs more than a short loop. */
function copyBytes(source: Buffer, from: number, end: number, target: Buffer, to: number): number {
  if (end - from > 64) return to + source.copy(target, to, from, end);
  while (from < end) target[to++] = source[from++];
  return to;
}
