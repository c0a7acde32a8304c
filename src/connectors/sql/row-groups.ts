// Turns records into the rows of statements.
import { messageOf, SparkError } from '../../base/errors';
import { excerpt, kindOf } from '../../io/errors';
import { fieldOf, isRow } from '../../io/rows';
import type { Cell, Dialect, RowGroup } from './dialect';
import { refusingFiner } from './fine-times';
import { withJsonNulls } from './json-nulls';
import type { Column, TableLayout, Target } from './specs';
import { unfit } from './values';

const MAX_ROWS = 2000;
/** Both protocols count a statement's parameters in 16 bits. */
const MAX_CELLS = 65_535;
/** Well below the least `max_allowed_packet` in common use. */
const MAX_BYTES = 1 << 20;

export function columnNamed(dialect: Dialect, { columns }: TableLayout, name: string): Column {
  const lower = name.toLowerCase();
  const column =
    columns.find((one) => one.name === name) ??
    (dialect.ignoresCase && columns.find((one) => one.name.toLowerCase() === lower));
  if (column) return column;
  const known = columns.map((one) => excerpt(one.name)).join(', ');
  throw new SparkError(
    'COLUMN_NOT_FOUND',
    `the table has no column ${excerpt(name)}, only ${known}. To leave a field out, pass columns`,
  );
}

/** The fields that a record has, with their columns. */
interface Shape {
  readonly fields: readonly string[];
  readonly columns: readonly Column[];
  readonly encoders: readonly ((value: unknown) => Cell)[];
  readonly isJson: readonly boolean[];
}

function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Gathers rows, in order, until they fill a statement. */
export class RowGrouper {
  private shape: Shape | undefined;
  private columns: readonly Column[] = [];
  private rows: Cell[][] = [];
  private bytes = 0;
  private hasDefaults = false;
  private full: RowGroup[] = [];

  constructor(
    private readonly dialect: Dialect,
    private readonly target: Target,
  ) {}

  /** Gives the groups that the records have filled. */
  add(records: readonly unknown[]): RowGroup[] {
    for (const record of records) this.addRecord(record);
    return this.full.splice(0);
  }

  finish(): RowGroup[] {
    this.closeGroup();
    return this.full.splice(0);
  }

  private addRecord(record: unknown): void {
    const { fields, columns, encoders, isJson } = this.shapeOf(record);
    const isArray = Array.isArray(record);
    const cells = new Array<Cell>(fields.length);
    let bytes = 0;
    let hasGaps = false;
    let i = 0;
    try {
      for (; i < fields.length; i++) {
        let value = isArray ? record[i] : fieldOf(record as never, fields[i]);
        if (isJson[i]) value = withJsonNulls(record as object, fields[i], value);
        const cell = (cells[i] =
          value === null || value === undefined ? value : encoders[i](value));
        hasGaps ||= cell === undefined;
        bytes += (cell && typeof cell !== 'number' ? cell.length : 0) + 8;
      }
    } catch (error) {
      throw unfit(`in the column ${excerpt(columns[i].name)}, ${messageOf(error)}`);
    }
    if (this.bytes + bytes > MAX_BYTES) this.closeGroup();
    if (!hasGaps) this.addRow(columns, cells);
    else {
      const given = cells.filter((cell) => cell !== undefined);
      if (given.length === 0) throw unfit('a record has no value for any column');
      this.addRow(
        columns.filter((_, index) => cells[index] !== undefined),
        given,
      );
    }
    this.bytes += bytes;
  }

  private addRow(columns: readonly Column[], cells: Cell[]): void {
    if (this.rows.length === 0 || sameItems(columns, this.columns)) this.columns = columns;
    // An upsert leaves alone what a record lacks, so it cannot share a statement with a fuller one.
    else if (this.target.mode === 'upsert') this.closeGroup(columns);
    else cells = this.widened(columns, cells);
    const count = this.rows.push(cells);
    if (count === MAX_ROWS || (count + 1) * this.columns.length > MAX_CELLS) this.closeGroup();
  }

  /** Adds the row's columns to the group's, and gives its cells in their order. */
  private widened(columns: readonly Column[], cells: Cell[]): Cell[] {
    const all = [...new Set([...this.columns, ...columns])];
    if ((this.rows.length + 1) * all.length > MAX_CELLS) {
      this.closeGroup(columns);
      return cells;
    }
    this.hasDefaults ||= all.length > Math.min(columns.length, this.columns.length);
    this.columns = all;
    return all.map((column) => cells[columns.indexOf(column)]);
  }

  private closeGroup(nextColumns = this.columns): void {
    const { columns, rows, hasDefaults } = this;
    if (rows.length > 0) this.full.push({ columns, rows, hasDefaults });
    [this.columns, this.rows, this.bytes, this.hasDefaults] = [nextColumns, [], 0, false];
  }

  private shapeOf(record: unknown): Shape {
    const chosen = this.target.fields;
    if (Array.isArray(record)) {
      if (!chosen) throw unfit('a record is an array, so pass columns to name its items');
      if (record.length !== chosen.length) {
        throw unfit(`a record has ${record.length} items, and columns names ${chosen.length}`);
      }
    } else if (!isRow(record)) {
      throw unfit(`a record must be an object or an array, not ${kindOf(record)}`);
    }
    const fields = chosen ?? Object.keys(record);
    if (this.shape && sameItems(fields, this.shape.fields)) return this.shape;
    if (fields.length === 0) throw unfit('a record has no fields');
    const columns = fields.map((name) => columnNamed(this.dialect, this.target.layout!, name));
    if (new Set(columns).size < columns.length) throw unfit('two fields name the same column');
    const encoders = columns.map((column) => {
      const encode = this.dialect.encoderFor(column);
      const { name, decimals } = column;
      const mayMerge = decimals !== undefined && this.target.key?.includes(name);
      return mayMerge ? refusingFiner(decimals, encode) : encode;
    });
    const isJson = columns.map(({ type }) => /^jsonb?(\[|$)/.test(type));
    return (this.shape = { fields, columns, encoders, isJson });
  }
}

/**
 * An upsert's rows: the last for each key, since a statement may change a row only once, and
 * sorted, so that tasks which meet at the same keys lock them in the same order. Where the server
 * may merge keys that look different, they keep their order instead, so that the last wins.
 */
export function byKey(dialect: Dialect, group: RowGroup, key: readonly string[]): RowGroup {
  const positions = key.map((name) => group.columns.findIndex((column) => column.name === name));
  const latest = new Map<string, readonly Cell[]>();
  for (const row of group.rows) {
    const cells = positions.map((position, i) => {
      const cell = row[position];
      // A null matches no row, so a retried task would add it again.
      if (cell === null || cell === undefined) {
        throw unfit(`a record has no value for the key ${excerpt(key[i])}`);
      }
      return typeof cell === 'object' ? cell.toString('hex') : String(cell);
    });
    const text = JSON.stringify(cells);
    latest.delete(text);
    latest.set(text, row);
  }
  const texts = [...latest.keys()];
  if (!positions.some((position) => dialect.mergesKeys(group.columns[position]))) texts.sort();
  return { ...group, rows: texts.map((text) => latest.get(text)!) };
}
