import type { SchemaTree } from 'hyparquet';
import type { Column } from '../scan/scan';
import { fieldReader } from './assemble';
import { ColumnCursor } from './column-cursor';
import type { ColumnReader } from './column-reader';
import type { PageReader } from './page-reader';
import type { ValueMaker } from './values';

/** Reads a field whose values are made for each row: lists, maps, structs and buffers. */
export class ValueReader implements ColumnReader {
  private readValue!: () => unknown;
  private values: unknown[] = [];

  /** There is a page reader and a maker for each of the field's leaves. */
  constructor(
    private readonly field: SchemaTree,
    private readonly pages: readonly PageReader[],
    private readonly makers: readonly ValueMaker[],
  ) {}

  restart(): void {
    const cursors = new Map(
      this.pages.map((page, i) => [page.leaf.element, new ColumnCursor(page, this.makers[i])]),
    );
    this.readValue = fieldReader(this.field, (leaf) => cursors.get(leaf)!);
  }

  read(rows: number): Column {
    const values: unknown[] = (this.values = []);
    for (let row = 0; row < rows; row++) values.push(this.readValue());
    return { type: 'value', values };
  }

  at(row: number): unknown {
    return this.values[row];
  }
}
