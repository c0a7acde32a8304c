// The statement that reads a split. A query runs in the session's time zone, but MySQL sends and
// takes a TIMESTAMP as a clock time in that zone, and one hour a year has two meanings.
import { isDate } from 'node:util/types';
import type { FieldPacket } from 'mysql2';
import { errorCode, SparkError } from '../../../base/errors';
import { isInt64 } from '../../../io/scalars';
import type { Session, Statement, Syntax } from '../dialect';
import type { Source, Split } from '../specs';
import { queryText, relationOf, splitStatement, type Comparison } from '../statements';
import { inSessionZone } from './date-parameters';
import { AMBIGUOUS, holdsDates, isTimestamp, readEpoch, type Reader } from './values';

export const syntax: Syntax = {
  quote: (name) => `\`${name.replaceAll('`', '``')}\``,
  placeholder: () => '?',
};

export interface Server extends Pick<Session, 'run'> {
  readonly isUtc: boolean;
  readonly isMariadb: boolean;
  /** The columns that a statement would give. It is not run. */
  fieldsOf(text: string): Promise<FieldPacket[]>;
}

export interface Selection extends Statement {
  /** For the columns that are not read as their type says. */
  readonly readers?: (Reader | undefined)[];
  /** The record's fields, if they are not the columns' names. Further columns are ignored. */
  readonly names?: readonly string[];
}

const DAY_MS = 86_400_000;

export async function selection(
  server: Server,
  source: Source,
  part: Split | 'bounds',
): Promise<Selection> {
  let { from } = source;
  const hasInstants = (fields: FieldPacket[]): boolean => !server.isUtc && fields.some(isTimestamp);
  if ('query' in from) {
    const [text, params] = [
      queryText(from.query),
      server.isUtc ? from.params : await inSessionZone(server, from),
    ];
    const isWhole = part !== 'bounds' && (part.from ?? part.to) === undefined;
    const fields = await server.fieldsOf(text);
    if (fields.length === 0) throw new SparkError('INVALID_ARGUMENT', 'the query gives no rows');
    // Only at the top level may columns share a name.
    if (isWhole && !hasInstants(fields)) return { text, params };
    from = { query: await keepingOrder(server, text), params };
  }
  const { text: relation, params } = relationOf(syntax, from);
  const name = source.partitioning?.column ?? '';
  const column = syntax.quote(name);
  if (part === 'bounds') {
    // A zero date is below every other.
    const [field] = await server.fieldsOf(`SELECT ${column} FROM ${relation}`);
    const where = holdsDates(field) ? ` WHERE ${column} > 0` : '';
    return { text: `SELECT min(${column}), max(${column}) FROM ${relation}${where}`, params };
  }

  const fields = server.isUtc ? [] : await server.fieldsOf(`SELECT * FROM ${relation}`);
  const isExact = server.isMariadb || !hasInstants(fields) || (await isBaseTable(server, from));
  const list = fields.map((field) => {
    const quoted = syntax.quote(field.name);
    return isTimestamp(field) ? `${epochOf(quoted, isExact)} AS ${quoted}` : quoted;
  });
  const all = {
    text: `SELECT ${hasInstants(fields) ? list.join() : '*'} FROM ${relation}`,
    params,
  };
  const byInstant = hasInstants(fields.filter((f) => f.name.toLowerCase() === name.toLowerCase()));
  return {
    ...splitStatement(syntax, all, column, part, (byInstant ? compareInstant : compare)(column)),
    readers: fields.map((field) => (isTimestamp(field) ? readEpoch : undefined)),
  };
}

async function isBaseTable(server: Server, from: Source['from']): Promise<boolean> {
  if ('query' in from) return false;
  const views = await server.run(
    'SELECT 1 FROM information_schema.views WHERE table_schema = IFNULL(?, DATABASE()) AND table_name = ?',
    [from.table.at(-2), from.table.at(-1)],
  );
  return views.length === 0;
}

/** Through a view or a subquery, Oracle's MySQL keeps only the clock time. */
function epochOf(column: string, isExact: boolean): string {
  const epoch = `UNIX_TIMESTAMP(${column})`;
  return isExact ? epoch : `IF(FROM_UNIXTIME(${epoch} + 3600) = ${column}, ${AMBIGUOUS}, ${epoch})`;
}

function compare(column: string): Comparison {
  return (operator, bound, bind) => {
    if (isDate(bound)) return `${column} ${operator} CAST(${bind(bound)} AS DATETIME(3))`;
    // As a double, a cut would fall differently through an index than without one.
    const type = isInt64(bound) ? 'SIGNED' : `DECIMAL(65, ${typeof bound === 'bigint' ? 0 : 20})`;
    return `${column} ${operator} CAST(${bind(bound)} AS ${type})`;
  };
}

/** The looser condition is the one that can use an index. */
function compareInstant(column: string): Comparison {
  return (operator, bound, bind) => {
    const time = Number(bound);
    const loose = new Date(time + (operator === '<' ? DAY_MS : -DAY_MS));
    const near = compare(column)(operator, loose, bind);
    return `(${near} AND IFNULL(UNIX_TIMESTAMP(${column}), 0) ${operator} ${bind(time / 1000)})`;
  };
}

/** MariaDB drops the ORDER BY of a subquery that has no LIMIT. */
async function keepingOrder(server: Server, query: string): Promise<string> {
  if (!/\border\s+by\b/i.test(query)) return query;
  const limited = `${query}LIMIT ${2n ** 63n - 1n}`;
  try {
    await server.fieldsOf(limited);
    return limited;
  } catch (error) {
    if (errorCode(error) === 'ER_PARSE_ERROR') return query;
    throw error;
  }
}
