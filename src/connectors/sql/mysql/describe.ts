import type { FieldPacket } from 'mysql2';
import type { Column, TableLayout, TableName } from '../specs';
import { tableText } from '../statements';
import { syntax, type Server } from './selection';
import { holdsJson } from './values';

const ENGINE = `
  SELECT transactions FROM information_schema.tables JOIN information_schema.engines USING (engine)
  WHERE table_schema = IFNULL(?, DATABASE()) AND table_name = ?`;
const COLUMNS = `
  SELECT column_name, data_type, column_type FROM information_schema.columns
  WHERE table_schema = IFNULL(?, DATABASE()) AND table_name = ? ORDER BY ordinal_position`;
const UNIQUE_KEYS = `
  SELECT index_name, column_name, sub_part IS NOT NULL FROM information_schema.statistics
  WHERE table_schema = IFNULL(?, DATABASE()) AND table_name = ? AND non_unique = 0
  ORDER BY seq_in_index`;

export async function isInKey(server: Server, table: TableName, column: string): Promise<boolean> {
  const parts = await server.run(UNIQUE_KEYS, [table.at(-2), table.at(-1)]);
  return parts.some(([, name]) => String(name) === column);
}

/** `declared` is the whole type, such as `enum('a','b')` or `datetime(6)`. */
function columnOf(name: string, type: string, declared: string): Column {
  if (type === 'enum' || type === 'set') {
    const quoted = declared.match(/'(?:[^']|'')*'/g) ?? [];
    return { name, type, members: quoted.map((text) => text.slice(1, -1).replaceAll("''", "'")) };
  }
  if (type !== 'datetime' && type !== 'timestamp') return { name, type };
  const decimals = Number(/\((\d)\)/.exec(declared)?.[1] ?? 0);
  return decimals < 6 ? { name, type, decimals } : { name, type };
}

export async function describeTable(server: Server, table: TableName): Promise<TableLayout> {
  const ask = async (query: string): Promise<string[][]> => {
    const rows = await server.run(query, [table.at(-2), table.at(-1)]);
    return rows.map((row) => row.map(String));
  };
  const described = await ask(COLUMNS);
  // Only here does MariaDB tell JSON from text. It also explains a table that is missing.
  const fields = await server
    .fieldsOf(`SELECT * FROM ${tableText(syntax, table)}`)
    .catch((error): FieldPacket[] | Promise<never> =>
      described.length > 0 ? [] : Promise.reject(error),
    );
  const json = new Set(fields.filter(holdsJson).map(({ name }) => name));
  const columns = described.map(([name, type, declared]) =>
    columnOf(name, json.has(name) ? 'json' : type, declared),
  );
  const keys = new Map<string, string[]>();
  const prefixed = new Set<string>();
  for (const [index, column, isPrefix] of await ask(UNIQUE_KEYS)) {
    keys.set(index, [...(keys.get(index) ?? []), column]);
    if (isPrefix === '1') prefixed.add(index);
  }
  const transactional = (await ask(ENGINE))[0]?.[0] !== 'NO';
  return {
    columns,
    uniqueKeys: [...keys].filter(([index]) => !prefixed.has(index)).map(([, names]) => names),
    prefixKeys: [...prefixed].map((index) => keys.get(index)!),
    primaryKey: keys.get('PRIMARY'),
    transactional,
  };
}
