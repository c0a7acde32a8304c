// Reads a split's token ranges, page by page.
import type { QueryOptions, types } from 'cassandra-driver';
import { excerpt } from '../../io/errors';
import { rowBuilder } from '../../io/rows';
import { estimateBatchBytes } from '../../records';
import type { ConnectorContext, ConnectorSplit } from '../connector';
import { cqlTypeOf } from './cql-types';
import type { CassandraSource } from './options';
import { BeyondDate, readMilliseconds, Unreadable, valueReader } from './read-values';
import { quoted, tableName, type Column } from './schema';
import { openSession, patiently, type Session } from './session';
import type { TokenRange } from './token-ranges';
import { valueWriter } from './write-values';

/** What all of a table's splits have in common. */
export interface Scan {
  readonly columns: readonly Column[];
  readonly partitionKey: readonly string[];
  /** Unset if the table is not read by ranges. */
  readonly tokenType?: 'bigint' | 'varint';
  readonly params: readonly Uint8Array[];
}

export interface CassandraSplit extends ConnectorSplit {
  readonly scan: Scan;
  /** Undefined stands for the whole table. */
  readonly ranges: readonly (TokenRange | undefined)[];
  /** The address of the node that every page must come from. */
  readonly node?: string;
}

const PAGE_BYTES = 2 << 20;
const [FIRST_PAGE_ROWS, MOST_PAGE_ROWS] = [16, 5000];

/** The driver's rows cannot have fields of these names. */
const RESERVED = ['__proto__', '__columns'];

function fieldFor(name: string): string {
  return RESERVED.includes(name) ? `${name} column` : name;
}

export function scanStatement(source: CassandraSource, scan: Scan, asMilliseconds = false): string {
  const selectors = scan.columns.map(({ name, declared }) => {
    const alias = ` AS ${quoted(fieldFor(name))}`;
    if (asMilliseconds && declared === 'timestamp')
      return `toUnixTimestamp(${quoted(name)})${alias}`;
    return quoted(name) + (RESERVED.includes(name) ? alias : '');
  });
  const token = `token(${scan.partitionKey.map(quoted).join(', ')})`;
  // The user's part is first, so that a LIMIT in it is an error and not a limit for each range.
  const conditions = [
    ...(source.where ? [`${source.where}\n`] : []),
    ...(scan.tokenType ? [`${token} > ? AND ${token} <= ?`] : []),
  ];
  const where = conditions.length > 0 ? ` WHERE ${conditions.join('AND ')}` : '';
  const filtering = source.where ? ' ALLOW FILTERING' : '';
  return `SELECT ${selectors.join(', ')} FROM ${tableName(source)}${where}${filtering}`;
}

/** Where a page begins. */
interface Position {
  /** An index into the split's ranges. */
  readonly range: number;
  readonly pageState?: string;
  readonly rows: number;
}

/**
 * The columns to fetch for `wanted`, which come first. A statement needs at least one. Static ones
 * decide whether a partition without rows is found, and by themselves allow no clustering condition.
 */
function fetchedFor(wanted: readonly Column[], scan: Scan): readonly Column[] {
  const isStatic = ({ kind }: Column): boolean => kind === 'static';
  const isOfRow = ({ kind }: Column): boolean => kind === 'clustering' || kind === 'regular';
  const fetched = [...new Set([...wanted, ...scan.columns.filter(isStatic)])];
  if (fetched.some(isStatic) && !fetched.some(isOfRow))
    return [...fetched, ...scan.columns.filter(isOfRow).slice(0, 1)];
  if (fetched.length > 0) return fetched;
  return [{ name: scan.partitionKey[0], kind: 'partition_key', declared: '' }];
}

export async function* readSplit(
  source: CassandraSource,
  { scan: whole, ranges, node }: CassandraSplit,
  context: ConnectorContext,
  fields?: readonly string[],
): AsyncGenerator<unknown[]> {
  const wanted = whole.columns.filter(({ name }) => fields?.includes(name) ?? true);
  const scan = { ...whole, columns: fetchedFor(wanted, whole) };
  const session = await patiently(context, () => openSession(source, context));
  const fetchPage = ({ range, pageState, rows }: Position, asMilliseconds = false) => {
    const cql = scanStatement(source, scan, asMilliseconds);
    const { params, routingKey } = bindRange(session, scan, ranges[range]);
    const { keyspace, consistency } = source;
    const host = node ? session.client.hosts.get(node) : undefined;
    const options = { keyspace, consistency, host, routingKey, pageState, fetchSize: rows };
    const page = patiently(context, () =>
      session.client.execute(cql, params, { ...options, prepare: true, isIdempotent: true }),
    );
    // The task may stop before it asks for this page.
    page.catch(() => {});
    return page;
  };

  let at: Position = { range: 0, rows: source.fetchSize ?? FIRST_PAGE_ROWS };
  let [coming, rowBytes] = [fetchPage(at), 0];
  while (at.range < ranges.length) {
    let page = await coming;
    let records: unknown[];
    try {
      records = recordsOf(session, wanted, page);
    } catch (error) {
      if (!(error instanceof Error && error.cause instanceof BeyondDate)) throw error;
      page = await fetchPage(at, true);
      records = recordsOf(session, wanted, page, true);
    }
    if (records.length > 0) rowBytes = estimateBatchBytes(records) / records.length;
    const fitting = Math.min(Math.ceil(PAGE_BYTES / rowBytes), at.rows * 8, MOST_PAGE_ROWS);
    const rows = source.fetchSize ?? (rowBytes > 0 ? fitting : at.rows);
    const { pageState } = page;
    at = pageState ? { range: at.range, pageState, rows } : { range: at.range + 1, rows };
    // The server makes the next page while this one is used.
    if (at.range < ranges.length) coming = fetchPage(at);
    if (records.length > 0) yield records;
  }
}

function bindRange({ client }: Session, scan: Scan, range: TokenRange | undefined) {
  const params: Buffer[] = scan.params.map((bytes) => Buffer.from(bytes));
  if (!range) return { params };
  const write = valueWriter({ is: scan.tokenType! }, 'a token');
  // A token sends the request to a replica. The driver takes one here, though its types do not say so.
  const routingKey = client.metadata.newToken(String(range.to)) as unknown;
  return {
    params: [...params, write(range.from), write(range.to)],
    routingKey: routingKey as QueryOptions['routingKey'],
  };
}

/** `columns` are the first of the page's. */
function recordsOf(
  { driver }: Session,
  columns: readonly Column[],
  page: types.ResultSet,
  asMilliseconds = false,
) {
  const names = columns.map(({ name }) => name);
  const [fields, build] = [names.map(fieldFor), rowBuilder(names)];
  const readers = columns.map(({ declared }, i) =>
    asMilliseconds && declared === 'timestamp'
      ? readMilliseconds
      : valueReader(driver, cqlTypeOf(driver, page.columns[i].type)),
  );
  const values = new Array<unknown>(names.length);
  let i = 0;
  try {
    return page.rows.map((row) => {
      for (i = 0; i < values.length; i++) values[i] = readers[i](row[fields[i]]);
      return build(values);
    });
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const problem = error.describe(`column ${excerpt(names[i])}`);
    throw new Error(`${problem}. Leave the column out with select`, { cause: error });
  }
}
