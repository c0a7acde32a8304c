import type { Column } from '../scan/scan';
import { countOf, type PageReader } from './page-reader';

/** Decodes a field a batch at a time, into a column that serves compiled loops and rows alike. */
export interface ColumnReader {
  /** Its pages have been opened at a new row group. */
  restart(): void;
  /** Reads the next rows, and marks in `odd` those that the column cannot hold. */
  read(rows: number, odd: Uint8Array): Column;
  /** A value of the rows last read. */
  at(row: number): unknown;
}

/** The rows of a batch that lie in one page. */
export interface Stretch {
  readonly row: number;
  readonly rows: number;
  /** The first of the page's values that they have, and how many. */
  readonly from: number;
  readonly count: number;
  /** 0 for each row that is null. Undefined if none is. */
  readonly levels: Int32Array | undefined;
}

/** Walks a flat column's pages. */
export class Stretches {
  private entry = 0;
  private value = 0;

  constructor(private readonly page: PageReader) {}

  restart(): void {
    this.entry = this.value = 0;
  }

  /** As many of the rows from `row` up to `end` as the page has. */
  next(row: number, end: number): Stretch {
    const { page } = this;
    for (; this.entry === page.entries; this.restart()) page.next();
    const rows = Math.min(end - row, page.entries - this.entry);
    const levels = page.definitions?.subarray(this.entry, this.entry + rows);
    const count = levels ? countOf(levels, 1) : rows;
    const from = this.value;
    this.entry += rows;
    this.value += count;
    return { row, rows, from, count, levels: count < rows ? levels : undefined };
  }
}
