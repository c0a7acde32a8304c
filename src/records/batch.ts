/** Pairs held as two columns, so that keyed operators need not allocate a `[key, value]` each. */
export class PairBatch {
  constructor(
    readonly keys: unknown[],
    readonly values: unknown[],
  ) {}

  get length(): number {
    return this.keys.length;
  }
}

/** Records move between operators in batches. Once it is handed on, nobody changes a batch. */
export type Batch = unknown[] | PairBatch;

export const BATCH_RECORDS = 1024;

/** A blocking stream of batches; `undefined` is its end. */
export interface BatchReader<B = Batch> {
  next(): B | undefined;
}

export function recordsOf(batch: Batch): unknown[] {
  if (Array.isArray(batch)) return batch;
  const { keys, values } = batch;
  const records: unknown[] = [];
  for (let i = 0; i < keys.length; i++) records.push([keys[i], values[i]]);
  return records;
}

export function readerOf(batches: Iterable<Batch>): BatchReader {
  const iterator = batches[Symbol.iterator]();
  return { next: () => iterator.next().value as Batch | undefined };
}

export function joinColumns(columns: readonly (readonly unknown[])[]): unknown[] {
  // `concat` copies in bulk, but takes only as many arguments as fit on the stack.
  const step = 4096;
  if (columns.length <= step) return ([] as unknown[]).concat(...columns);
  const joined: unknown[][] = [];
  for (let at = 0; at < columns.length; at += step)
    joined.push(joinColumns(columns.slice(at, at + step)));
  return joinColumns(joined);
}

/** One array a row. */
export function buildTuples(columns: unknown[][]): unknown[] {
  const [a, b, c] = columns;
  const tuples = new Array<unknown>(a.length);
  if (columns.length === 2) for (let i = 0; i < a.length; i++) tuples[i] = [a[i], b[i]];
  else if (columns.length === 3) for (let i = 0; i < a.length; i++) tuples[i] = [a[i], b[i], c[i]];
  else {
    for (let i = 0; i < a.length; i++) {
      const tuple = new Array<unknown>(columns.length);
      for (let at = 0; at < columns.length; at++) tuple[at] = columns[at][i];
      tuples[i] = tuple;
    }
  }
  return tuples;
}
