import { BATCH_RECORDS } from '../../records';
import type { Column, Dictionary } from '../scan/scan';
import { Stretches, type ColumnReader, type Stretch } from './column-reader';
import type { Stored } from './encodings';
import type { PageReader } from './page-reader';
import { sharedValues, type ValueMaker } from './values';

/** Reads a flat field of strings, booleans or other primitives. */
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
