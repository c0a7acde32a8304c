// A query's parameters cross threads and processes, where an object loses its methods.
import { isDate } from 'node:util/types';
import { SparkError } from '../../base/errors';
import { isRow } from '../../io/rows';
import { parameterOf } from './postgres/write-values';

interface Convertible {
  /** The `pg` driver's convention. It is given a function that converts a part. */
  toPostgres?(convert: (part: unknown) => unknown): unknown;
  toJSON?(): unknown;
}

/** Plain data that means the same. */
export function plainParameter(parameter: unknown, position: number): unknown {
  const refuse = (problem: string): never => {
    const message = `database: params[${position}] ${problem}. Pass plain data, or an object with a toJSON or toPostgres method.`;
    throw new SparkError('INVALID_ARGUMENT', message);
  };
  const plain = (value: unknown, ancestors: readonly unknown[]): unknown => {
    if (typeof value === 'function' || typeof value === 'symbol') refuse(`holds a ${typeof value}`);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (isDate(value)) return new Date(value.getTime());
    if (ancestors.includes(value)) refuse('contains itself');
    const inner = (part: unknown): unknown => plain(part, [...ancestors, value]);
    const { toPostgres, toJSON } = value as Convertible;
    // Within an object it is a part of JSON.
    if (typeof toPostgres === 'function' && ancestors.every(isListOrConverted))
      return inner(toPostgres.call(value, (part) => parameterOf(inner(part))));
    if (typeof toJSON === 'function') return inner(toJSON.call(value));
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof Set) return new Set(Array.from(value, inner));
    if (value instanceof Map) return new Map(Array.from(value, ([k, v]) => [inner(k), inner(v)]));
    if (isRow(value))
      return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, inner(part)]));
    try {
      return structuredClone(value);
    } catch {
      return refuse(`holds a ${value.constructor.name}`);
    }
  };
  return plain(parameter, []);
}

const isListOrConverted = (value: unknown): boolean =>
  Array.isArray(value) || value instanceof Set || 'toPostgres' in (value as object);
