import { BATCH_RECORDS, PairBatch } from '../batch';
import { boundedBatches, estimateBatchBytes } from '../estimate';
import { tableHash } from '../keys/hash';
import { scramble } from '../keys/mixing';
import { allowanceOf } from './reservation';
import { SpillFile } from './spill-file';
import type { Workspace } from './workspace';

export const BUCKET_COUNT = 32;

/** The spilled pairs whose keys hash alike, in the order they came. */
export class Bucket implements Iterable<PairBatch> {
  rows = 0;
  /** False while all its keys have one hash, when no further split can part them. */
  divisible = false;
  firstHash = 0;
  private pending = new PairBatch([], []);
  private readonly file: SpillFile;

  constructor(workspace: Workspace) {
    this.file = new SpillFile(workspace);
  }

  add(key: unknown, value: unknown, hash: number): void {
    if (this.rows++ === 0) this.firstHash = hash;
    else if (hash !== this.firstHash) this.divisible = true;
    this.pending.keys.push(key);
    if (this.pending.values.push(value) === BATCH_RECORDS) this.flush();
  }

  flush(): void {
    for (const batch of boundedBatches(this.pending)) this.file.write(batch);
    this.pending = new PairBatch([], []);
  }

  [Symbol.iterator](): Iterator<PairBatch> {
    return this.file[Symbol.iterator]() as Iterator<PairBatch>;
  }

  delete(): void {
    this.file.delete();
  }
}

/** Splits pairs on disk by the hash of their keys. Each `level` splits in a different way. */
export class Buckets {
  private readonly buckets: Bucket[];
  private readonly salt: number;
  private readonly maxPendingBytes: number;
  private pendingBytes = 0;

  constructor(workspace: Workspace, level: number) {
    this.buckets = Array.from({ length: BUCKET_COUNT }, () => new Bucket(workspace));
    this.salt = scramble(level + 1);
    this.maxPendingBytes = allowanceOf(workspace.memory);
  }

  add(batch: PairBatch): void {
    const { keys, values } = batch;
    for (let i = 0; i < keys.length; i++) {
      const hash = tableHash(keys[i]);
      this.buckets[scramble(hash ^ this.salt) & (BUCKET_COUNT - 1)].add(keys[i], values[i], hash);
    }
    // A waiting row pins the strings of its whole batch, so this counts all since the last flush.
    this.pendingBytes += estimateBatchBytes(batch);
    if (this.pendingBytes > this.maxPendingBytes) this.flush();
  }

  /** Writes out every waiting row. The buckets can then be read. */
  flush(): readonly Bucket[] {
    for (const bucket of this.buckets) bucket.flush();
    this.pendingBytes = 0;
    return this.buckets;
  }
}

/** True if a further split would part the keys of these buckets, taken together. */
export function canDivide(buckets: readonly Bucket[]): boolean {
  const used = buckets.filter((bucket) => bucket.rows > 0);
  return used.some((bucket) => bucket.divisible || bucket.firstHash !== used[0].firstHash);
}
