// What a reader gives a compiled loop in place of records, and what it may ask of that loop.
import type { FolderValues } from '../source';
import type { Region } from './text-memory';

/** The parts of a value that are used: all of it, or these members, each with the parts of its own. */
export type Demand = true | ReadonlyMap<string, Demand>;

/** A task's compiled loop, as its reader sees it. */
export interface Scan {
  /** Records may lack every part but these. With no members, only their number matters. */
  readonly demand: Demand;
  /** Whether to give scanned batches of this shape. A loop may give up, so ask before each chunk. */
  wants(shape: Shape): boolean;
  /** The members to find in each record of a wanted `json` shape. */
  pathsOf(shape: Shape): readonly JsonPath[];
  /** Whether the loop drops every row within `bounds`, by field, with no error and no effect. */
  rulesOut(shape: Shape, bounds: readonly (Bounds | undefined)[]): boolean;
  /** Room in the text kernels' memory, which lasts as long as the loop. There may be none. */
  region(): Region | undefined;
}

/** How the rows of a file are held. A loop is compiled for each object, so a reader keeps its own. */
export type Shape = (
  | /** One `text` column. */ { readonly kind: 'lines' }
  | /** One `json` column. */ { readonly kind: 'json' }
    /** A column for each field. A row is an object of them, or an array if they are not `named`. */
  | { readonly kind: 'table'; readonly fields: readonly Field[]; readonly named: boolean }
) & {
  /** What partition folders add to each row that is not odd. A table has none as its own field. */
  readonly folderValues?: FolderValues;
  /** The order of a row's fields, if those from folders do not simply come last. */
  readonly order?: readonly string[];
};

export interface Field {
  readonly name: string;
  /** None for a field that the demand leaves out, whose column is undefined. */
  readonly type?: Column['type'];
  /** Whether a column of numbers, times or bigints has `nulls`. */
  readonly nullable?: boolean;
}

/** Each array has an entry for each row of the batch. Those of odd rows mean nothing. */
export type Column =
  /** A string that is part of the batch's text, between two addresses. */
  | { readonly type: 'text'; readonly starts: Int32Array; readonly ends: Int32Array }
  /** A `time` is a valid Date's milliseconds, and a `bigint` is one that a number holds exactly. */
  | {
      readonly type: 'number' | 'time' | 'bigint';
      readonly numbers: Float64Array;
      readonly nulls?: Uint8Array;
    }
  /** A primitive value, null included, by its place in a dictionary. */
  | { readonly type: 'coded'; readonly codes: Int32Array; readonly dictionary: Dictionary }
  /** Any plain value, made for this row alone. */
  | { readonly type: 'value'; readonly values: readonly unknown[] }
  /** Each row has a cell for the record and one for each path, `stride` bytes after the last row's. */
  | { readonly type: 'json'; readonly cells: number; readonly stride: number };

/** What is worked out for an entry is kept for as long as batches have the same object. */
export interface Dictionary {
  readonly entries: readonly unknown[];
}

/** Each value of a field lies from `low` to `high`, or is among `others`, such as null and NaN. */
export interface Bounds {
  /** A time or a bigint is given as a number, and a string as its UTF-8 bytes, read as Latin-1. */
  readonly low: number | string;
  readonly high: number | string;
  readonly others: readonly unknown[];
}

/** The member `name` of the object in cell `parent`. Cell 0 is the record, and path i is cell i + 1. */
export interface JsonPath {
  readonly parent: number;
  readonly name: string;
}

/**
 * Rows that have been checked but not built. It stands for the very batch of records that the
 * reader would otherwise give, with its errors and warnings, and lasts until the next is read.
 */
export class ScannedBatch {
  constructor(
    readonly shape: Shape,
    readonly length: number,
    readonly columns: readonly (Column | undefined)[],
    /** 1 for a row that the columns do not hold. */
    readonly odd: Uint8Array,
    /** Builds any row, with at least what is demanded. It is called at most once for each. */
    readonly record: (row: number) => unknown,
    readonly text = '',
    /** The address of the text's first unit. */
    readonly base = 0,
  ) {}

  records(): unknown[] {
    const records: unknown[] = [];
    for (let row = 0; row < this.length; row++) records.push(this.record(row));
    return records;
  }
}
