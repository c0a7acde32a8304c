import { lacksValues, type Stored } from './encodings';
import type { PageReader } from './page-reader';
import { sharedValues, type ValueMaker } from './values';

/** Walks the levels and values of one leaf column of a row group, an entry at a time. */
export class ColumnCursor {
  private entry = 0;
  private value = 0;
  private dictionary: Stored | undefined;
  private shared: unknown[] | undefined;

  constructor(
    private readonly page: PageReader,
    private readonly maker: ValueMaker,
  ) {}

  /** How much of the path to the next entry is present. */
  definition(): number {
    const { page } = this;
    while (this.entry === page.entries) this.turnPage();
    return page.definitions ? page.definitions[this.entry] : page.leaf.maxDefinition;
  }

  /** The depth of the list that the next entry continues. 0 starts a row. */
  repetition(): number {
    const { page } = this;
    while (this.entry === page.entries) {
      if (page.unread === 0) return 0;
      this.turnPage();
    }
    return page.repetitions![this.entry];
  }

  /** Passes an entry that has no value. */
  skip(): void {
    this.definition();
    this.entry++;
  }

  take(): unknown {
    this.skip();
    const { codes, values } = this.page;
    const index = this.value++;
    if (index >= (codes ? codes.length : values.count)) throw lacksValues();
    if (!codes) return this.maker.one(values, index);
    return this.shared ? this.shared[codes[index]] : this.maker.one(values, codes[index]);
  }

  private turnPage(): void {
    const { page } = this;
    page.next();
    this.entry = this.value = 0;
    if (page.entries > 0 && page.codes && page.values !== this.dictionary) {
      this.shared = sharedValues((this.dictionary = page.values), this.maker);
    }
  }
}
