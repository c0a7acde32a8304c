import { CELL_BYTES } from './json-cells';
import type { JsonPath } from './scan';
import { bytes, words, type Region } from './text-memory';

/** The words of an entry in the table, which is a `Wanted` in kernels/json.ts. */
const [FILTER, FIRST_MEMBER, NEXT_SIBLING, CELL_OFFSET, NAME, NAME_LENGTH, STRIDE] = [
  0, 1, 2, 3, 4, 5, 6,
];
const ENTRY_BYTES = 32;
const QUOTE = 34;
/** In a shadow, these all look alike. */
const BLURRED = /[\u00ff-\uffff]/;

/** Tells the JSON kernels which members to find. */
export class JsonScanner {
  private constructor(
    readonly table: number,
    /** The size of one text's cells. */
    readonly stride: number,
  ) {}

  /** The paths must differ. There is none without room, or for a name that a shadow cannot show. */
  static of(region: Region, paths: readonly JsonPath[]): JsonScanner | undefined {
    if (paths.some(({ name }) => BLURRED.test(name))) return undefined;
    const entriesSize = (paths.length + 1) * ENTRY_BYTES;
    const table = region.allot(paths.reduce((size, { name }) => size + name.length, entriesSize));
    if (table < 0) return undefined;
    const stride = (paths.length + 1) * CELL_BYTES;
    let text = table + entriesSize;
    bytes.fill(0, table, text);
    words[(table >> 2) + STRIDE] = stride;
    paths.forEach(({ parent, name }, index) => {
      const address = table + (index + 1) * ENTRY_BYTES;
      const entry = address >> 2;
      const above = (table + parent * ENTRY_BYTES) >> 2;
      words[above + FILTER] |= 1 << ((name ? name.charCodeAt(0) : QUOTE) + 5 * name.length);
      words[entry + NEXT_SIBLING] = words[above + FIRST_MEMBER];
      words[above + FIRST_MEMBER] = address;
      words[entry + CELL_OFFSET] = (index + 1) * CELL_BYTES;
      words[entry + NAME] = text;
      words[entry + NAME_LENGTH] = name.length;
      for (let i = 0; i < name.length; i++) bytes[text++] = name.charCodeAt(i);
    });
    return new JsonScanner(table, stride);
  }
}
