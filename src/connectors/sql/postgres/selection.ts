// The statement that reads a split.
import { isInt64 } from '../../../io/scalars';
import type { Statement, Syntax } from '../dialect';
import type { Source, Split } from '../specs';
import { relationOf, splitStatement, type Projection } from '../statements';

export const syntax: Syntax = {
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  placeholder: (position) => `$${position}`,
};

export function selection(source: Source, part: Split | 'bounds'): Statement {
  const { text, params } = relationOf(syntax, source.from);
  const column = syntax.quote(source.partitioning?.column ?? '');
  if (part === 'bounds')
    return { text: `SELECT min(${column}), max(${column}) FROM ${text}`, params };
  const all = { text: `SELECT * FROM ${text}`, params };
  return splitStatement(syntax, all, column, part, (operator, bound, bind) => {
    // A date takes the column's type, so that no time zone comes into it. A number gets one that
    // compares with any column of numbers, through an index where there is one.
    const cast = bound instanceof Date ? '' : isInt64(bound) ? '::bigint' : '::numeric';
    return `${column} ${operator} ${bind(bound)}${cast}`;
  });
}

const MAX_ARGUMENTS = 100;

/**
 * OFFSET has the whole statement planned by itself, as it would be without `projection`. The
 * condition always holds, and is there so that the planner drops no column from that statement.
 */
export function narrowed(whole: string, { aliases, used, unused }: Projection): string {
  const conditions: string[] = [];
  for (let i = 0; i < unused.length; i += MAX_ARGUMENTS)
    conditions.push(`pg_catalog.num_nulls(${unused.slice(i, i + MAX_ARGUMENTS)}) >= 0`);
  return `SELECT ${used} FROM (${whole} OFFSET 0) AS whole (${aliases}) WHERE ${conditions.join(' AND ')}`;
}
