import { BATCH_RECORDS } from '../../records/batch';
import { ScannedBatch, type Shape } from './scan';
import { kernels, words, type Region } from './text-memory';

export const LINES_SHAPE: Shape = { kind: 'lines' };
const NONE_ODD = new Uint8Array(BATCH_RECORDS);

/** The whole lines of a chunk, as addresses in its shadow. */
export class ChunkLines {
  readonly base: number;
  readonly count: number;
  readonly starts: Int32Array;
  readonly ends: Int32Array;

  /** It clears the region, which has room for any chunk. */
  constructor(
    readonly chunk: string,
    region: Region,
  ) {
    region.clear();
    const base = (this.base = region.shadow(chunk));
    const size = 4 * (chunk.length + 2);
    const [starts, ends] = [region.allot(size), region.allot(size)];
    const count = (this.count = kernels.splitLines(base, base + chunk.length, starts, ends));
    this.starts = words.subarray(starts >> 2, (starts >> 2) + count + 1);
    this.ends = words.subarray(ends >> 2, (ends >> 2) + count + 1);
  }

  /** The start of a line that ends in a later chunk. */
  get rest(): string {
    return this.chunk.slice(this.starts[this.count] - this.base);
  }

  line(index: number): string {
    return this.chunk.slice(this.starts[index] - this.base, this.ends[index] - this.base);
  }

  /** `last` is the line that `rest` began, which is odd. */
  *batches(last: string | undefined): Generator<ScannedBatch> {
    const total = this.count + (last === undefined ? 0 : 1);
    for (let from = 0; from < total; from += BATCH_RECORDS) {
      const length = Math.min(BATCH_RECORDS, total - from);
      const [starts, ends] = [this.starts.subarray(from), this.ends.subarray(from)];
      const record = (row: number): unknown =>
        from + row < this.count ? this.line(from + row) : last;
      const odd = from + length > this.count ? new Uint8Array(length).fill(1, -1) : NONE_ODD;
      const columns = [{ type: 'text', starts, ends } as const];
      yield new ScannedBatch(LINES_SHAPE, length, columns, odd, record, this.chunk, this.base);
    }
  }
}
