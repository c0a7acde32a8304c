import { csvFilter, csvTotals } from './csv';
import { jsonGroup, jsonTotals } from './json';
import { logRegExp, statusCodes } from './log';
import * as opaque from './opaque';
import { parquetFilter, parquetTotals } from './parquet';

/** A workload's first spelling is the one that meets DuckDB. */
export const scans = {
  logs: { file: 'access.log', spellings: statusCodes },
  'csv-filter': { file: 'lineitem.csv', spellings: csvFilter },
  'csv-totals': { file: 'lineitem.csv', spellings: csvTotals },
  'parquet-filter': { file: 'lineitem.parquet', spellings: parquetFilter },
  'parquet-totals': { file: 'lineitem.parquet', spellings: parquetTotals },
  'json-totals': { file: 'events.json', spellings: jsonTotals },
  'json-group': { file: 'events.json', spellings: jsonGroup },
  'log-regexp': { file: 'access.log', spellings: logRegExp },

  'opaque-logs': { file: 'access.log', spellings: { plain: opaque.log } },
  'opaque-csv': { file: 'lineitem.csv', spellings: { plain: opaque.csv } },
  'opaque-json': { file: 'events.json', spellings: { plain: opaque.json } },
  'odd-logs': { file: 'odd-access.log', spellings: { plain: statusCodes.plain } },
  'odd-csv': { file: 'odd-lineitem.csv', spellings: { plain: csvFilter.schema } },
  'odd-json': { file: 'odd-events.json', spellings: { plain: jsonTotals.plain } },
} as const;

/** Such as `logs/plain`. A workload of another program has none. */
export function spellingsOf(workload: string): string[] {
  const { spellings = {} } = scans[workload as keyof typeof scans] ?? {};
  return Object.keys(spellings).map((spelling) => `${workload}/${spelling}`);
}
