import { types } from 'node:util';
import { SparkError } from '../../base/errors';
import { bufferOf } from '../../records/encoding/bytes';

/** Plain data of this depth is certainly not a cycle. */
const PLAIN_DEPTH = 16;

/**
 * JSON that drops nothing quietly: a bigint is written as its digits, a `Map` as its pairs, a
 * `Set` or typed array as an array, and NaN and the infinities as strings, as Spark writes them.
 */
export function jsonText(value: unknown): string {
  return (isPlain(value, PLAIN_DEPTH) ? JSON.stringify(value) : write(value, [])) ?? 'null';
}

function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object') return typeof value !== 'bigint';
  if (value === null) return true;
  if (depth === 0) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isPlain(value[i], depth - 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return value instanceof Date;
  for (const key in value) if (!isPlain(value[key as keyof object], depth - 1)) return false;
  return true;
}

function write(value: unknown, ancestors: object[]): string | undefined {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (ancestors.includes(value)) {
    const message =
      'A record that contains itself cannot be written as JSON. Use saveAsObjectFile.';
    throw new SparkError('RECORD_NOT_WRITABLE', message);
  }
  ancestors.push(value);
  const text = writeObject(value, ancestors);
  ancestors.pop();
  return text;
}

function writeObject(value: object, ancestors: object[]): string | undefined {
  if (Buffer.isBuffer(value)) return `"${value.toString('base64')}"`;
  if (value instanceof DataView) return write(bufferOf(value), ancestors);
  if (types.isAnyArrayBuffer(value)) return write(Buffer.from(value), ancestors);
  if (types.isBoxedPrimitive(value)) return write(value.valueOf(), ancestors);
  if (value instanceof RegExp || value instanceof Error) return JSON.stringify(String(value));
  const { toJSON } = value as { toJSON?: unknown };
  const replaced: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
  if (replaced !== value) return write(replaced, ancestors);
  if (
    Array.isArray(value) ||
    value instanceof Map ||
    value instanceof Set ||
    ArrayBuffer.isView(value)
  ) {
    const items = Array.from(
      value as Iterable<unknown>,
      (item) => write(item, ancestors) ?? 'null',
    );
    return `[${items.join()}]`;
  }
  const fields = Object.entries(value).flatMap(([key, field]) => {
    const text = write(field, ancestors);
    return text === undefined ? [] : `${JSON.stringify(key)}:${text}`;
  });
  return `{${fields.join()}}`;
}
