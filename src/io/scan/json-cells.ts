// Where the JSON kernel says what it has found. kernels/json.ts has the same numbers.

/** Four words: the kind, one unused, and then a number, or a start and an end address. */
export const CELL_BYTES = 16;

export const JsonKind = {
  /** Also what lies below a value that is not an object. */
  MISSING: 0,
  NULL: 1,
  FALSE: 2,
  TRUE: 3,
  /** Its value is in the cell. */
  NUMBER: 4,
  /** It has no escapes. The addresses leave out its quotes. */
  TEXT: 5,
  /** Any other number or string. The addresses, as for those below, span its JSON. */
  SCALAR: 6,
  ARRAY: 7,
  OBJECT: 8,
} as const;
