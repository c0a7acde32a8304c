import type { SchemaElement } from 'hyparquet';
import { utf8Text } from '../bytes';
import { hyparquet } from './library';

/** From a stored value to a record's. */
export interface Conversion {
  convert(stored: never): unknown;
  /** Its results can be changed, so records must not share one through a dictionary. */
  readonly mutable?: boolean;
}

const DAY = 86_400_000;
const JULIAN_EPOCH = 2_440_588n;
const PER_MILLISECOND = { MILLIS: 1n, MICROS: 1000n, NANOS: 1_000_000n };
/** A double holds every decimal of this many digits. */
const DOUBLE_DIGITS = 15;

function timestamp(per: bigint): Conversion {
  const convert = (value: bigint): Date =>
    new Date(Number(value / per - (value % per < 0n ? 1n : 0n)));
  return { convert, mutable: true };
}

function int96(value: bigint): Date {
  const nanos = BigInt.asUintN(64, value);
  return new Date(Number((value >> 64n) - JULIAN_EPOCH) * DAY + Number(nanos / 1_000_000n));
}

function decimal(precision: number, scale: number): Conversion {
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

function text(): Conversion {
  // A page's strings are views of one buffer, which is wrapped once.
  let memory: ArrayBufferLike | undefined;
  let page: Buffer;
  return {
    convert({ buffer, byteOffset, length }: Uint8Array) {
      if (buffer !== memory) page = Buffer.from((memory = buffer));
      return utf8Text(page, byteOffset, byteOffset + length);
    },
  };
}

/** Undefined where the stored value is already right. */
export function conversionOf(element: SchemaElement): Conversion | undefined {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (logical?.type === 'DECIMAL') return decimal(logical.precision, logical.scale);
  if (logical?.type === 'TIMESTAMP') return timestamp(PER_MILLISECOND[logical.unit]);
  const unsigned = logical?.type === 'INTEGER' && !logical.isSigned;
  switch (unsigned ? `UINT_${logical.bitWidth}` : (converted ?? logical?.type)) {
    case 'UTF8':
    case 'STRING':
    case 'ENUM':
    case 'JSON':
      return text();
    case 'DECIMAL':
      return decimal(element.precision ?? Infinity, element.scale ?? 0);
    case 'DATE':
      return { convert: (days: number) => new Date(days * DAY), mutable: true };
    case 'TIMESTAMP_MILLIS':
      return timestamp(PER_MILLISECOND.MILLIS);
    case 'TIMESTAMP_MICROS':
      return timestamp(PER_MILLISECOND.MICROS);
    case 'UINT_32':
      return { convert: (value: number) => value >>> 0 };
    case 'UINT_64':
      return { convert: (value: bigint) => BigInt.asUintN(64, value) };
    case 'UUID':
      return { convert: hyparquet().DEFAULT_PARSERS.uuidFromBytes };
    case 'FLOAT16':
      return { convert: hyparquet().parseFloat16 };
  }
  if (type === 'INT96') return { convert: int96, mutable: true };
  if (type !== 'BYTE_ARRAY' && type !== 'FIXED_LEN_BYTE_ARRAY') return undefined;
  return { convert: (bytes: Uint8Array) => Buffer.from(bytes), mutable: true };
}
