// Values, as both dialects read and write them.
import { isDate } from 'node:util/types';
import { SparkError } from '../../base/errors';
import { jsonText } from '../../io/json/json-text';
import { fineDate, microsecondsOf } from '../microseconds';

export function unfit(problem: string): SparkError {
  return new SparkError('RECORD_NOT_WRITABLE', problem);
}

export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** With six decimals if it was read with them. */
export function isoText(date: Date): string {
  if (Number.isNaN(date.getTime())) throw unfit('a Date is invalid');
  const [iso, microseconds] = [date.toISOString(), microsecondsOf(date)];
  return microseconds ? `${iso.slice(0, -1)}${String(microseconds).padStart(3, '0')}Z` : iso;
}

/** An object that stands for a scalar, as a decimal does, is that scalar. Others are JSON. */
export function objectText(value: object): string {
  const plain: unknown = (value as { toJSON?(): unknown }).toJSON?.();
  if (isDate(plain)) return isoText(plain);
  return typeof plain === 'string' ? plain : jsonText(value);
}

/** In a parameter's JSON, NaN and the infinities are null, as `JSON.stringify` has them. */
export function withFiniteNumbers(value: unknown, ancestors: readonly unknown[] = []): unknown {
  if (typeof value === 'number')
    return ancestors.length === 0 || Number.isFinite(value) ? value : null;
  if (typeof value !== 'object' || value === null || ancestors.includes(value)) return value;
  const inner = (item: unknown): unknown => withFiniteNumbers(item, [...ancestors, value]);
  if (Array.isArray(value)) return value.map(inner);
  if ('toJSON' in value || Object.prototype.toString.call(value) !== '[object Object]')
    return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, inner(item)]));
}

const DAY_MS = 86_400_000;

/** Several times as fast as `Date.UTC`, which also takes a year below 100 for 19xx. */
export function midnightOf(year: number, month: number, day: number): number {
  // In years that begin in March, a leap day comes last.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const inYear = Math.floor((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) + day;
  return (years * 365 + leapDays + inYear - 719_469) * DAY_MS;
}

const twoDigits = (text: string, at: number): number =>
  text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 48 * 11;

/** Reads `2024-03-01[ 12:30:00[.123456][-05[:30[:15]]]][ BC]`. Without an offset it is in UTC. */
export function parseTimestamp(text: string): Date {
  const dash = text.indexOf('-', 4);
  const written = dash === 4 ? twoDigits(text, 0) * 100 + twoDigits(text, 2) : +text.slice(0, dash);
  const beforeChrist = text.endsWith(' BC');
  const end = beforeChrist ? text.length - 3 : text.length;
  const year = beforeChrist ? 1 - written : written;
  let time = midnightOf(year, twoDigits(text, dash + 1), twoDigits(text, dash + 4));
  if (end === dash + 6) return new Date(time);

  time += clockMs(text, dash + 7, dash + 15);
  let at = dash + 15;
  let fraction = 0;
  if (text[at] === '.') {
    for (let worth = 1e5; text[++at] >= '0' && text[at] <= '9'; worth = Math.trunc(worth / 10)) {
      fraction += worth * (text.charCodeAt(at) - 48);
    }
  }
  if (at < end) time -= (text[at] === '-' ? -1 : 1) * clockMs(text, at + 1, end);
  return fineDate(time + Math.floor(fraction / 1000), fraction % 1000);
}

/** Of `hh[:mm[:ss]]`. */
function clockMs(text: string, from: number, to: number): number {
  let ms = 0;
  for (let at = from, worth = 3_600_000; at < to; at += 3, worth /= 60) {
    ms += worth * twoDigits(text, at);
  }
  return ms;
}
