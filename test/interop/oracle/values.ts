// The functions that pipelines apply to their records. Values.scala has the same ones.
import { Partitioner } from 'spark-ts';

export type Pair = [unknown, unknown];

/** The form in which the two sides' records are compared. */
export function text(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(text).join(',')}]`;
  return typeof value === 'string' ? `'${value}'` : String(value);
}

/** A number that stands for any record, so that arithmetic applies to all of them. */
export function digest(value: unknown): number {
  if (typeof value === 'number') return value;
  const units = text(value).split('');
  return units.reduce((hash, unit) => (hash * 31 + unit.charCodeAt(0)) % 1009, 0);
}

export function bucket(value: unknown, count: number): number {
  return ((digest(value) % count) + count) % count;
}

export function add(a: unknown, b: unknown): number {
  return (digest(a) + digest(b)) | 0;
}

/** Folds in a record. The result depends on the records' order if that is `ordered`. */
export function folder(ordered: boolean): (total: unknown, value: unknown) => number {
  return (total, value) => add(Math.imul(digest(total), ordered ? 3 : 1), value);
}

export function byText(a: unknown, b: unknown): number {
  const [left, right] = [text(a), text(b)];
  return left < right ? -1 : left > right ? 1 : 0;
}

export function sorted(values: Iterable<unknown>): unknown[] {
  return [...values].sort(byText);
}

export function copies(value: unknown, limit: number): unknown[] {
  return Array.from({ length: bucket(value, limit) }, () => value);
}

export class DigestPartitioner extends Partitioner {
  constructor(readonly numPartitions: number) {
    super();
  }

  getPartition(key: unknown): number {
    return bucket(key, this.numPartitions);
  }

  override equals(other: unknown): boolean {
    return other instanceof DigestPartitioner && other.numPartitions === this.numPartitions;
  }
}
