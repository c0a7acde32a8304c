// What the server knows of a table and a statement. It is asked anew for each RDD and each save,
// since an executor's client remembers statements, and the table may have been replaced since.
import { SparkError } from '../../base/errors';
import { columnNotFound, excerpt } from '../../io/errors';
import { cqlTypeOf, type CqlType, type DriverType } from './cql-types';
import type { CassandraTable } from './options';
import type { Session } from './session';

/** In the order of `SELECT *`. */
const KINDS = ['partition_key', 'clustering', 'static', 'regular'] as const;

export interface Column {
  readonly name: string;
  readonly kind: (typeof KINDS)[number];
  /** As in `CREATE TABLE`. */
  readonly declared: string;
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function tableName({ keyspace, table }: CassandraTable): string {
  return `${quoted(keyspace)}.${quoted(table)}`;
}

export function isKey({ kind }: Column): boolean {
  return kind === 'partition_key' || kind === 'clustering';
}

export interface Layout {
  readonly columns: Column[];
  /** Such a table shows the state of the node that is asked, and has no place on the ring. */
  readonly isVirtual: boolean;
}

/** The driver's `getTable` would fail on a user type whose name begins with `set`, `map` or `list`. */
export async function layoutOf({ client }: Session, where: CassandraTable): Promise<Layout> {
  const { keyspace, table } = where;
  const lookIn = async (schema: string) => {
    const query = `SELECT column_name, kind, position, type FROM ${schema}.columns WHERE keyspace_name = ? AND table_name = ?`;
    const names = [Buffer.from(keyspace), Buffer.from(table)];
    return (await client.execute(query, names, { fetchSize: 2 ** 30 })).rows;
  };
  const stored = await lookIn('system_schema');
  // Before version 4 there are no virtual tables.
  const rows = stored.length > 0 ? stored : await lookIn('system_virtual_schema').catch(() => []);
  if (rows.length === 0) {
    const missing = Object.hasOwn(client.metadata.keyspaces, keyspace)
      ? `table ${excerpt(table)} in the keyspace ${excerpt(keyspace)}`
      : `keyspace ${excerpt(keyspace)}`;
    const hint = /[A-Z]/.test(keyspace + table)
      ? '. Names are taken in their exact case, and CQL stores unquoted ones in lower case'
      : '';
    throw new SparkError('DATABASE_FAILED', `there is no ${missing}${hint}`);
  }
  const columns = [...rows]
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || a.position - b.position)
    .map((row) => ({ name: row.column_name, kind: row.kind, declared: row.type }));
  return { columns, isVirtual: stored.length === 0 };
}

export function columnNamed(columns: readonly Column[], name: string, of: CassandraTable): Column {
  const names = columns.map((column) => column.name);
  if (!names.includes(name)) throw columnNotFound(`${of.keyspace}.${of.table}`, name, names);
  return columns[names.indexOf(name)];
}

/** The driver has this method, but does not declare it. */
interface PreparedStatements {
  getPreparedInfo(keyspace: undefined, cql: string): { meta?: { columns: { type: DriverType }[] } };
}

/** The type of each `?` of a statement, which is not run. */
export async function markerTypes({ client, driver }: Session, cql: string): Promise<CqlType[]> {
  // The driver prepares only on the way to running. With no named values, it stops in between.
  const refusal = await client.execute(cql, {}, { prepare: true }).catch((error: unknown) => error);
  const { meta } = (client.metadata as unknown as PreparedStatements).getPreparedInfo(
    undefined,
    cql,
  );
  if (!meta) throw refusal;
  return meta.columns.map(({ type }) => cqlTypeOf(driver, type));
}
