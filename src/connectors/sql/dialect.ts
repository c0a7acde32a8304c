// What differs between PostgreSQL and MySQL.
import type { ConnectorContext } from '../connector';
import type { Column, Login, Source, Split, TableLayout, TableName, Target } from './specs';

export interface Statement {
  readonly text: string;
  readonly params: readonly unknown[];
}

export interface Rows {
  readonly columns: readonly string[];
  readonly rows: unknown[][];
  /** Whether a cell may hold what `readJson` gives. */
  readonly mayHoldJson: boolean;
}

/** A value as the driver sends it. Undefined stands for the column's default. */
export type Cell = string | number | Buffer | null | undefined;

/** The rows of one statement. Each has a cell for each of `columns`. */
export interface RowGroup {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
  readonly hasDefaults: boolean;
}

export interface Syntax {
  quote(name: string): string;
  /** What stands for the parameter at `position`, counted from 1. */
  placeholder(position: number): string;
}

export interface Dialect extends Syntax {
  readonly ignoresCase: boolean;
  readonly beginWriting: string;
  connect(login: Login, context: ConnectorContext): Promise<Session>;
  /** It is given no null. It throws for a value that the column would not hold as it is. */
  encoderFor(column: Column): (value: unknown) => Cell;
  /** Whether a server that refused a connection with this error may soon accept one. */
  isBusy(error: unknown): boolean;
  isDeadlock(error: unknown): boolean;
  /** Whether an upsert was refused because the server takes two of its keys as equal. */
  isRepeatedKey(error: unknown): boolean;
  /** Whether keys in this column may differ in their text, and yet silently meet in one row. */
  mergesKeys(column: Column): boolean;
}

/** One connection. */
export interface Session {
  run(text: string, params?: readonly unknown[]): Promise<unknown[][]>;
  /**
   * A split's rows, or one row of the partition column's least and greatest values. With `fields`,
   * it leaves out the other columns if that changes nothing else.
   */
  scan(source: Source, part: Split | 'bounds', fields?: readonly string[]): AsyncIterable<Rows>;
  describe(table: TableName): Promise<TableLayout>;
  insert(target: Target, group: RowGroup): Promise<void>;
  /**
   * Drops the connection at once, so that what is under way fails and the server rolls back. It
   * resolves when the server has also been asked to stop that, and never rejects.
   */
  destroy(): Promise<void>;
  end(): Promise<void>;
}
