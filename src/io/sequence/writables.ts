import { utf8Text } from '../bytes';
import { Damage } from '../errors';
import type { WritableType } from '../output';
import { isInt32, isInt64, isNumber } from '../scalars';
import { readLength, readVLong, type DataOutput } from './java-data';

export const WRITABLE_PACKAGE = 'org.apache.hadoop.io.';

/** Reads the one value that `bytes` holds. */
export type WritableReader = (bytes: Buffer) => unknown;

const wrongSize = (): Damage => new Damage('a key or value has the wrong size for its class');

function sized(size: number, read: WritableReader): WritableReader {
  return (bytes) => {
    if (bytes.length !== size) throw wrongSize();
    return read(bytes);
  };
}

function variable(convert: (value: number | bigint) => unknown): WritableReader {
  return (bytes) => {
    let at = 0;
    const value = readVLong(() => bytes[at++] ?? 0);
    if (at !== bytes.length) throw wrongSize();
    return convert(value);
  };
}

export const READERS: ReadonlyMap<string, WritableReader> = new Map(
  Object.entries<WritableReader>({
    Text(bytes) {
      let at = 0;
      if (readLength(() => bytes[at++] ?? 0) !== bytes.length - at) throw wrongSize();
      return utf8Text(bytes, at, bytes.length);
    },
    BytesWritable(bytes) {
      if (bytes.length < 4 || bytes.readInt32BE() !== bytes.length - 4) throw wrongSize();
      return Buffer.from(bytes.subarray(4));
    },
    NullWritable: sized(0, () => null),
    BooleanWritable: sized(1, (bytes) => bytes[0] !== 0),
    ByteWritable: sized(1, (bytes) => bytes.readInt8()),
    ShortWritable: sized(2, (bytes) => bytes.readInt16BE()),
    IntWritable: sized(4, (bytes) => bytes.readInt32BE()),
    LongWritable: sized(8, (bytes) => bytes.readBigInt64BE()),
    FloatWritable: sized(4, (bytes) => bytes.readFloatBE()),
    DoubleWritable: sized(8, (bytes) => bytes.readDoubleBE()),
    VIntWritable: variable(Number),
    VLongWritable: variable(BigInt),
  }),
);

export interface WritableWriter {
  readonly className: string;
  accepts(value: unknown): boolean;
  write(value: never, out: DataOutput): void;
}

/** A value's type is the first here that accepts it. */
export const WRITERS: Readonly<Record<WritableType, WritableWriter>> = {
  text: {
    className: 'Text',
    accepts: (value) => typeof value === 'string',
    write: (value: string, out) => out.text(value),
  },
  double: {
    className: 'DoubleWritable',
    accepts: isNumber,
    write: (value: number, out) => out.field(8).writeDoubleBE(value),
  },
  float: {
    className: 'FloatWritable',
    accepts: isNumber,
    write: (value: number, out) => out.field(4).writeFloatBE(value),
  },
  int: {
    className: 'IntWritable',
    accepts: isInt32,
    write: (value: number, out) => out.int32(value),
  },
  long: {
    className: 'LongWritable',
    accepts: isInt64,
    write: (value: number | bigint, out) => out.field(8).writeBigInt64BE(BigInt(value)),
  },
  boolean: {
    className: 'BooleanWritable',
    accepts: (value) => typeof value === 'boolean',
    write: (value: boolean, out) => out.byte(Number(value)),
  },
  bytes: {
    className: 'BytesWritable',
    accepts: (value) => value instanceof Uint8Array,
    write(value: Uint8Array, out) {
      out.int32(value.length);
      out.bytes(value);
    },
  },
  null: {
    className: 'NullWritable',
    accepts: (value) => value === null || value === undefined,
    write() {},
  },
};
