import { isDate, isTypedArray } from 'node:util/types';
import { SparkError } from '../../base/errors';
import { isObject, isOrdinaryArray, preview } from '../value-kind';
import { deeper, type KeyMethods } from './key-parts';

const LEADING_UNITS = 4;

/** The natural order: `null`, then `undefined`, then the rest, with `NaN` after every number. */
export function compareKeys(a: unknown, b: unknown): number {
  return compare(a, b, 0);
}

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

function compare(a: unknown, b: unknown, depth: number): number {
  if (isNumeric(a) && isNumeric(b))
    return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (isOrdinaryArray(a) && isOrdinaryArray(b)) return compareElements(a, b, deeper(depth));
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (a === undefined || b === undefined) return Number(b === undefined) - Number(a === undefined);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (isObject(a) && isObject(b)) {
    if (isComparable(a) && isComparable(b)) return checkedOrder(a.compareTo(b), a);
    if (isDate(a) && isDate(b)) return compare(a.getTime(), b.getTime(), depth);
    if (Array.isArray(a) && Array.isArray(b)) return compareElements(a, b, deeper(depth));
    if (isTypedArray(a) && isTypedArray(b)) return compareElements(a, b, depth);
  }
  throw new SparkError(
    'KEYS_NOT_COMPARABLE',
    `The keys ${preview(a)} and ${preview(b)} have no common order. Order by keys of one type ` +
      '(numbers, strings, dates or arrays of them), pass a compare function, or give the class a ' +
      'compareTo method.',
  );
}

/** `<` on a sliced string is a call into V8's runtime, and most keys differ in their first units. */
function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (i === LEADING_UNITS) return a < b ? -1 : a === b ? 0 : 1;
    const order = a.charCodeAt(i) - b.charCodeAt(i);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function compareElements(a: ArrayLike<unknown>, b: ArrayLike<unknown>, depth: number): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compare(a[i], b[i], depth);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function isComparable(value: KeyMethods): value is { compareTo(other: unknown): unknown } {
  return typeof value.compareTo === 'function';
}

function checkedOrder(order: unknown, key: object): number {
  if (isNumeric(order) && order === order) return Number(order);
  const message = `${key.constructor.name}.compareTo() must return a number, not ${preview(order)}.`;
  throw new SparkError('KEYS_NOT_COMPARABLE', message);
}
