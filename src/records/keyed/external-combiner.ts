import { BATCH_RECORDS, type BatchReader, PairBatch, readerOf } from '../batch';
import { boundedBatches } from '../estimate';
import { KeyTable } from '../keys/key-table';
import { type Bucket, Buckets } from '../spill/buckets';
import { MAX_ROWS_IN_MEMORY, Reservation } from '../spill/reservation';
import type { Workspace } from '../spill/workspace';
import { CombinerGauge } from './combiner-gauge';
import { groupLimit, groupTooLarge } from './group-limit';

/** A literal would remember what an earlier job put in it, and box this job's numbers. */
function freshColumn(): unknown[] {
  return Array.of();
}

/**
 * One combiner a key. The caller's loop fills `table` and `values` itself, and asks `isFull` after
 * each batch; `drain` and `spill` replace both.
 */
export class ExternalCombiner {
  table = new KeyTable();
  values = freshColumn();
  private readonly memory: Reservation;
  private buckets: Buckets | undefined;
  private gauge = new CombinerGauge();
  private bytes = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly merge: (a: unknown, b: unknown) => unknown,
    private readonly level = 0,
  ) {
    this.memory = new Reservation(workspace);
  }

  isFull(): boolean {
    this.bytes = this.table.bytes + this.gauge.measure(this.values);
    return this.values.length >= MAX_ROWS_IN_MEMORY || !this.memory.resize(this.bytes);
  }

  /** Hands over the contents and starts empty. */
  drain(): PairBatch {
    this.memory.resize(0);
    return this.takeContents();
  }

  spill(): void {
    this.buckets ??= new Buckets(this.workspace, this.level);
    for (const batch of this.handOn()) this.buckets.add(batch);
    this.buckets.flush();
  }

  /** Each key once. Spilled combiners are merged with the earlier on the left. */
  finish(): BatchReader {
    return readerOf(this.results());
  }

  private takeContents(): PairBatch {
    const contents = new PairBatch(this.table.keys, this.values);
    this.table = new KeyTable();
    this.values = freshColumn();
    this.gauge = new CombinerGauge();
    return contents;
  }

  private *handOn(): Generator<PairBatch> {
    const { keys, values, length } = this.takeContents();
    const release = this.memory.releaser(length);
    for (let at = 0; at < length; at += BATCH_RECORDS) {
      const end = at + BATCH_RECORDS;
      const batch = new PairBatch(keys.slice(at, end), values.slice(at, end));
      keys.fill(0, at, end);
      values.fill(0, at, end);
      yield* boundedBatches(batch);
      release(end);
    }
  }

  private *results(): Generator<PairBatch> {
    if (this.buckets === undefined) return yield* this.handOn();
    this.spill();
    for (const bucket of this.buckets.flush()) {
      if (bucket.rows === 0) continue;
      const combiner = new ExternalCombiner(this.workspace, this.merge, this.level + 1);
      combiner.load(bucket);
      bucket.delete();
      yield* combiner.results();
    }
  }

  private load(bucket: Bucket): void {
    const { merge } = this;
    for (const batch of bucket) {
      const { table, values } = this;
      for (let i = 0; i < batch.length; i++) {
        const at = table.insert(batch.keys[i]);
        if (at === values.length) values.push(batch.values[i]);
        else values[at] = merge(values[at], batch.values[i]);
      }
      if (!this.isFull()) continue;
      if (table.size === 1 && this.bytes > groupLimit(this.workspace.memory)) {
        throw groupTooLarge(table.keys[0]);
      }
      if (bucket.divisible) this.spill();
    }
  }
}
