// Where Spark defines an answer, and where it leaves one to chance or to the JVM.
import { HashPartitioner, RangePartitioner, type Partitioner, type RDD } from 'spark-ts';
import { Layout, type Args, type Known } from './pipeline';
import { text, type Pair } from './values';

export const recordsOf = (inputs: Known[]): unknown[] => inputs.flatMap((input) => input.records);

export const keysOf = (inputs: Known[]): unknown[] =>
  recordsOf(inputs).map((pair) => (pair as Pair)[0]);

export const isPair = (record: unknown): boolean => Array.isArray(record) && record.length === 2;

/** Whether the values have one order in both languages. */
export function haveOrder(values: unknown[]): boolean {
  const present = values.filter((value) => value !== null);
  if (present.length > 0 && present.every(isPair)) {
    return [0, 1].every((side) => haveOrder(present.map((pair) => (pair as Pair)[side])));
  }
  return ['number', 'string'].some((type) => present.every((value) => typeof value === type));
}

/** A range partitioner can place only keys of the type it was made from. */
export function suitRanges(inputs: Known[], { keys }: Args): boolean {
  const ranged = inputs.some(({ rdd }) => rdd.partitioner instanceof RangePartitioner);
  return !ranged || haveOrder([...keysOf(inputs), ...keys]);
}

/** The layout after a shuffle. Scala's hash of a tuple is its own affair. */
export function placedBy(partitioner: Partitioner | number | undefined, keys: unknown[]): Layout {
  const hashes = typeof partitioner !== 'object' || partitioner instanceof HashPartitioner;
  const hashAlike = keys.every((key) => !Array.isArray(key) && key !== undefined);
  return hashes && !hashAlike ? Layout.Loose : Layout.Placed;
}

export function placedByKey(inputs: Known[], _args: Args, result: RDD<unknown>): Layout {
  return placedBy(result.partitioner, keysOf(inputs));
}

/** Whether a sort's sample holds every key, so that chance has no part in its bounds. */
export function isSampledWhole(input: Known, wanted = input.rdd.getNumPartitions()): boolean {
  const largest = input.layout === Layout.Loose ? input.records.length : input.largestPartition;
  return largest * input.rdd.getNumPartitions() <= 60 * wanted;
}

export function hasTies(records: unknown[], keyOf: (record: unknown) => unknown): boolean {
  const distinct = (values: unknown[]) => new Set(values.map(text)).size;
  return distinct(records.map(keyOf)) < distinct(records);
}
