// Turns stored numbers, times and integers into doubles, many at a time.
import type { SchemaElement } from 'hyparquet';
import type { Stored } from './encodings';
import { DAY, JULIAN_DAY_OF_1970, MAX_DATE, firstPlainTime, type Writer } from './times';
import { DOUBLE_DIGITS, annotationOf, decimalOf, timestampOf } from './values';

/** Fills `numbers` from the value at `from` on. Gives whether it left any, as NaN, to values.ts. */
type Widen = (values: Stored, from: number, numbers: Float64Array) => boolean;

export interface Widening {
  readonly type: 'number' | 'time' | 'bigint';
  readonly widen: Widen;
}

const WORD = 2 ** 32;
/** An integer is safe if its upper word is smaller than this. */
const SAFE_WORD = 2 ** 21 - 1;
const PER_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

const doubles: Widen = ({ bytes }, from, numbers) => {
  const target = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  bytes.copy(target, 0, 8 * from);
  return false;
};

const floats: Widen = ({ view }, from, numbers) => {
  for (let i = 0; i < numbers.length; i++) numbers[i] = view.getFloat32(4 * (from + i), true);
  return false;
};

const int32s: Widen = ({ view }, from, numbers) => {
  for (let i = 0; i < numbers.length; i++) numbers[i] = view.getInt32(4 * (from + i), true);
  return false;
};

const uint32s: Widen = ({ view }, from, numbers) => {
  for (let i = 0; i < numbers.length; i++) numbers[i] = view.getUint32(4 * (from + i), true);
  return false;
};

const none: Widen = (_values, _from, numbers) => (numbers.fill(NaN), true);

function int64s({ view }: Stored, from: number, numbers: Float64Array, least = -SAFE_WORD) {
  let left = false;
  for (let i = 0, at = 8 * from; i < numbers.length; i++, at += 8) {
    const high = view.getInt32(at + 4, true);
    if (high >= least && high <= SAFE_WORD) numbers[i] = high * WORD + view.getUint32(at, true);
    else [numbers[i], left] = [NaN, true];
  }
  return left;
}

const uint64s: Widen = (values, from, numbers) => int64s(values, from, numbers, 0);

const bigEndians: Widen = (values, from, numbers) => {
  const { bytes } = values;
  let left = false;
  for (let i = 0; i < numbers.length; i++) {
    const end = values.end(from + i);
    let at = values.start(from + i);
    let value = at < end ? (bytes[at++] << 24) >> 24 : 0;
    while (at < end) value = value * 256 + bytes[at++];
    if (Math.abs(value) < SAFE_WORD * WORD) numbers[i] = value;
    else [numbers[i], left] = [NaN, true];
  }
  return left;
};

/** Divides a word at a time, since a double cannot hold the nanoseconds since 1970. */
function milliseconds({ view }: Stored, from: number, numbers: Float64Array, per: number): void {
  for (let i = 0, at = 8 * from; i < numbers.length; i++, at += 8) {
    const high = view.getInt32(at + 4, true);
    const upper = Math.floor(high / per);
    const lower = Math.floor(((high - upper * per) * WORD + view.getUint32(at, true)) / per);
    // The ends of the range may stand for infinity.
    numbers[i] = high === 0x7fffffff || high === -0x80000000 ? NaN : upper * WORD + lower;
  }
}

const int96s: Widen = ({ view }, from, numbers) => {
  for (let i = 0, at = 12 * from; i < numbers.length; i++, at += 12) {
    const high = view.getUint32(at + 4, true);
    const time = Math.floor((high * WORD + view.getUint32(at, true)) / 1e6);
    const days = view.getInt32(at + 8, true) - JULIAN_DAY_OF_1970;
    numbers[i] = high < SAFE_WORD / 2 ? days * DAY + time : NaN;
  }
  return false;
};

function scaled(widen: Widen, divisor: number): Widening {
  const divided: Widen = (values, from, numbers) => {
    const left = widen(values, from, numbers);
    for (let i = 0; i < numbers.length; i++) numbers[i] /= divisor;
    return left;
  };
  return { type: 'number', widen: divided };
}

/** `widen` gives times in units of `factor` milliseconds. */
function times(widen: (...args: Parameters<Widen>) => void, factor: number, julian: boolean) {
  const first = firstPlainTime(julian);
  const checked: Widen = (values, from, numbers) => {
    widen(values, from, numbers);
    let left = false;
    for (let i = 0; i < numbers.length; i++) {
      const time = numbers[i] * factor;
      if (time >= first && time <= MAX_DATE) numbers[i] = time;
      else [numbers[i], left] = [NaN, true];
    }
    return left;
  };
  return { type: 'time', widen: checked } as const;
}

/** Undefined for a column whose values are not numbers, Dates or bigints. */
export function wideningOf(element: SchemaElement, writer: Writer): Widening | undefined {
  const { type, logical_type: logical } = element;
  const annotation = annotationOf(element);
  const [decimal, timestamp] = [decimalOf(element), timestampOf(element)];
  if (decimal) {
    const integers = type === 'INT32' ? int32s : type === 'INT64' ? int64s : undefined;
    const widen = type?.endsWith('BYTE_ARRAY') ? bigEndians : integers;
    const fits = widen && decimal.precision <= DOUBLE_DIGITS;
    return fits ? scaled(widen, Number(`1e${decimal.scale}`)) : undefined;
  }
  if (timestamp) {
    if (type !== 'INT64') return undefined;
    const per = PER_MILLISECOND[timestamp.unit];
    const julian = writer.julian && timestamp.isAdjustedToUTC;
    return times((values, from, numbers) => milliseconds(values, from, numbers, per), 1, julian);
  }
  if (logical?.type === 'TIME') return undefined;
  const isPlain = !annotation || /^(INTEGER|NULL|INT_\d+|UINT_(8|16))$/.test(annotation);
  switch (isPlain ? type : `${type} ${annotation}`) {
    case 'DOUBLE':
      return { type: 'number', widen: doubles };
    case 'FLOAT':
      return { type: 'number', widen: floats };
    case 'FIXED_LEN_BYTE_ARRAY FLOAT16':
      return { type: 'number', widen: none };
    case 'INT32':
      return { type: 'number', widen: int32s };
    case 'INT32 UINT_32':
      return { type: 'number', widen: uint32s };
    case 'INT64':
      return { type: 'bigint', widen: int64s };
    case 'INT64 UINT_64':
      return { type: 'bigint', widen: uint64s };
    case 'INT32 DATE':
      return times(int32s, DAY, writer.julian);
    case 'INT96':
      return times(int96s, 1, writer.julianInt96);
  }
  return undefined;
}
