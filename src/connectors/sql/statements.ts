// The SQL that the dialects share.
import { distinctNames } from '../../io/rows';
import type { RowGroup, Statement, Syntax } from './dialect';
import type { Bound, Source, Split, TableName } from './specs';

export function tableText(syntax: Syntax, table: TableName): string {
  return table.map(syntax.quote).join('.');
}

export function listText(syntax: Syntax, names: readonly string[]): string {
  return names.map(syntax.quote).join(', ');
}

/** The line break ends a last comment. */
export function queryText(query: string): string {
  return `${query.trimEnd().replace(/(?:;\s*)+$/, '')}\n`;
}

/** What follows FROM. */
export function relationOf(syntax: Syntax, from: Source['from']): Statement {
  if ('table' in from) return { text: tableText(syntax, from.table), params: [] };
  return { text: `(${queryText(from.query)}) AS ${syntax.quote('query')}`, params: from.params };
}

/** The condition that the partition column is at least `bound`, or below it. */
export type Comparison = (
  operator: '>=' | '<',
  bound: Bound,
  bind: (value: unknown) => string,
) => string;

/** The first split also takes the rows below its range and the nulls, and the last those above. */
export function splitStatement(
  syntax: Syntax,
  select: Statement,
  column: string,
  { from, to }: Split,
  compare: Comparison,
): Statement {
  const params = [...select.params];
  const bind = (value: unknown): string => syntax.placeholder(params.push(value));
  let where = '';
  if (from !== undefined) {
    where = ` WHERE ${compare('>=', from, bind)}`;
    if (to !== undefined) where += ` AND ${compare('<', to, bind)}`;
  } else if (to !== undefined) {
    where = ` WHERE ${compare('<', to, bind)} OR ${column} IS NULL`;
  }
  return { text: select.text + where, params };
}

/** A part of a statement's columns. */
export interface Projection {
  /** The record's fields, in the order of the columns. */
  readonly names: readonly string[];
  readonly positions: readonly number[];
  /** A name for each of the statement's columns, whose own may repeat. */
  readonly aliases: readonly string[];
  readonly used: readonly string[];
  readonly unused: readonly string[];
}

/** Undefined if `fields` takes every column. */
export function projectionOf(
  columns: readonly { name: string }[],
  fields: readonly string[],
): Projection | undefined {
  const all = distinctNames(columns.map(({ name }) => name));
  const positions = [...all.keys()].filter((i) => fields.includes(all[i]));
  if (positions.length === all.length) return undefined;
  const aliases = all.map((_, i) => `c${i}`);
  return {
    names: positions.map((i) => all[i]),
    positions,
    aliases,
    used: positions.map((i) => aliases[i]),
    unused: aliases.filter((_, i) => !positions.includes(i)),
  };
}

/** `modifier` comes before VALUES. */
export function insertStatement(
  syntax: Syntax,
  table: TableName,
  { columns, rows }: RowGroup,
  modifier = '',
): Statement {
  const params: unknown[] = [];
  const tuples = rows.map((row) => {
    let tuple = '';
    for (let i = 0; i < columns.length; i++) {
      tuple += i === 0 ? '(' : ',';
      tuple += row[i] === undefined ? 'DEFAULT' : syntax.placeholder(params.push(row[i]));
    }
    return `${tuple})`;
  });
  const names = columns.map(({ name }) => name);
  const head = `INSERT INTO ${tableText(syntax, table)} (${listText(syntax, names)})${modifier}`;
  return { text: `${head} VALUES ${tuples.join()}`, params };
}
