// Makes records' values from stored ones.
import { isAscii } from 'node:buffer';
import type { ParquetType, SchemaElement, TimeUnit } from 'hyparquet/src/types.js';
import { utf8Text } from '../bytes';
import type { Stored } from './encodings';
import { hyparquet } from './library';
import { dates, int96Timestamps, interval, timeOfDay, timestamps, type Origin } from './times';

type ValueAt = (values: Stored, index: number) => unknown;

export interface ValueMaker {
  readonly one: ValueAt;
  /** Adds `count` neighbours to `made`. */
  many(values: Stored, from: number, count: number, made: unknown[]): void;
  /** Its results can be changed, so records must not share one through a dictionary. */
  readonly mutable: boolean;
}

interface Conversion {
  convert(stored: never): unknown;
  readonly mutable?: boolean;
}

interface Decimal {
  readonly precision: number;
  readonly scale: number;
}

interface Timestamp {
  readonly unit: TimeUnit;
  readonly isAdjustedToUTC: boolean;
}

/** A larger dictionary stays outside the heap, and its values are made as they are used. */
const MAX_SHARED_DICTIONARY = 16 << 20;
/** A slice keeps the whole of its text alive, so that is not made larger. */
const MAX_SLICED = 64 << 10;
/** A double holds every decimal of this many digits. */
export const DOUBLE_DIGITS = 15;

function decimal({ precision, scale }: Decimal): Conversion {
  const unscaled = (value: number | bigint | Uint8Array): number | bigint =>
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : value;
  if (precision <= DOUBLE_DIGITS) {
    const divisor = Number(`1e${scale}`);
    return { convert: (value) => Number(unscaled(value)) / divisor };
  }
  return {
    convert(value) {
      const [, sign, all] = /(-?)(.*)/.exec(String(unscaled(value)))!;
      const digits = all.padStart(scale + 1, '0');
      return sign + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
    },
  };
}

const mutable = (convert: Conversion['convert']): Conversion => ({ convert, mutable: true });

export function annotationOf({ converted_type, logical_type }: SchemaElement): string | undefined {
  const unsigned = logical_type?.type === 'INTEGER' && !logical_type.isSigned;
  return unsigned ? `UINT_${logical_type.bitWidth}` : (converted_type ?? logical_type?.type);
}

export function isText(element: SchemaElement): boolean {
  const isBytes = element.type?.endsWith('BYTE_ARRAY') ?? false;
  return isBytes && ['UTF8', 'STRING', 'ENUM', 'JSON'].includes(annotationOf(element) ?? '');
}

export function decimalOf(element: SchemaElement): Decimal | undefined {
  const { logical_type: logical, precision = Infinity, scale = 0 } = element;
  if (logical?.type === 'DECIMAL') return logical;
  return annotationOf(element) === 'DECIMAL' ? { precision, scale } : undefined;
}

export function timestampOf(element: SchemaElement): Timestamp | undefined {
  const { logical_type: logical, converted_type: converted } = element;
  if (logical?.type === 'TIMESTAMP') return logical;
  if (converted === 'TIMESTAMP_MILLIS') return { unit: 'MILLIS', isAdjustedToUTC: true };
  return converted === 'TIMESTAMP_MICROS' ? { unit: 'MICROS', isAdjustedToUTC: true } : undefined;
}

/** Undefined where the stored value is already right. */
function conversionOf(element: SchemaElement, origin: Origin): Conversion | undefined {
  const { type, logical_type: logical } = element;
  const [digits, timestamp] = [decimalOf(element), timestampOf(element)];
  if (digits) return decimal(digits);
  if (timestamp) return mutable(timestamps(timestamp.unit, timestamp.isAdjustedToUTC, origin));
  if (logical?.type === 'TIME') return { convert: timeOfDay(logical.unit) };
  switch (annotationOf(element)) {
    case 'DATE':
      return mutable(dates(origin));
    case 'TIME_MILLIS':
      return { convert: timeOfDay('MILLIS') };
    case 'TIME_MICROS':
      return { convert: timeOfDay('MICROS') };
    case 'INTERVAL':
      return mutable(interval);
    case 'UINT_32':
      return { convert: (value: number) => value >>> 0 };
    case 'UINT_64':
      return { convert: (value: bigint) => BigInt.asUintN(64, value) };
    case 'UUID':
      return { convert: hyparquet().DEFAULT_PARSERS.uuidFromBytes };
    case 'FLOAT16':
      return { convert: hyparquet().parseFloat16 };
  }
  if (type === 'INT96') return mutable(int96Timestamps(origin));
  if (type !== 'BYTE_ARRAY' && type !== 'FIXED_LEN_BYTE_ARRAY') return undefined;
  return mutable((bytes: Uint8Array) => Buffer.from(bytes));
}

const bytesAt: ValueAt = (values, i) => {
  const { view } = values;
  const start = values.start(i);
  return new Uint8Array(view.buffer, view.byteOffset + start, values.end(i) - start);
};

const STORED: Readonly<Record<ParquetType, ValueAt>> = {
  BOOLEAN: ({ bytes }, i) => bytes[i] === 1,
  INT32: ({ view }, i) => view.getInt32(4 * i, true),
  INT64: ({ view }, i) => view.getBigInt64(8 * i, true),
  INT96: ({ view }, i) =>
    (BigInt(view.getInt32(12 * i + 8, true)) << 64n) | view.getBigInt64(12 * i, true),
  FLOAT: ({ view }, i) => view.getFloat32(4 * i, true),
  DOUBLE: ({ view }, i) => view.getFloat64(8 * i, true),
  BYTE_ARRAY: bytesAt,
  FIXED_LEN_BYTE_ARRAY: bytesAt,
};

const TEXT: ValueMaker = {
  mutable: false,
  one: (values, i) => utf8Text(values.bytes, values.start(i), values.end(i)),
  many(values, from, count, made) {
    for (let i = from, last = from + count; i < last;) {
      const base = values.start(i);
      let stop = i + 1;
      while (stop < last && values.end(stop) - base <= MAX_SLICED) stop++;
      const bytes = values.bytes.subarray(base, values.end(stop - 1));
      if (isAscii(bytes)) {
        const text = bytes.toString('latin1');
        for (; i < stop; i++) made.push(text.slice(values.start(i) - base, values.end(i) - base));
      } else for (; i < stop; i++) made.push(TEXT.one(values, i));
    }
  },
};

export function valueMaker(element: SchemaElement, origin: Origin): ValueMaker {
  if (isText(element)) return TEXT;
  const stored = STORED[element.type!];
  const { convert, mutable = false } = conversionOf(element, origin) ?? {};
  const one: ValueAt = convert ? (values, i) => convert(stored(values, i) as never) : stored;
  return {
    mutable,
    one,
    many(values, from, count, made) {
      for (let i = 0; i < count; i++) made.push(one(values, from + i));
    },
  };
}

/** The values of a dictionary, if records can share them. */
export function sharedValues(dictionary: Stored, maker: ValueMaker): unknown[] | undefined {
  if (maker.mutable || dictionary.bytes.length > MAX_SHARED_DICTIONARY) return undefined;
  const made: unknown[] = [];
  maker.many(dictionary, 0, dictionary.count, made);
  return made;
}
