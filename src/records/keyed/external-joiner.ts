import { type Batch, type BatchReader, PairBatch, readerOf } from '../batch';
import { estimateBatchBytes } from '../estimate';
import { keysEqual } from '../keys/equality';
import { tableHash } from '../keys/hash';
import { KeyTable } from '../keys/key-table';
import { Bucket, Buckets } from '../spill/buckets';
import { MAX_ROWS_IN_MEMORY, Reservation } from '../spill/reservation';
import type { Workspace } from '../spill/workspace';
import { JoinIndex, JoinOutput } from './join-index';

export type JoinMode = 'inner' | 'left' | 'right' | 'full' | 'subtract' | 'intersect';

/** One side's batches while they still fit in memory. */
class HeldSide implements Iterable<PairBatch> {
  rows = 0;
  private bytes = 0;
  private batches: (PairBatch | undefined)[] = [];
  private readonly memory: Reservation;

  constructor(workspace: Workspace) {
    this.memory = new Reservation(workspace);
  }

  /** False if it no longer fits. */
  add(batch: PairBatch): boolean {
    this.batches.push(batch);
    this.rows += batch.length;
    this.bytes += estimateBatchBytes(batch);
    return this.memory.resize(this.bytes);
  }

  [Symbol.iterator](): Iterator<PairBatch> {
    return (this.batches as PairBatch[]).values();
  }

  /** Reads it for the last time, letting go of each batch. */
  *consume(): Generator<PairBatch> {
    const release = this.memory.releaser(this.batches.length);
    for (const [i, batch] of this.batches.entries()) {
      this.batches[i] = undefined;
      yield batch!;
      release(i + 1);
    }
  }

  delete(): void {
    this.batches = [];
    this.memory.resize(0);
  }
}

type Side = HeldSide | Bucket;

function consume(side: Side): Iterable<PairBatch> {
  return side instanceof HeldSide ? side.consume() : side;
}

/**
 * A hash join: one side is indexed and the other streams past it. Where that does not fit, both
 * are split by hash on disk, and each part is joined in the same way.
 */
export class ExternalJoiner {
  private readonly indexMemory: Reservation;
  private readonly held: HeldSide[];
  private buckets: Buckets[] | undefined;
  private readonly keepLeft: boolean;
  private readonly keepRight: boolean;

  constructor(
    private readonly workspace: Workspace,
    private readonly mode: JoinMode,
  ) {
    this.indexMemory = new Reservation(workspace);
    this.held = [new HeldSide(workspace), new HeldSide(workspace)];
    this.keepLeft = mode === 'left' || mode === 'full' || mode === 'subtract';
    this.keepRight = mode === 'right' || mode === 'full';
  }

  add(side: 0 | 1, batch: PairBatch): void {
    if (this.mode === 'intersect' || (this.mode === 'subtract' && side === 1)) {
      batch = new PairBatch(batch.keys, new Array<unknown>(batch.length).fill(0));
    }
    if (this.buckets) this.buckets[side].add(batch);
    else if (!this.held[side].add(batch)) this.buckets = this.split(this.held, 0);
  }

  finish(): BatchReader {
    const [left, right] = this.held;
    return readerOf(this.buckets ? this.joinParts(this.buckets, 1) : this.join(left, right, 0));
  }

  private split(sides: Side[], level: number): Buckets[] {
    return sides.map((side) => {
      const buckets = new Buckets(this.workspace, level);
      for (const batch of consume(side)) buckets.add(batch);
      side.delete();
      return buckets;
    });
  }

  private *joinParts(buckets: Buckets[], level: number): Generator<Batch> {
    const [lefts, rights] = buckets.map((side) => side.flush());
    for (const [i, left] of lefts.entries()) yield* this.join(left, rights[i], level);
  }

  private *join(left: Side, right: Side, level: number): Generator<Batch> {
    const isEmpty =
      (left.rows === 0 || (right.rows === 0 && !this.keepLeft)) &&
      !(right.rows > 0 && this.keepRight);
    if (!isEmpty) {
      const filters = this.mode === 'subtract' || this.mode === 'intersect';
      const fitted = yield* filters ? this.filter(left, right) : this.joinByIndex(left, right);
      this.indexMemory.resize(0);
      if (!fitted && isIndivisible(right)) yield* this.joinHugeKey(left, right);
      else if (!fitted) yield* this.joinParts(this.split([left, right], level), level + 1);
    }
    left.delete();
    right.delete();
  }

  /** Returns false, having given nothing, if the index does not fit. */
  private *joinByIndex(left: Side, right: Side): Generator<Batch, boolean> {
    const { keepLeft, keepRight } = this;
    // A key's pairs come in the order of the left side, so that is indexed only if no key repeats.
    let index = left.rows < right.rows ? this.index(left, true) : undefined;
    if (index) {
      yield* index.join(consume(right), {
        streamed: 'right',
        keepStreamed: keepRight,
        keepIndexed: keepLeft,
      });
    } else if ((index = this.index(right, false))) {
      yield* index.join(consume(left), {
        streamed: 'left',
        keepStreamed: keepLeft,
        keepIndexed: keepRight,
      });
    }
    return index !== undefined;
  }

  private index(side: Side, onlyIfUnique: boolean): JoinIndex | undefined {
    if (side.rows >= MAX_ROWS_IN_MEMORY) return undefined;
    const index = new JoinIndex();
    for (const batch of side) {
      index.add(batch, side instanceof HeldSide);
      // A lone record cannot be split, however large.
      if (!this.indexMemory.resize(index.bytes) && side.rows > 1) return undefined;
      if (onlyIfUnique && !index.hasUniqueKeys) return undefined;
    }
    return index;
  }

  /** Subtract and intersect need only the right side's distinct keys. False if those do not fit. */
  private *filter(left: Side, right: Side): Generator<Batch, boolean> {
    const table = new KeyTable();
    for (const { keys } of right) {
      for (let i = 0; i < keys.length; i++) table.insert(keys[i]);
      const fits = table.size < MAX_ROWS_IN_MEMORY && this.indexMemory.resize(table.bytes);
      if (!fits && !isIndivisible(right)) return false;
    }
    right.delete();
    const given = new Uint8Array(this.mode === 'intersect' ? table.size : 0);
    for (const batch of consume(left)) {
      const kept = new PairBatch([], []);
      for (let i = 0; i < batch.length; i++) {
        const found = table.find(batch.keys[i]);
        if (this.mode === 'subtract' ? found >= 0 : found < 0 || given[found]) continue;
        if (found >= 0) given[found] = 1;
        kept.keys.push(batch.keys[i]);
        kept.values.push(batch.values[i]);
      }
      if (kept.length > 0) yield this.mode === 'subtract' ? kept : kept.keys;
    }
    return true;
  }

  /** The right side is too large and has one hash: it is read again for each left record. */
  private *joinHugeKey(left: Side, right: Bucket): Generator<Batch> {
    const out = new JoinOutput();
    const matched = new KeyTable();
    for (const { keys, values } of left) {
      for (let i = 0; i < keys.length; i++) {
        let matches = 0;
        for (const other of tableHash(keys[i]) === right.firstHash ? right : []) {
          for (let j = 0; j < other.length; j++) {
            if (!keysEqual(keys[i], other.keys[j])) continue;
            if (matches++ === 0) matched.insert(keys[i]);
            if (out.add(keys[i], [values[i], other.values[j]])) yield* out.flush();
          }
          yield* out.flush();
        }
        if (matches === 0 && this.keepLeft && out.add(keys[i], [values[i], undefined]))
          yield* out.flush();
      }
      yield* out.flush();
    }
    for (const { keys, values } of this.keepRight ? right : []) {
      for (let i = 0; i < keys.length; i++) {
        if (matched.find(keys[i]) < 0 && out.add(keys[i], [undefined, values[i]]))
          yield* out.flush();
      }
      yield* out.flush();
    }
  }
}

function isIndivisible(side: Side): side is Bucket {
  return side instanceof Bucket && !side.divisible;
}
