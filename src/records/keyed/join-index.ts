import { BATCH_RECORDS, PairBatch } from '../batch';
import { boundedBatches, columnBytes } from '../estimate';
import { KeyTable } from '../keys/key-table';
import { GroupedValues, GROUPING_BYTES_PER_ROW, type Groups } from './grouped-values';

/** Gathers joined records into batches. */
export class JoinOutput {
  private keys = new Array<unknown>(BATCH_RECORDS);
  private values = new Array<unknown>(BATCH_RECORDS);
  private count = 0;

  /** True when it is time to `flush`. */
  add(key: unknown, value: unknown): boolean {
    this.keys[this.count] = key;
    this.values[this.count] = value;
    return ++this.count === BATCH_RECORDS;
  }

  flush(): Iterable<PairBatch> {
    const { keys, values, count } = this;
    keys.length = values.length = count;
    this.keys = new Array<unknown>(BATCH_RECORDS);
    this.values = new Array<unknown>(BATCH_RECORDS);
    this.count = 0;
    return boundedBatches(new PairBatch(keys, values));
  }
}

interface Probe {
  /** The side that streams past the index. */
  readonly streamed: 'left' | 'right';
  readonly keepStreamed: boolean;
  readonly keepIndexed: boolean;
}

/** One side of a join in memory, for the other to stream past. */
export class JoinIndex {
  private readonly table = new KeyTable();
  private readonly collected = new GroupedValues(this.table);
  private valueBytes = 0;

  get hasUniqueKeys(): boolean {
    return this.table.size === this.collected.rows;
  }

  get bytes(): number {
    return this.table.bytes + this.valueBytes;
  }

  /** `counted` says that the values are in memory already, at another's charge. */
  add(batch: PairBatch, counted: boolean): void {
    this.collected.add(batch);
    this.valueBytes +=
      GROUPING_BYTES_PER_ROW * batch.length + (counted ? 0 : columnBytes(batch.values));
  }

  *join(stream: Iterable<PairBatch>, probe: Probe): Generator<PairBatch> {
    const groups = this.collected.group();
    const matched = probe.keepIndexed ? new Uint8Array(this.table.size) : undefined;
    const out = new JoinOutput();
    for (const batch of stream) {
      const found = this.findAll(batch.keys);
      if (matched) for (const key of found) if (key >= 0) matched[key] = 1;
      if (this.hasUniqueKeys) yield* boundedBatches(matchOnce(batch, found, groups.values, probe));
      else yield* matchMany(batch, found, groups, probe.keepStreamed, out);
    }
    const { starts, values } = groups;
    for (let key = 0; matched && key < matched.length; key++) {
      if (matched[key]) continue;
      for (let at = starts[key]; at < starts[key + 1]; at++) {
        const pair = probe.streamed === 'left' ? [undefined, values[at]] : [values[at], undefined];
        if (out.add(this.table.keys[key], pair)) yield* out.flush();
      }
    }
    yield* out.flush();
  }

  /** A loop of nothing but look-ups lets the processor overlap their cache misses. */
  private findAll(keys: unknown[]): number[] {
    const found = new Array<number>(keys.length);
    for (let i = 0; i < keys.length; i++) found[i] = this.table.find(keys[i]);
    return found;
  }
}

/** The usual case: no key is indexed twice, so a record gives at most one. */
function matchOnce(batch: PairBatch, found: number[], indexed: unknown[], probe: Probe): PairBatch {
  const keys = new Array<unknown>(found.length);
  const values = new Array<unknown>(found.length);
  const streamedIsLeft = probe.streamed === 'left';
  let count = 0;
  for (let i = 0; i < found.length; i++) {
    if (found[i] < 0 && !probe.keepStreamed) continue;
    const other = found[i] < 0 ? undefined : indexed[found[i]];
    keys[count] = batch.keys[i];
    values[count++] = streamedIsLeft ? [batch.values[i], other] : [other, batch.values[i]];
  }
  keys.length = values.length = count;
  return new PairBatch(keys, values);
}

/** Only the left side streams past repeated keys: that is what puts a key's pairs in left order. */
function* matchMany(
  { keys, values }: PairBatch,
  found: number[],
  right: Groups,
  keepUnmatched: boolean,
  out: JoinOutput,
): Generator<PairBatch> {
  for (let i = 0; i < found.length; i++) {
    if (found[i] < 0) {
      if (keepUnmatched && out.add(keys[i], [values[i], undefined])) yield* out.flush();
      continue;
    }
    for (let at = right.starts[found[i]]; at < right.starts[found[i] + 1]; at++) {
      if (out.add(keys[i], [values[i], right.values[at]])) yield* out.flush();
    }
  }
  // Records left waiting would each pin the strings of a different batch.
  yield* out.flush();
}
