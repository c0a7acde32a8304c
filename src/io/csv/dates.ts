import { Unreadable } from './unreadable';

const TIME = String.raw`(?:(?:T|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([AP]M)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$`;
const dated = (date: string): RegExp => new RegExp(`^${date}${TIME}`, 'i');

const YEAR_FIRST = dated(String.raw`(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?`);
const COMPACT = dated(String.raw`(\d{4})(\d\d)(\d\d)`);
const YEAR_LAST = dated(String.raw`(\d\d?)[-/.](\d\d?)[-/.](\d{4})`);
const DAY_THEN_NAME = dated(String.raw`(\d\d?)[- ]([a-z]{3,9})\.?[- ](\d{4})`);
const NAME_THEN_DAY = dated(String.raw`([a-z]{3,9})\.? (\d\d?),? (\d{4})`);
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const NOT_DATE = new Unreadable('is not a date with a four-digit year, such as 2024-01-31');
const WHICH_ORDER = new Unreadable(
  "may have its day or its month first; pass { dateOrder: 'dmy' } or { dateOrder: 'mdy' }",
);

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** A time without a zone is UTC, so that the answer is the same on every machine. */
export function parseDate(text: string, order: 'dmy' | 'mdy' | undefined): Date | Unreadable {
  let parts: RegExpExecArray | null;
  if ((parts = YEAR_FIRST.exec(text) ?? COMPACT.exec(text))) {
    return dateOf(+parts[1], +parts[2], +parts[3], parts);
  }
  if ((parts = DAY_THEN_NAME.exec(text))) {
    return dateOf(+parts[3], monthNamed(parts[2]), +parts[1], parts);
  }
  if ((parts = NAME_THEN_DAY.exec(text))) {
    return dateOf(+parts[3], monthNamed(parts[1]), +parts[2], parts);
  }
  if (!(parts = YEAR_LAST.exec(text))) return NOT_DATE;
  if (!order) return WHICH_ORDER;
  const [month, day] = order === 'dmy' ? [parts[2], parts[1]] : [parts[1], parts[2]];
  return dateOf(+parts[3], +month, +day, parts);
}

function dateOf(year: number, month: number, day: number, parts: string[]): Date | Unreadable {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1) return NOT_DATE;
  const [hours, minutes, seconds = '0', fraction = '', half, zone = ''] = parts.slice(4);
  if (hours === undefined) return date;
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 59) return NOT_DATE;
  const hour = half ? (+hours % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : +hours;
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  const ahead = (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes);
  date.setUTCHours(hour, +minutes - ahead, +seconds, +fraction.padEnd(3, '0').slice(0, 3));
  return date;
}
