import { BATCH_RECORDS } from '../../records';
import type { Column } from '../scan/scan';
import { Stretches, type ColumnReader, type Stretch } from './column-reader';
import type { Stored } from './encodings';
import type { PageReader } from './page-reader';
import { Scratch } from './scratch';
import type { ValueMaker } from './values';
import type { Widening } from './widening';

/** Marks a row whose value is not in `numbers`. */
const NULL = 1;
const ODD = 2;

/** Reads a flat field of numbers, times or bigints. */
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
  // The odd ones go first: code after a long loop is not yet known to V8 when it optimises that.
  while (i < count % 4) to[i++] = entries[codes[from++]];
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
