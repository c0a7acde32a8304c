import { BATCH_RECORDS, type BatchReader, PairBatch, readerOf } from '../batch';
import { detach } from '../detach';
import { boundedBatches, columnBytes, estimateBytes, samplePosition } from '../estimate';
import { KeyTable } from '../keys/key-table';
import { type Bucket, Buckets } from '../spill/buckets';
import { MAX_ROWS_IN_MEMORY, Reservation } from '../spill/reservation';
import type { Workspace } from '../spill/workspace';
import { groupLimit, groupTooLarge } from './group-limit';

const SAMPLES = 16;
/** Every combiner is visited once in this many input records a key. */
const RECORDS_PER_CENSUS = 8;

/**
 * One combiner a key. The caller's loop fills `table` and `values` itself, and asks `isFull` after
 * each batch; `drain` and `spill` replace both.
 */
export class ExternalCombiner {
  table = new KeyTable();
  values: unknown[] = [];
  private readonly memory: Reservation;
  private buckets: Buckets | undefined;
  private census = { bytes: 0, size: 0, batchesSince: 0 };
  private bytes = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly merge: (a: unknown, b: unknown) => unknown,
    private readonly level = 0,
  ) {
    this.memory = new Reservation(workspace);
  }

  isFull(): boolean {
    this.bytes = this.table.bytes + this.valueBytes();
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
    this.values = [];
    this.census = { bytes: 0, size: 0, batchesSince: 0 };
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

  /**
   * A sample follows combiners that all grow. One hot key escapes it, or would be taken for
   * typical, so the sample drops its largest and an occasional census counts them all.
   */
  private valueBytes(): number {
    const { values, census } = this;
    const size = values.length;
    const samples = Math.min(size, SAMPLES);
    let sum = 0;
    let largest = 0;
    let onlyNumbers = true;
    for (let i = 0; i < samples; i++) {
      const value = values[samplePosition(i, samples, size)];
      const bytes = estimateBytes(value);
      onlyNumbers &&= typeof value === 'number';
      sum += bytes;
      largest = Math.max(largest, bytes);
    }
    const typical = samples > 1 ? (sum - largest) / (samples - 1) : 0;
    const sampled = 12 * size + typical * (size - 1) + largest;
    if (onlyNumbers) return sampled;

    if (++census.batchesSince * BATCH_RECORDS >= RECORDS_PER_CENSUS * census.size) {
      // A combiner that keeps a piece of one record would otherwise keep that record's whole batch.
      if (size > BATCH_RECORDS / RECORDS_PER_CENSUS) {
        for (let i = 0; i < size; i++)
          if (typeof values[i] === 'string') values[i] = detach(values[i]);
      }
      this.census = { bytes: columnBytes(values), size, batchesSince: 0 };
    }
    return Math.max(sampled, this.census.bytes + typical * (size - this.census.size));
  }
}
