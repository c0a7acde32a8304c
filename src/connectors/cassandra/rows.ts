// Turns records into the values of a table's columns.
import { SparkError } from '../../base/errors';
import { excerpt, kindOf } from '../../io/errors';
import { fieldOf, isRow, type Row } from '../../io/rows';
import { microsecondsOf } from '../microseconds';
import type { CqlType } from './cql-types';
import type { CassandraTarget } from './options';
import { isKey, type Column } from './schema';
import { describe, Misfit, valueWriter } from './write-values';

const KEY_BYTES = 0xffff;

/** A target whose table has been looked up. */
export interface KnownTarget extends CassandraTarget {
  /** The columns to save. Those of the primary key are first. */
  readonly saved: readonly (Column & { readonly type: CqlType })[];
}

/** Null deletes a column's value, and undefined leaves it as it is. */
export type Cell = Buffer | null | undefined;

export interface EncodedRow {
  readonly record: Row;
  /** One for each saved column. */
  readonly cells: Cell[];
  /** Whether it has no clustering key, as when a partition with only static values is read. */
  readonly onlyStatic: boolean;
}

export function rowEncoder(target: KnownTarget): (record: unknown) => EncodedRow {
  const { saved } = target;
  const names = saved.map(({ name }) => name);
  const known = new Set(names);
  const writers = saved.map(({ name, type }) => valueWriter(type, `column ${excerpt(name)}`));
  const keyLength = saved.filter(isKey).length;

  const encode = (record: Row): EncodedRow => {
    const stray = target.columns ? undefined : Object.keys(record).find((name) => !known.has(name));
    if (stray !== undefined) {
      const fix = `Its columns are ${names.map(excerpt).join(', ')}. To save only some fields, pass columns`;
      throw new Misfit(`the table has no column ${excerpt(stray)}. ${fix}`);
    }
    const cells = names.map((name, i) => {
      const value = fieldOf(record, name);
      if (i < keyLength && value instanceof Date && microsecondsOf(value) > 0) {
        throw new Misfit(
          `the key ${excerpt(name)} was read with microseconds, which Cassandra drops, so different rows could merge. To drop them, pass new Date(time.getTime())`,
        );
      }
      return value === null || value === undefined ? value : writers[i](value);
    });
    const gap = cells.findIndex((cell, i) => i < keyLength && !cell);
    if (gap >= 0 && !isOnlyStatic(saved, cells))
      throw new Misfit(`it has no value for ${excerpt(names[gap])}, which is in the primary key`);
    const tooLong = cells.findIndex((cell, i) => i < keyLength && cell && cell.length > KEY_BYTES);
    if (tooLong >= 0)
      throw new Misfit(`${excerpt(names[tooLong])} is too long for a key, at over 64 KB`);
    return { record, cells, onlyStatic: gap >= 0 };
  };

  return (record) => {
    if (!isRow(record)) {
      const fix = 'Map each to an object with a field for each column';
      throw new SparkError('RECORD_NOT_WRITABLE', `a record is ${kindOf(record)}. ${fix}`);
    }
    try {
      return encode(record);
    } catch (error) {
      throw error instanceof Misfit ? notSaved(target, record, error.message) : error;
    }
  };
}

function isOnlyStatic(columns: readonly Column[], cells: readonly Cell[]): boolean {
  return (
    columns.some(({ kind }, i) => kind === 'static' && cells[i]) &&
    columns.every(({ kind }, i) => kind === 'static' || !!cells[i] === (kind === 'partition_key'))
  );
}

/** Names the row by its key. */
export function notSaved(target: KnownTarget, record: Row, reason: string): SparkError {
  const key = target.saved
    .filter(isKey)
    .map(({ name }) => `${name} = ${describe(fieldOf(record, name))}`);
  const row = `the row with ${key.join(', ')} cannot go into ${target.keyspace}.${target.table}`;
  return new SparkError('RECORD_NOT_WRITABLE', `${row}: ${reason}`);
}
