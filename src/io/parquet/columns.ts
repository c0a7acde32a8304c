// Decodes a field a batch at a time, into a column that serves compiled loops and rows alike.
import type { SchemaTree } from 'hyparquet';
import { BATCH_RECORDS } from '../../records';
import type { Column, Dictionary } from '../scan/scan';
import { fieldReader } from './assemble';
import { ColumnCursor } from './column-cursor';
import type { Stored } from './encodings';
import { countOf, type PageReader } from './page-reader';
import { Scratch } from './scratch';
import { sharedValues, type ValueMaker } from './values';
import type { Widening } from './widening';

export interface ColumnReader {
  /** Its pages have been opened at a new row group. */
  restart(): void;
  /** Reads the next rows, and marks in `odd` those that the column cannot hold. */
  read(rows: number, odd: Uint8Array): Column;
  /** A value of the rows last read. */
  at(row: number): unknown;
}

/** The rows of a batch that lie in one page. */
interface Stretch {
  readonly row: number;
  readonly rows: number;
  /** The first of the page's values that they have, and how many. */
  readonly from: number;
  readonly count: number;
  /** 0 for each row that is null. Undefined if none is. */
  readonly levels: Int32Array | undefined;
}

/** Walks a flat column's pages. */
class Stretches {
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

/** Marks a row whose value is not in `numbers`. */
const NULL = 1;
const ODD = 2;

export class NumberReader implements ColumnReader {
  private readonly stretches: Stretches;
  private readonly numbers = new Float64Array(BATCH_RECORDS);
  private readonly nulls = new Uint8Array(BATCH_RECORDS);
  private readonly oddValues: unknown[] = [];
  private readonly column: Column;
  private readonly room = new Scratch();
  private dictionary: { stored: Stored; numbers: Float64Array; hasGaps: boolean } | undefined;

  constructor(
    private readonly page: PageReader,
    private readonly maker: ValueMaker,
    private readonly widening: Widening,
    private readonly nullable: boolean,
  ) {
    this.stretches = new Stretches(page);
    const { numbers, nulls } = this;
    this.column = { type: widening.type, numbers, nulls: nullable ? nulls : undefined };
  }

  restart(): void {
    this.stretches.restart();
  }

  read(rows: number, odd: Uint8Array): Column {
    this.nulls.fill(0);
    for (let row = 0; row < rows;) {
      const stretch = this.stretches.next(row, rows);
      const { from, count, levels } = stretch;
      const numbers = this.numbers.subarray(row, row + stretch.rows);
      const hasGaps = count > 0 && this.widen(from, levels ? numbers.subarray(0, count) : numbers);
      if (levels) {
        const nulls = this.nulls.subarray(row, row + stretch.rows);
        spreadNumbers(numbers, count, levels, nulls);
        // The statistics said that there were none.
        if (!this.nullable) nulls.forEach((isNull, i) => (odd[row + i] |= isNull));
      }
      if (hasGaps) this.fillGaps(stretch, odd);
      row += stretch.rows;
    }
    return this.column;
  }

  at(row: number): unknown {
    const mark = this.nulls[row];
    if (mark !== 0) return mark === NULL ? null : this.oddValues[row];
    const number = this.numbers[row];
    const { type } = this.widening;
    if (type === 'number') return compact(number);
    return type === 'time' ? new Date(number) : bigintOf(number);
  }

  private widen(from: number, numbers: Float64Array): boolean {
    const { values, codes } = this.page;
    if (!codes) return this.widening.widen(values, from, numbers);
    if (this.dictionary?.stored !== values) {
      const entries = this.room.doubles(values.count);
      const hasGaps = this.widening.widen(values, 0, entries);
      this.dictionary = { stored: values, numbers: entries, hasGaps };
    }
    lookUp(this.dictionary.numbers, codes, from, numbers);
    return this.dictionary.hasGaps;
  }

  /** Makes what could not be widened now, so that its error comes with the batch. */
  private fillGaps({ row: first, rows, from }: Stretch, odd: Uint8Array): void {
    const { numbers, nulls } = this;
    const { values, codes } = this.page;
    const { type } = this.widening;
    for (let row = first, index = from; row < first + rows; row++) {
      if (nulls[row] === NULL) continue;
      if (Number.isNaN(numbers[row])) {
        const value = this.maker.one(values, codes ? codes[index] : index);
        const number = (numbers[row] = Number(value));
        if (type !== 'number' && !Number.isSafeInteger(number)) {
          this.oddValues[row] = value;
          nulls[row] = ODD;
          odd[row] = 1;
        }
      }
      index++;
    }
  }
}

function lookUp(entries: Float64Array, codes: Int32Array, from: number, to: Float64Array): void {
  const count = to.length | 0;
  let i = 0;
  // V8 checks the arrays anew in each round, which takes longer than a look-up.
  for (; i + 4 <= count; i += 4, from += 4) {
    const a = entries[codes[from]];
    const b = entries[codes[from + 1]];
    const c = entries[codes[from + 2]];
    const d = entries[codes[from + 3]];
    to[i] = a;
    to[i + 1] = b;
    to[i + 2] = c;
    to[i + 3] = d;
  }
  while (i < count) to[i++] = entries[codes[from++]];
}

/** Moves the first `count` numbers to the rows that are not null. It has no branch to mispredict. */
function spreadNumbers(
  numbers: Float64Array,
  count: number,
  levels: Int32Array,
  nulls: Uint8Array,
) {
  for (let row = levels.length - 1; row >= 0; row--) {
    const level = levels[row];
    numbers[row] = numbers[(count -= level)];
    nulls[row] = level ^ 1;
  }
}

/** A small integer that is not held as a double takes no memory of its own. */
function compact(number: number): number {
  const small = number | 0;
  return small === number && (small !== 0 || 1 / number > 0) ? small : number;
}

const INT64 = new BigInt64Array(1);
const HALVES = new Int32Array(INT64.buffer);

/** Several times faster than `BigInt`. */
function bigintOf(integer: number): bigint {
  HALVES[0] = integer;
  HALVES[1] = Math.floor(integer / 2 ** 32);
  return INT64[0];
}

export class CodedReader implements ColumnReader {
  private readonly stretches: Stretches;
  private readonly codes = new Int32Array(BATCH_RECORDS);
  private entries: readonly unknown[] = [];
  private stored: Stored | undefined;
  private shared: Dictionary | undefined;

  constructor(
    private readonly page: PageReader,
    private readonly maker: ValueMaker,
  ) {
    this.stretches = new Stretches(page);
  }

  restart(): void {
    this.stretches.restart();
  }

  read(rows: number): Column {
    const { codes, page } = this;
    let dictionary: Dictionary | undefined;
    // The batch's own entries, once some of its rows are not in one shared dictionary.
    let own: unknown[] | undefined;
    for (let row = 0; row < rows;) {
      const stretch = this.stretches.next(row, rows);
      const { from, count, levels } = stretch;
      const shared = this.sharedDictionary();
      let nullCode: number;
      if (shared && !own && shared === (dictionary ??= shared)) {
        codes.set(page.codes!.subarray(from, from + count), row);
        nullCode = shared.entries.length - 1;
      } else {
        own ??= this.detach(dictionary, row);
        for (let i = 0; i < count; i++) codes[row + i] = own.length + i;
        this.addValues(stretch, shared, own);
        nullCode = levels ? own.push(null) - 1 : 0;
      }
      if (levels) spreadCodes(codes.subarray(row), count, levels, nullCode);
      row += stretch.rows;
    }
    if (own) dictionary = { entries: own };
    this.entries = dictionary!.entries;
    return { type: 'coded', codes, dictionary: dictionary! };
  }

  at(row: number): unknown {
    return this.entries[this.codes[row]];
  }

  /** That of the page, with null last if the schema allows it. */
  private sharedDictionary(): Dictionary | undefined {
    const { values, codes, leaf } = this.page;
    if (!codes) return undefined;
    if (values !== this.stored) {
      const entries = sharedValues(values, this.maker);
      if (leaf.maxDefinition > 0) entries?.push(null);
      this.shared = entries && { entries };
      this.stored = values;
    }
    return this.shared;
  }

  /** Gives each of the rows so far an entry of its own. */
  private detach(dictionary: Dictionary | undefined, rows: number): unknown[] {
    const own: unknown[] = [];
    for (let row = 0; row < rows; row++) {
      own.push(dictionary!.entries[this.codes[row]]);
      this.codes[row] = row;
    }
    return own;
  }

  private addValues({ from, count }: Stretch, shared: Dictionary | undefined, own: unknown[]) {
    const { values, codes } = this.page;
    if (!codes) return this.maker.many(values, from, count, own);
    for (const code of codes.subarray(from, from + count)) {
      own.push(shared ? shared.entries[code] : this.maker.one(values, code));
    }
  }
}

function spreadCodes(codes: Int32Array, count: number, levels: Int32Array, nullCode: number): void {
  for (let row = levels.length - 1; row >= 0; row--) {
    const level = levels[row];
    codes[row] = (codes[(count -= level)] & -level) | (nullCode & (level - 1));
  }
}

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
