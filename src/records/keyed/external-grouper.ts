import { BATCH_RECORDS, type BatchReader, buildTuples, PairBatch, readerOf } from '../batch';
import { boundedBatches, columnBytes } from '../estimate';
import { KeyTable } from '../keys/key-table';
import { BUCKET_COUNT, Buckets, canDivide } from '../spill/buckets';
import { MAX_ROWS_IN_MEMORY, Reservation } from '../spill/reservation';
import type { Workspace } from '../spill/workspace';
import { groupLimit, groupTooLarge } from './group-limit';
import { GroupedValues, GROUPING_BYTES_PER_ROW, type Groups } from './grouped-values';

/** An output batch ends with the group that takes it past this many values. */
const VALUES_PER_BATCH = 16 * 1024;
/** Close to the longest array that V8 can make. */
const MAX_GROUP_ROWS = 100_000_000;

/**
 * Groups by key: to an array of values for one side, and to an array of such arrays for several.
 * What does not fit is split by hash on disk, and each part is grouped in the same way.
 */
export class ExternalGrouper {
  private readonly memory: Reservation;
  private table = new KeyTable();
  private held: GroupedValues[];
  private rows = 0;
  private valueBytes = 0;
  private buckets: Buckets[] | undefined;
  /** False where the keys all have one hash, so that spilling would not part them. */
  private divisible = true;

  constructor(
    private readonly workspace: Workspace,
    sides: number,
    private readonly level = 0,
  ) {
    this.memory = new Reservation(workspace);
    this.held = Array.from({ length: sides }, () => new GroupedValues(this.table));
  }

  add(side: number, batch: PairBatch): void {
    if (this.buckets) return this.buckets[side].add(batch);
    this.held[side].add(batch);
    this.rows += batch.length;
    this.valueBytes += columnBytes(batch.values) + GROUPING_BYTES_PER_ROW * batch.length;
    const bytes = this.valueBytes + this.table.bytes + 4 * this.held.length * this.table.size;
    if (this.rows < MAX_ROWS_IN_MEMORY && this.memory.resize(bytes)) return;
    if (this.divisible && this.table.size > 1) this.spill();
    else if (bytes > groupLimit(this.workspace.memory) || this.rows > MAX_GROUP_ROWS) {
      throw groupTooLarge(this.table.keys[0]);
    }
  }

  finish(): BatchReader {
    return readerOf(this.results());
  }

  private spill(): void {
    this.buckets = this.held.map((side) => {
      const buckets = new Buckets(this.workspace, this.level);
      for (const batch of side.ungrouped()) buckets.add(batch);
      return buckets;
    });
    this.forget();
    this.memory.resize(0);
  }

  private forget(): void {
    this.held = [];
    this.table = new KeyTable();
  }

  private *results(): Generator<PairBatch> {
    if (this.buckets === undefined) return yield* this.handOn();
    const sides = this.buckets.map((buckets) => buckets.flush());
    for (let i = 0; i < BUCKET_COUNT; i++) {
      const parts = sides.map((side) => side[i]);
      if (parts.every((part) => part.rows === 0)) continue;
      const grouper = new ExternalGrouper(this.workspace, sides.length, this.level + 1);
      grouper.divisible = canDivide(parts);
      parts.forEach((part, side) => {
        for (const batch of part) grouper.add(side, batch);
        part.delete();
      });
      yield* grouper.results();
    }
  }

  private *handOn(): Generator<PairBatch> {
    const { keys } = this.table;
    const sides = this.held.map((side) => side.group());
    this.forget();
    const release = this.memory.releaser(this.rows);
    const rowsBefore = (key: number): number =>
      sides.reduce((sum, { starts }) => sum + starts[key], 0);
    for (let from = 0, to = 0; from < keys.length; from = to) {
      const limit = rowsBefore(from) + VALUES_PER_BATCH;
      to = Math.min(from + BATCH_RECORDS, keys.length);
      while (to - from > 1 && rowsBefore(to - 1) > limit) to = from + ((to - from) >> 1);
      const columns = sides.map((side) => takeGroups(side, from, to));
      const values = sides.length === 1 ? columns[0] : buildTuples(columns);
      yield* boundedBatches(new PairBatch(keys.slice(from, to), values));
      release(rowsBefore(to));
    }
  }
}

function takeGroups({ starts, values }: Groups, from: number, to: number): unknown[] {
  const groups = new Array<unknown>(to - from);
  for (let key = from; key < to; key++)
    groups[key - from] = values.slice(starts[key], starts[key + 1]);
  values.fill(0, starts[from], starts[to]);
  return groups;
}
