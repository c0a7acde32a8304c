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

/** Records move between operators in batches. A consumer never changes a batch it was handed. */
export type Batch = unknown[] | PairBatch;

export const BATCH_RECORDS = 1024;

/** A blocking stream of batches; `undefined` is its end. */
export interface BatchReader {
  next(): Batch | undefined;
}

export function recordsOf(batch: Batch): unknown[] {
  if (Array.isArray(batch)) return batch;
  const { keys, values } = batch;
  const records: unknown[] = [];
  for (let i = 0; i < keys.length; i++) records.push([keys[i], values[i]]);
  return records;
}
