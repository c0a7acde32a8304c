import { jsonText } from '../json/json-text';

/** A record as `saveAsTextFile` and `pipe` write it. */
export function recordText(record: unknown): string {
  if (typeof record === 'string') return record;
  if (typeof record !== 'object' || record === null) return String(record);
  // A date's own text depends on the machine's time zone, and drops the milliseconds.
  if (record instanceof Date && !Number.isNaN(record.getTime())) return record.toISOString();
  const { toString } = record;
  const own =
    typeof toString === 'function' &&
    toString !== Object.prototype.toString &&
    toString !== Array.prototype.toString;
  return own ? String(toString.call(record)) : jsonText(record);
}
