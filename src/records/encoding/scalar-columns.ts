import { type ByteReader, type ByteWriter, damaged } from './bytes';

// Each type has loops of its own, so that V8 sees one kind of array in each. A writer checks as it
// goes, and returns false, with some bytes written, at a value that is not of its type.

/** Strings are stored in runs of about this many units, and a decoded one pins only its run. */
const RUN_UNITS = 256 * 1024;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;
const CONSTANTS: unknown[] = [false, true, null, undefined];

export function writeInts(out: ByteWriter, values: readonly unknown[]): boolean {
  const count = values.length;
  const at = out.claim(1 + 4 * count) + 1;
  const { view } = out;
  let bits = 0;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    if (typeof value !== 'number' || (value | 0) !== value || Object.is(value, -0)) return false;
    bits |= value;
    view.setInt32(at + 4 * i, value, true);
  }
  const width = bits >>> 8 === 0 ? 1 : bits >>> 16 === 0 ? 2 : 4;
  if (width === 1) for (let i = 0; i < count; i++) view.setUint8(at + i, view.getUint8(at + 4 * i));
  if (width === 2)
    for (let i = 0; i < count; i++)
      view.setUint16(at + 2 * i, view.getUint16(at + 4 * i, true), true);
  view.setUint8(at - 1, width);
  out.position = at + width * count;
  return true;
}

export function readInts(input: ByteReader, count: number): number[] {
  const width = input.byte();
  if (width !== 1 && width !== 2 && width !== 4) throw damaged('an integer has no such width');
  const at = input.take(count * width);
  const { view } = input;
  const values = new Array<number>(count);
  if (width === 1) for (let i = 0; i < count; i++) values[i] = view.getUint8(at + i);
  else if (width === 2)
    for (let i = 0; i < count; i++) values[i] = view.getUint16(at + 2 * i, true);
  else for (let i = 0; i < count; i++) values[i] = view.getInt32(at + 4 * i, true);
  return values;
}

export function readLengths(input: ByteReader, count: number): { each: number[]; total: number } {
  const each = readInts(input, count);
  let total = 0;
  for (let i = 0; i < count; i++) {
    if (each[i] < 0) throw damaged('a length is negative');
    total += each[i];
  }
  input.expect(total);
  return { each, total };
}

export function writeFloats(out: ByteWriter, values: readonly unknown[]): boolean {
  const at = out.claim(values.length * 8);
  const { view } = out;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') return false;
    view.setFloat64(at + 8 * i, value, true);
  }
  return true;
}

export function readFloats(input: ByteReader, count: number): number[] {
  const at = input.take(count * 8);
  const { view } = input;
  const values = new Array<number>(count);
  for (let i = 0; i < count; i++) values[i] = view.getFloat64(at + 8 * i, true);
  return values;
}

export function writeLongs(out: ByteWriter, values: readonly unknown[]): boolean {
  const at = out.claim(values.length * 8);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) return false;
    out.view.setBigInt64(at + 8 * i, value, true);
  }
  return true;
}

export function readLongs(input: ByteReader, count: number): bigint[] {
  const at = input.take(count * 8);
  const values = new Array<bigint>(count);
  for (let i = 0; i < count; i++) values[i] = input.view.getBigInt64(at + 8 * i, true);
  return values;
}

export function writeConstants(out: ByteWriter, values: readonly unknown[]): boolean {
  for (let i = 0; i < values.length; i++) {
    const code = CONSTANTS.indexOf(values[i]);
    if (code < 0) return false;
    out.byte(code);
  }
  return true;
}

export function readConstants(input: ByteReader, count: number): unknown[] {
  const at = input.take(count);
  const values = new Array<unknown>(count);
  for (let i = 0; i < count; i++) {
    const code = input.buffer[at + i];
    if (code >= CONSTANTS.length) throw damaged('a constant is unknown');
    values[i] = CONSTANTS[code];
  }
  return values;
}

/** Latin-1 or UTF-16, as V8 holds strings: both are plain copies, and both keep every unit. */
export function writeStrings(out: ByteWriter, values: readonly unknown[]): boolean {
  const lengths = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'string') return false;
    lengths[i] = value.length;
  }
  writeInts(out, lengths);

  for (let from = 0, to = 0; from < values.length; from = to) {
    let units = lengths[to++];
    while (to < values.length && units + lengths[to] <= RUN_UNITS) units += lengths[to++];
    const text = (to - from === values.length ? values : values.slice(from, to)).join('');
    const width = BEYOND_LATIN1.test(text) ? 2 : 1;
    out.count(to - from);
    out.byte(width);
    const at = out.claim(units * width);
    out.buffer.write(text, at, units * width, width === 1 ? 'latin1' : 'utf16le');
  }
  return true;
}

export function readStrings(input: ByteReader, count: number): string[] {
  const lengths = readLengths(input, count).each;
  const values = new Array<string>(count);
  for (let from = 0, to = 0; from < count; from = to) {
    to += input.count();
    const width = input.byte();
    if (to === from || to > count || (width !== 1 && width !== 2)) {
      throw damaged('a run of strings is malformed');
    }
    let units = 0;
    for (let i = from; i < to; i++) units += lengths[i];
    const at = input.take(units * width);
    const text = input.buffer.toString(width === 1 ? 'latin1' : 'utf16le', at, at + units * width);
    for (let i = from, start = 0; i < to; i++) values[i] = text.slice(start, (start += lengths[i]));
  }
  return values;
}
