import { inspect } from 'node:util';
import { recordLimit } from '../arguments';
import type { RddCall } from '../call';
import type { Steps } from '../driver/jobs';
import { take } from './fetch';

const MAX_CELL = 40;
const MAX_COLUMNS = 30;

export function* show(call: RddCall, rows: number): Steps<void> {
  const limit = recordLimit('show', rows);
  const records = yield* take<unknown>(call, limit + 1);
  const more =
    records.length > limit
      ? `\nonly showing the first ${limit} ${limit === 1 ? 'row' : 'rows'}`
      : '';
  console.log('%s', drawTable(records.slice(0, limit)) + more);
}

function drawTable(records: readonly unknown[]): string {
  const Table = require('cli-table3') as typeof import('cli-table3');
  const rows = fieldsOf(records);
  const columns = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const shown = columns.length === 0 ? ['value'] : columns.slice(0, MAX_COLUMNS);
  const cut = columns.length > MAX_COLUMNS ? ['…'] : [];
  const isNumeric = (column: string): boolean =>
    rows.every((row) => ['number', 'bigint', 'undefined'].includes(typeof row.get(column)));
  const table = new Table({
    head: [...shown.map(cellText), ...cut],
    colAligns: shown.map((column) => (rows.length > 0 && isNumeric(column) ? 'right' : 'left')),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) {
    table.push([
      ...shown.map((column) => (row.has(column) ? cellText(row.get(column)) : '')),
      ...cut,
    ]);
  }
  return table.toString();
}

/** Objects get a column for each field, and arrays one for each position. */
function fieldsOf(records: readonly unknown[]): Map<string, unknown>[] {
  const isObject = (record: unknown): boolean =>
    Object.prototype.toString.call(record) === '[object Object]' &&
    Object.keys(record as object).length > 0;
  if (records.every(isObject))
    return records.map((record) => new Map(Object.entries(record as object)));
  if (!records.every(Array.isArray)) return records.map((record) => new Map([['value', record]]));
  const pairs = records.every((record) => record.length === 2);
  const name = (index: number): string => (pairs ? ['key', 'value'][index] : `_${index + 1}`);
  return records.map(
    (record) => new Map(record.slice(0, MAX_COLUMNS + 1).map((value, i) => [name(i), value])),
  );
}

function cellText(value: unknown): string {
  const text =
    typeof value === 'string'
      ? value
      : inspect(value, { breakLength: Infinity, compact: true, maxArrayLength: MAX_CELL });
  // Control characters in the data must not move the cursor or break the row.
  const visible = text.slice(0, 4 * MAX_CELL).replace(/\p{Cc}/gu, (c) => inspect(c).slice(1, -1));
  const characters = [...visible];
  return characters.length > MAX_CELL ? `${characters.slice(0, MAX_CELL - 1).join('')}…` : visible;
}
