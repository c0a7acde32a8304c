/**
 * The bytes of a batch. Object files store them, so a change needs a new version.
 *
 *   batch  = version:u8 layout:u8 records:count, then by layout: column | column column | trees
 *   count  = unsigned LEB128;  block = count, then that many bytes;  numbers are little-endian
 *   column = type:u8, then as listed below. Each value takes at least one byte, which bounds
 *            what damaged bytes can make a reader allocate.
 *   ints   = width:u8 (1 or 2 unsigned, 4 signed), then the values
 *   trees  = a block of MessagePack: an array of one tree a record, then one of class descriptions
 */
export const FORMAT_VERSION = 1;

export const Layout = { Rows: 0, Pairs: 1, RowTrees: 2, PairTrees: 3 } as const;

export const Column = {
  /** ints */
  Int: 0,
  /** A float64 each. */
  Float: 1,
  /** ints (lengths), then runs of strings:count, width:u8 (1 Latin-1, 2 UTF-16), text. */
  String: 2,
  /** A byte each: false, true, null, undefined. */
  Constant: 3,
  /** An int64 each. */
  Long: 4,
  /** Constant bytes (true where there is a value), then a column of those values. */
  Optional: 5,
  /** width:count, then a column for each position. */
  Tuple: 6,
  /** ints (lengths), then one column of all the elements. */
  List: 7,
  /** fields:count, their names as String does, then a column for each field. */
  Object: 8,
  /** The class's description as a block, then as Object. */
  Instance: 9,
  /** type:u8, ints (byte lengths), then the bytes. */
  Typed: 10,
  /** A float64 each. */
  Date: 11,
  /** trees: primitives of several types, or dates that have numbers as properties. */
  Mixed: 12,
} as const;

/** Columns nest no deeper than this; deeper records are trees. */
export const MAX_COLUMN_DEPTH = 12;

/**
 * A tree is nil, a boolean, a number, a string, or an array that starts with one of these. From
 * `Array` on, that array is [tag, contents, ...properties], and a property is name, tree. A name
 * is a tree, or [NonEnumerable, tree].
 */
export const Node = {
  Undefined: 0,
  NegativeZero: 1,
  /** Hexadecimal digits, after a minus sign if negative. */
  BigInt: 2,
  /** UTF-16 bytes: text that UTF-8 would change. */
  Utf16: 3,
  /** The nth object met so far in this record. */
  Reference: 4,
  NonEnumerable: 5,
  /** The elements. */
  Array: 6,
  /** The length; the elements are properties. */
  SparseArray: 7,
  /** True if it has a prototype. */
  Object: 8,
  /** [class, private fields, tag, contents]: the last two are those of the built-in it extends. */
  Instance: 9,
  /** Keys and values in turn. */
  Map: 10,
  ValueMap: 11,
  /** The members. */
  Set: 12,
  /** The time. */
  Date: 13,
  /** [source, flags, lastIndex] */
  RegExp: 14,
  /** [type, bytes] */
  Typed: 15,
  /** The type. */
  Error: 16,
} as const;
