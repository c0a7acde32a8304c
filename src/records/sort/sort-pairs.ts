import { PairBatch } from '../batch';
import { compareKeys } from '../keys/order';
import { isOrdinaryArray } from '../value-kind';
import { RadixSorter } from './radix-sorter';

export interface SortOrder {
  readonly ascending: boolean;
  /** Replaces the natural order. */
  readonly compare?: (a: unknown, b: unknown) => number;
}

type RadixPass = (sorter: RadixSorter) => void;

const MAX_RADIX_PASSES = 6;

/** Stable, in either direction. The input is left as it is. */
export function sortPairs(input: PairBatch, order: SortOrder): PairBatch {
  const rows = sortedRows(input.keys, order);
  return pickRows(input, rows, 0, rows.length);
}

export function pickRows(pairs: PairBatch, rows: Int32Array, from: number, to: number): PairBatch {
  const keys = new Array<unknown>(to - from);
  const values = new Array<unknown>(to - from);
  for (let i = from; i < to; i++) {
    keys[i - from] = pairs.keys[rows[i]];
    values[i - from] = pairs.values[rows[i]];
  }
  return new PairBatch(keys, values);
}

export function comparatorOf({ ascending, compare = compareKeys }: SortOrder): typeof compareKeys {
  return ascending ? compare : (a, b) => compare(b, a);
}

/** The row numbers in the order of their keys. */
export function sortedRows(keys: readonly unknown[], order: SortOrder): Int32Array {
  const passes: RadixPass[] = [];
  if (!order.compare && keys.length > 1 && planPasses(keys, passes, 0)) {
    const sorter = new RadixSorter(keys.length, order.ascending);
    for (const pass of passes.reverse()) pass(sorter);
    return sorter.rows;
  }
  const compare = comparatorOf(order);
  // A plain array's sort makes use of runs that are already in order.
  return new Int32Array([...keys.keys()].sort((a, b) => compare(keys[a], keys[b])));
}

/** Adds a pass for each position of the keys. False if they are not uniform enough for radix. */
function planPasses(keys: readonly unknown[], passes: RadixPass[], depth: number): boolean {
  if (passes.length === MAX_RADIX_PASSES || depth === MAX_RADIX_PASSES) return false;
  const first = keys[0];
  if (keys.every((key) => typeof key === 'string')) passes.push((sorter) => sorter.byStrings(keys));
  else if (keys.every((key) => typeof key === 'number')) {
    const ints = keys.every((key) => (key | 0) === key);
    passes.push((sorter) => (ints ? sorter.byInts(keys) : sorter.byFloats(keys)));
  } else if (keys.every(isLikeNumber)) {
    if (!keys.every((key) => typeof key === typeof first)) return false;
    return planPasses(keys.map(Number), passes, depth + 1);
  } else if (Array.isArray(first)) {
    if (!keys.every((key) => isOrdinaryArray(key) && key.length === first.length)) return false;
    for (let at = 0; at < first.length; at++) {
      const column = keys.map((key) => (key as unknown[])[at]);
      if (!planPasses(column, passes, depth + 1)) return false;
    }
  } else return false;
  return true;
}

function isLikeNumber(key: unknown): boolean {
  if (typeof key === 'bigint') return Number.isSafeInteger(Number(key));
  return typeof key === 'boolean' || (key instanceof Date && key.constructor === Date);
}
