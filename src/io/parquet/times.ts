// Dates and times, whose meaning depends on who wrote them.
import type { FileMetaData } from 'hyparquet';
import type { TimeUnit } from 'hyparquet/src/types.js';

export interface Writer {
  /** The highest and lowest values stand for infinity. */
  readonly hasInfinity: boolean;
  /** Days before 15 October 1582 are counted in the Julian calendar. */
  readonly julian: boolean;
  readonly julianInt96: boolean;
  /** In that calendar, an instant before 1900 also depends on the writer's time zone. */
  readonly inUtc: boolean;
}

export interface Origin extends Writer {
  /** The error for a value that cannot be given. `problem` follows the column's name. */
  refuse(problem: string): Error;
}

export const DAY = 86_400_000;
export const JULIAN_DAY_OF_1970 = 2_440_588;
export const MAX_DATE = 8.64e15;
const GREGORIAN_START = Date.UTC(1582, 9, 15);
const ZONES_START = Date.UTC(1900, 0, 1);
const INFINITE_DAYS = 2 ** 31 - 1;
const INFINITE_TIME = 2n ** 63n - 1n;
const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };

export function writerOf({ created_by, key_value_metadata }: FileMetaData): Writer {
  const spark = (name: string) =>
    key_value_metadata?.find(({ key }) => key === `org.apache.spark.${name}`);
  const version = parseFloat(spark('version')?.value ?? '');
  const chosen = !!(spark('legacyDateTime') ?? spark('legacyINT96'));
  // Before it had a choice, Spark recorded no zone, and meant the instant that it stored.
  const zone = spark('timeZone')?.value ?? (chosen ? 'unknown' : 'UTC');
  return {
    hasInfinity: !!created_by?.startsWith('DuckDB'),
    julian: version < 3 || !!spark('legacyDateTime'),
    julianInt96: version < 3.1 || !!spark('legacyINT96'),
    inUtc: /^(Etc\/)?(UTC|UCT|GMT|Universal|Zulu)$|^Z$|^[+-]00:00$/.test(zone),
  };
}

/** The time at which our calendar shows the day that the Julian calendar shows at `time`. */
function fromJulian(time: number): number {
  if (time >= GREGORIAN_START) return time;
  const days = Math.floor(time / DAY);
  // Years are taken to start on 1 March, so that a leap day is the last of its year.
  const sinceYear0 = days + 719_470;
  const year = Math.floor((4 * sinceYear0 + 3) / 1461);
  const dayOfYear = sinceYear0 - Math.floor((1461 * year) / 4);
  return new Date(time - days * DAY).setUTCFullYear(year, 2, 1 + dayOfYear);
}

function dateAt(time: number, origin: Origin): Date {
  if (Math.abs(time) <= MAX_DATE) return new Date(time);
  throw origin.refuse(
    'holds a time beyond the 270,000 years that a Date reaches. Save the column as text',
  );
}

function instant(time: number, julian: boolean, origin: Origin): Date {
  if (!julian || time >= ZONES_START) return dateAt(time, origin);
  if (origin.inUtc) return dateAt(fromJulian(time), origin);
  throw origin.refuse(
    "holds a time before 1900 in Spark's legacy calendar, in a zone other than UTC. Have Spark save it again with spark.sql.parquet.datetimeRebaseModeInWrite and int96RebaseModeInWrite set to CORRECTED",
  );
}

/** From this time up to `MAX_DATE`, a stored time means what it says. */
export function firstPlainTime(julian: boolean): number {
  return julian ? ZONES_START : -MAX_DATE;
}

export function dates(origin: Origin): (days: number) => Date | number {
  return (days) => {
    if (origin.hasInfinity && Math.abs(days) === INFINITE_DAYS) return days * Infinity;
    return dateAt(origin.julian ? fromJulian(days * DAY) : days * DAY, origin);
  };
}

export function timestamps(unit: TimeUnit, isInstant: boolean, origin: Origin) {
  const per = 10n ** BigInt(DIGITS[unit] - 3);
  // Spark has never written local timestamps in the old calendar.
  const julian = origin.julian && isInstant;
  return (value: bigint): Date | number => {
    if (origin.hasInfinity && (value === INFINITE_TIME || value === -INFINITE_TIME)) {
      return Number(value) * Infinity;
    }
    return instant(Number(value / per - (value % per < 0n ? 1n : 0n)), julian, origin);
  };
}

export function int96Timestamps(origin: Origin): (value: bigint) => Date {
  return (value) => {
    const days = Number(value >> 64n) - JULIAN_DAY_OF_1970;
    const time = days * DAY + Number(BigInt.asUintN(64, value) / 1_000_000n);
    return instant(time, origin.julianInt96, origin);
  };
}

/** Such as `09:30:00` or `09:30:00.25`, as SQL writes it. */
export function timeOfDay(unit: TimeUnit): (value: number | bigint) => string {
  const perSecond = 10 ** DIGITS[unit];
  return (stored) => {
    const seconds = Math.floor(Number(stored) / perSecond);
    const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
    const clock = parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(':');
    const fraction = String(Number(stored) % perSecond).padStart(DIGITS[unit], '0');
    return clock + `.${fraction}`.replace(/\.?0*$/, '');
  };
}

export function interval(bytes: Uint8Array): Record<'months' | 'days' | 'milliseconds', number> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [months, days, milliseconds] = [0, 4, 8].map((at) => view.getUint32(at, true));
  return { months, days, milliseconds };
}
