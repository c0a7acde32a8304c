import { encodeBatch, estimateBatchBytes } from '../../records';
import { BATCH_RECORDS, PairBatch } from '../../records/batch';
import type { TaskScope } from '../task-scope';

/** Fills `targets` with the reduce partition of each key. */
export type Router = (keys: readonly unknown[], targets: Int32Array) => void;

interface Bucket {
  readonly keys: unknown[];
  readonly values: unknown[];
  bytes: number;
}

const BUCKET_RECORDS = 2 * BATCH_RECORDS;
const BUCKET_BYTES = 1 << 20;
const MEMORY_STEP = 1 << 20;
/** A short string can pin the chunk of input it was cut from, so no record waits longer than this. */
const MAX_WAITING_BATCHES = 1024;

/** Sorts a map task's records by reduce partition, and writes each bucket as it fills. */
export class ShuffleBuckets {
  private buckets: (Bucket | undefined)[] = [];
  private targets = new Int32Array(0);
  private paired = true;
  private waitingBytes = 0;
  private claimedBytes = 0;
  private waitingBatches = 0;

  constructor(
    private readonly scope: TaskScope,
    private readonly route: Router,
  ) {}

  /** Without `values`, `keys` holds whole records. */
  add(keys: unknown[], values?: unknown[]): void {
    if (keys.length === 0) return;
    this.paired = values !== undefined;
    if (this.targets.length < keys.length) this.targets = new Int32Array(keys.length);
    this.route(keys, this.targets);
    const bytes = estimateBatchBytes(values ? new PairBatch(keys, values) : keys);
    const bytesEach = Math.ceil(bytes / keys.length);
    this.waitingBytes += bytesEach * keys.length;
    this.distribute(keys, values, bytesEach);
    if (++this.waitingBatches === MAX_WAITING_BATCHES || !this.claimMemory()) this.flush();
  }

  flush(): void {
    this.buckets.forEach((bucket, partition) => bucket && this.write(partition, bucket));
    this.buckets = [];
    this.scope.memory.release(this.claimedBytes);
    this.claimedBytes = this.waitingBatches = 0;
  }

  private distribute(keys: unknown[], values: unknown[] | undefined, bytesEach: number): void {
    const { buckets, targets } = this;
    for (let i = 0; i < keys.length; i++) {
      const partition = targets[i];
      const bucket = (buckets[partition] ??= { keys: [], values: [], bytes: 0 });
      if (values) bucket.values.push(values[i]);
      bucket.bytes += bytesEach;
      if (bucket.keys.push(keys[i]) === BUCKET_RECORDS || bucket.bytes >= BUCKET_BYTES) {
        buckets[partition] = undefined;
        this.write(partition, bucket);
      }
    }
  }

  /** The first step needs no claim, so that a full pool does not make every block tiny. */
  private claimMemory(): boolean {
    const missing = this.waitingBytes - this.claimedBytes;
    if (missing <= MEMORY_STEP) return true;
    if (!this.scope.memory.acquire(missing)) return false;
    this.claimedBytes += missing;
    return true;
  }

  private write(partition: number, { keys, values, bytes }: Bucket): void {
    const { env, metrics, classes } = this.scope;
    const started = performance.now();
    const encoded = encodeBatch(this.paired ? new PairBatch(keys, values) : keys, classes);
    metrics.shuffleWriteRecords += keys.length;
    metrics.shuffleWriteBytes += encoded.length;
    env.writeShuffle(partition, encoded);
    metrics.shuffleWriteMs += performance.now() - started;
    this.waitingBytes -= bytes;
  }
}
