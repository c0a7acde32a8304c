import { BATCH_RECORDS } from '../../records/batch';
import { ScannedBatch, type Column, type Shape } from './scan';
import { words } from './text-memory';

/** The rows of one chunk, in order: those that a kernel has read, and odd ones between them. */
export abstract class ScannedRows {
  length = 0;
  /** The addresses of the text of each row that is not odd. */
  protected readonly starts: Int32Array;
  protected readonly ends: Int32Array;
  private readonly oddRecords = new Map<number, unknown>();

  /** Any row beyond the `capacity` is odd. `spans` is room for two words for each of the others. */
  protected constructor(
    private readonly shape: Shape,
    protected readonly chunk: string,
    protected readonly base: number,
    protected readonly capacity: number,
    spans: number,
  ) {
    this.starts = words.subarray(spans >> 2, (spans >> 2) + capacity);
    this.ends = words.subarray((spans >> 2) + capacity, (spans >> 2) + 2 * capacity);
  }

  /** Adds an odd row, as the plain reader adds a record to its array. */
  push(record: unknown): void {
    this.oddRecords.set(this.length++, record);
  }

  /** Cuts them where an array of as many records is cut. */
  *batches(): Generator<ScannedBatch> {
    const { shape, chunk, base, oddRecords } = this;
    const odd = new Uint8Array(this.length);
    for (const row of oddRecords.keys()) odd[row] = 1;
    for (let from = 0; from < this.length; from += BATCH_RECORDS) {
      const to = Math.min(from + BATCH_RECORDS, this.length);
      const record = (row: number): unknown =>
        odd[from + row] ? oddRecords.get(from + row) : this.record(from + row);
      const columns = this.columns(from, to);
      yield new ScannedBatch(
        shape,
        to - from,
        columns,
        odd.subarray(from, to),
        record,
        chunk,
        base,
      );
    }
  }

  protected slice(start: number, end: number): string {
    return this.chunk.slice(start - this.base, end - this.base);
  }

  protected abstract columns(from: number, to: number): (Column | undefined)[];

  /** Builds a row that is not odd. */
  protected abstract record(row: number): unknown;
}
