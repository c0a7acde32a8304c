import { PairBatch } from '../batch';
import type { KeyTable } from '../keys/key-table';

/** A row's key number, with room to grow, and its place in the grouped copy of the values. */
export const GROUPING_BYTES_PER_ROW = 16;

/** The values of key n are `values[starts[n]]` up to `values[starts[n + 1]]`, in input order. */
export interface Groups {
  readonly starts: Int32Array;
  readonly values: unknown[];
}

/**
 * Collects values as they come, and groups them once with a counting sort. An array for each key
 * would be copied as it grows, and traced by every collection.
 */
export class GroupedValues {
  rows = 0;
  private keyNumbers = new Int32Array(16);
  private columns: unknown[][] = [];

  constructor(private readonly table: KeyTable) {}

  add({ keys, values }: PairBatch): void {
    const { table, rows } = this;
    if (rows + keys.length > this.keyNumbers.length) {
      const larger = new Int32Array(2 * rows + keys.length);
      larger.set(this.keyNumbers);
      this.keyNumbers = larger;
    }
    const { keyNumbers } = this;
    for (let i = 0; i < keys.length; i++) keyNumbers[rows + i] = table.insert(keys[i]);
    this.rows += keys.length;
    this.columns.push(values);
  }

  /** The pairs as they were added. */
  *ungrouped(): Generator<PairBatch> {
    let row = 0;
    for (const values of this.columns) {
      yield new PairBatch(
        values.map(() => this.table.keys[this.keyNumbers[row++]]),
        values,
      );
    }
  }

  group(): Groups {
    const { keyNumbers, rows } = this;
    // Counted two places up, the starts are one place up while they advance, and then in place.
    const starts = new Int32Array(this.table.size + 2);
    for (let row = 0; row < rows; row++) starts[keyNumbers[row] + 2]++;
    for (let key = 2; key < starts.length; key++) starts[key] += starts[key - 1];
    const values = new Array<unknown>(rows);
    let row = 0;
    for (const column of this.columns) {
      for (let i = 0; i < column.length; i++) values[starts[keyNumbers[row++] + 1]++] = column[i];
    }
    this.columns = [];
    this.keyNumbers = new Int32Array(0);
    return { starts, values };
  }
}
