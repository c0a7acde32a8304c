import type { Session } from '../dialect';
import type { TableLayout } from '../specs';

/** Follows domains to their base types, and arrays to their elements. */
const COLUMNS = `
  WITH RECURSIVE steps (position, name, id, suffix, digits) AS (
    SELECT attnum, attname, atttypid, ''::text, atttypmod FROM pg_attribute
    WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT position, name, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END,
      CASE typtype WHEN 'd' THEN suffix ELSE suffix || '[]' END, greatest(digits, typtypmod)
    FROM steps JOIN pg_type ON oid = id WHERE typtype = 'd' OR typcategory = 'A'
  )
  SELECT name, typname || suffix,
    CASE WHEN typname || suffix IN ('timestamp', 'timestamptz') AND digits BETWEEN 0 AND 5
      THEN digits END
  FROM steps JOIN pg_type ON oid = id
  WHERE typtype <> 'd' AND typcategory <> 'A' ORDER BY position`;

const UNIQUE_KEYS = `
  SELECT indisprimary, (
    SELECT json_agg(attname) FROM pg_attribute
    WHERE attrelid = indrelid AND attnum = ANY (indkey[0:indnkeyatts - 1])
  )
  FROM pg_index
  WHERE indrelid = $1::regclass AND indisunique AND indpred IS NULL AND indexprs IS NULL`;

/** COPY refuses views and row security, and passes rules by. */
const TAKES_COPY = `
  SELECT relkind IN ('r', 'p') AND NOT relrowsecurity AND NOT relhasrules
  FROM pg_class WHERE oid = $1::regclass`;

/** The names of a table and its column, if a unique index has that column. */
export const KEY_COLUMN = `
  SELECT attrelid::regclass, attname FROM pg_attribute JOIN pg_index ON indrelid = attrelid
  WHERE attrelid = $1 AND attnum = $2 AND indisunique AND attnum = ANY (indkey[0:indnkeyatts - 1])`;

/** `table` is quoted. */
export async function describeTable(session: Session, table: string): Promise<TableLayout> {
  const ask = (query: string): Promise<string[][]> => session.run(query, [table]) as never;
  const columns = (await ask(COLUMNS)).map(([name, type, decimals]) => ({
    name,
    type,
    decimals: decimals ? Number(decimals) : undefined,
  }));
  const keys = await ask(UNIQUE_KEYS);
  const uniqueKeys = keys.map(([, names]) => JSON.parse(names) as string[]);
  const primaryKey = uniqueKeys.find((_, i) => keys[i][0] === 't');
  const [[takesCopy]] = await ask(TAKES_COPY);
  return { columns, uniqueKeys, primaryKey, transactional: true, takesCopy: takesCopy === 't' };
}
