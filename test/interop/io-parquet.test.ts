// Scans Parquet as DuckDB and Arrow really encode it.
import { deepStrictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { parquetSource } from '../../src/api/files/file-sources';
import { read, scratch, seeded } from '../io/harness';
import { checkScans, checkWithLibrary } from '../io/parquet-scans';
import { pythonWithTableTools } from './support/python';

const root = scratch().folder({ 'empty.txt': '' });
const at = (name: string): string => join(root, `${name}.parquet`);
const rowsOf = (name: string) => read(parquetSource(at(name), 1, 1));

beforeAll(async () => {
  const script = join(import.meta.dirname, 'io', 'parquet-variety.py');
  await promisify(execFile)(await pythonWithTableTools(), [script, root]);
});

it.each(['duckdb-V1', 'duckdb-V2', 'arrow-V1', 'arrow-V2', 'arrow-int96', 'arrow-encoded'])(
  'scans %s',
  async (name) => {
    const bounded = [...checkScans(at(name), seeded(5))];
    expect(bounded).toEqual(
      expect.arrayContaining(['id', 'long', 'unsigned', 'double', 'mode', 'text', 'amount', 'day']),
    );
    expect(bounded.includes('stamp')).toBe(name !== 'arrow-int96');
    await checkWithLibrary(at(name), [
      'id',
      'long',
      'double',
      'float',
      'flag',
      'mode',
      'text',
      'day',
    ]);
    const rows = rowsOf(name);
    deepStrictEqual(rows, rowsOf('duckdb-V1'));
    expect(rows[1]).toMatchObject({ cents: -8.99, amount: -1.5, stamp: new Date(-2000) });
  },
);

it('gives infinite times no bounds', () => {
  expect([...checkScans(at('infinite'), seeded(6))]).toEqual([]);
  expect(rowsOf('infinite')[1]).toEqual({ day: Infinity, stamp: Infinity, nanos: Infinity });
});
