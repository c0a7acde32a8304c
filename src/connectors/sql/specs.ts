// Sources, splits and targets, as plain data.
import type { ConnectionOptions } from 'node:tls';
import type { ConnectorSplit } from '../connector';

export interface Login {
  readonly dialect: 'postgres' | 'mysql';
  readonly url: string;
  readonly user?: string;
  readonly password?: string;
  readonly ssl?: boolean | ConnectionOptions;
}

/** `[name]` or `[schema, name]`. */
export type TableName = readonly string[];

export type Bound = number | bigint | Date;

export interface Source {
  readonly login: Login;
  readonly from:
    { readonly table: TableName } | { readonly query: string; readonly params: readonly unknown[] };
  readonly partitioning?: {
    readonly column: string;
    readonly count: number;
    readonly lower?: Bound;
    readonly upper?: Bound;
  };
}

/** The rows whose partition column is at least `from` and below `to`. */
export interface Split extends ConnectorSplit {
  readonly from?: Bound;
  readonly to?: Bound;
}

export interface Target {
  readonly login: Login;
  readonly table: TableName;
  readonly mode: 'append' | 'upsert';
  readonly key?: readonly string[];
  /** The user's `columns`. */
  readonly fields?: readonly string[];
  readonly sharedLedger?: TableName;
  /** `begin` adds the rest, and settles `key`. */
  readonly layout?: TableLayout;
  readonly ledger?: LedgerSpec;
}

export interface Column {
  readonly name: string;
  /** In the dialect's own words. It decides how a value is sent. */
  readonly type: string;
  /** Of MySQL's enum or set. */
  readonly members?: readonly string[];
  /** Of a second, for a timestamp that keeps fewer than six. */
  readonly decimals?: number;
}

export interface TableLayout {
  readonly columns: readonly Column[];
  readonly primaryKey?: readonly string[];
  /** The columns of each unique index, the primary key's too. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** Those of MySQL's that cover only the start of a column, and so are not among `uniqueKeys`. */
  readonly prefixKeys?: readonly (readonly string[])[];
  /** Whether a rollback undoes what was written. */
  readonly transactional: boolean;
  /** Whether PostgreSQL's COPY does the same as an INSERT. */
  readonly takesCopy?: boolean;
}

export interface LedgerSpec {
  readonly table: TableName;
  readonly job: string;
}
