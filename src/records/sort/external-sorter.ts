import { BATCH_RECORDS, type BatchReader, joinColumns, PairBatch, readerOf } from '../batch';
import { boundedBatches, estimateBatchBytes } from '../estimate';
import { MAX_ROWS_IN_MEMORY, Reservation } from '../spill/reservation';
import { SpillFile } from '../spill/spill-file';
import type { Workspace } from '../spill/workspace';
import { comparatorOf, pickRows, sortedRows, type SortOrder, sortPairs } from './sort-pairs';

/** The radix sorter's four arrays, and a copy of the two columns. */
const SORT_BYTES_PER_ROW = 32;
/** A merge holds one batch of each run. */
const MAX_FAN_IN = 48;

/** A stable sort that writes sorted runs to disk when memory runs out, and merges them. */
export class ExternalSorter {
  private readonly memory: Reservation;
  private held: PairBatch[] = [];
  private rows = 0;
  private bytes = 0;
  private runs: SpillFile[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly order: SortOrder,
  ) {
    this.memory = new Reservation(workspace);
  }

  add(batch: PairBatch): void {
    this.held.push(batch);
    this.rows += batch.length;
    this.bytes += estimateBatchBytes(batch) + SORT_BYTES_PER_ROW * batch.length;
    if (this.rows >= MAX_ROWS_IN_MEMORY || !this.memory.resize(this.bytes)) this.spill();
  }

  finish(): BatchReader {
    if (this.runs.length === 0) return readerOf(this.sortHeld());
    if (this.rows > 0) this.spill();
    while (this.runs.length > MAX_FAN_IN) this.mergeSomeRuns();
    return readerOf(mergeRuns(this.runs, this.order));
  }

  private spill(): void {
    this.runs.push(this.writeRun(this.sortHeld()));
  }

  private writeRun(batches: Iterable<PairBatch>): SpillFile {
    const run = new SpillFile(this.workspace);
    for (const batch of batches) run.write(batch);
    return run;
  }

  /** Merges neighbours, which keeps the sort stable, and no more of them than it must. */
  private mergeSomeRuns(): void {
    const merged: SpillFile[] = [];
    while (this.runs.length > 1 && merged.length + this.runs.length > MAX_FAN_IN) {
      const excess = merged.length + this.runs.length - MAX_FAN_IN;
      const group = this.runs.splice(0, Math.min(MAX_FAN_IN, excess + 1));
      merged.push(this.writeRun(mergeRuns(group, this.order)));
    }
    this.runs = [...merged, ...this.runs];
  }

  private *sortHeld(): Generator<PairBatch> {
    const pairs = concatenate(this.held);
    this.held = [];
    this.rows = this.bytes = 0;
    const rows = sortedRows(pairs.keys, this.order);
    for (let at = 0; at < rows.length; at += BATCH_RECORDS) {
      yield* boundedBatches(pickRows(pairs, rows, at, Math.min(at + BATCH_RECORDS, rows.length)));
    }
    // Sorted rows come from all over the input and pin its strings, so nothing is free before now.
    this.memory.resize(0);
  }
}

function concatenate(batches: PairBatch[]): PairBatch {
  const keys = joinColumns(batches.map((batch) => batch.keys));
  return new PairBatch(keys, joinColumns(batches.map((batch) => batch.values)));
}

interface Cursor {
  readonly reader: BatchReader;
  batch: PairBatch;
  at: number;
}

/**
 * Merges a batch at a time. Whatever comes before the earliest end of a current batch is complete,
 * and a radix sort of that is several times faster than a heap's comparisons.
 */
function* mergeRuns(runs: SpillFile[], order: SortOrder): Generator<PairBatch> {
  const compare = comparatorOf(order);
  const lastKey = ({ batch }: Cursor): unknown => batch.keys[batch.length - 1];
  let cursors = runs.map((run): Cursor => ({
    reader: run.read(),
    batch: new PairBatch([], []),
    at: 0,
  }));
  while ((cursors = cursors.filter(refill)).length > 0) {
    let earliest = 0;
    for (let i = 1; i < cursors.length; i++) {
      if (compare(lastKey(cursors[i]), lastKey(cursors[earliest])) < 0) earliest = i;
    }
    const bound = lastKey(cursors[earliest]);
    const pieces = cursors.map((cursor, i) => {
      if (i === earliest) return take(cursor, () => true);
      // Keys equal to the bound wait in later runs until the earlier runs have given all theirs.
      return take(cursor, (key) =>
        i < earliest ? compare(key, bound) <= 0 : compare(key, bound) < 0,
      );
    });
    yield* boundedBatches(sortPairs(concatenate(pieces), order));
  }
  for (const run of runs) run.delete();
}

function refill(cursor: Cursor): boolean {
  if (cursor.at < cursor.batch.length) return true;
  const batch = cursor.reader.next();
  if (batch === undefined) return false;
  cursor.batch = batch as PairBatch;
  cursor.at = 0;
  return true;
}

/** Takes the leading rows whose keys are due. */
function take(cursor: Cursor, isDue: (key: unknown) => boolean): PairBatch {
  const { keys, values } = cursor.batch;
  const from = cursor.at;
  let limit = keys.length;
  while (cursor.at < limit) {
    const middle = (cursor.at + limit) >>> 1;
    if (isDue(keys[middle])) cursor.at = middle + 1;
    else limit = middle;
  }
  return new PairBatch(keys.slice(from, limit), values.slice(from, limit));
}
