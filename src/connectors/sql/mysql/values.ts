import { isDate } from 'node:util/types';
import type { FieldPacket, TypeCastField } from 'mysql2';
import { excerpt, kindOf } from '../../../io/errors';
import { jsonText } from '../../../io/json/json-text';
import { fineDate } from '../../microseconds';
import type { Cell } from '../dialect';
import { readJson } from '../json-nulls';
import type { Column } from '../specs';
import { bytesOf, isoText, midnightOf, objectText, unfit, withFiniteNumbers } from '../values';

/** Turns what the driver gives into the record's value. */
export type Reader = (value: never) => unknown;

// The protocol's ids for types.
const [FLOAT, TIMESTAMP, BIGINT, DATE, DATETIME, JSON_TEXT] = [4, 7, 8, 10, 12, 245];

export const isTimestamp = (field: FieldPacket): boolean => field.columnType === TIMESTAMP;
export const holdsJson = (field: FieldPacket): boolean =>
  field.columnType === JSON_TEXT ||
  (field as { extendedFormat?: string }).extendedFormat === 'json';
export const holdsDates = ({ columnType }: FieldPacket): boolean =>
  columnType === DATE || columnType === DATETIME || columnType === TIMESTAMP;

/**
 * The driver's `typeCast`, for a prepared statement. Its own dates are wrong where the calendar lacks
 * them, and slow as text. Its own geometry has no type and no reference system.
 */
export function readCell(field: TypeCastField, usual: () => unknown): unknown {
  const { type } = field;
  if (type === 'GEOMETRY') return field.buffer();
  if (type !== 'DATETIME' && type !== 'TIMESTAMP' && type !== 'DATE') return usual();
  const bytes = field.buffer();
  return bytes && readDate(bytes, field);
}

/**
 * The bytes end where the rest is zero. MySQL may hold dates that the calendar lacks: all zeros
 * stands for none, and others become text.
 */
function readDate(bytes: Buffer, field: TypeCastField): unknown {
  const { length } = bytes;
  if (length === 0) return null;
  const year = bytes[0] | (bytes[1] << 8);
  const month = bytes[2];
  const day = bytes[3];
  const seconds = length > 4 ? bytes[4] * 3600 + bytes[5] * 60 + bytes[6] : 0;
  const fraction = length > 7 ? bytes.readInt32LE(7) : 0;
  const midnight = midnightOf(year, month, day);
  if (month > 0 && day > 0 && (day <= 28 || midnight < midnightOf(year, month + 1, 1)))
    return fineDate(midnight + seconds * 1000 + Math.floor(fraction / 1000), fraction % 1000);
  if (year + month + day === 0) return null;
  const padded = (part: number, digits: number): string => String(part).padStart(digits, '0');
  const date = `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}`;
  if (field.type === 'DATE') return date;
  const clock = new Date(seconds * 1000).toISOString().slice(11, 19);
  return `${date} ${clock}${fraction ? `.${padded(fraction, 6)}` : ''}`;
}

/** Stands for a TIMESTAMP of which the server knows only a clock time that comes twice. */
export const AMBIGUOUS = -1;

/** Of UNIX_TIMESTAMP, which is a decimal where there are fractions of a second. */
export function readEpoch(seconds: number | string): Date | null {
  if (Number(seconds) === AMBIGUOUS) {
    throw new Error(
      "a TIMESTAMP is in the hour that the session's clocks repeat, and MySQL does not say which of the two it is. Add timezone=Z to the URL's parameters, or select UNIX_TIMESTAMP of the column",
    );
  }
  const [whole, fraction = ''] = String(seconds).split('.');
  if (Number(seconds) === 0) return null;
  const digits = fraction.padEnd(6, '0');
  return fineDate(Number(whole + digits.slice(0, 3)), Number(digits.slice(3, 6)));
}

/** The shortest number that is the same float: 0.1, and not 0.10000000149. */
function readFloat(value: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function readerFor(field: FieldPacket): Reader | undefined {
  if (holdsJson(field)) return readJson;
  if (field.columnType === BIGINT) return BigInt;
  return field.columnType === FLOAT ? readFloat : undefined;
}

/** Its clock time in UTC. */
export function dateText(date: Date): string {
  const iso = isoText(date);
  if (iso[10] !== 'T') throw unfit('a Date is outside the years 0 to 9999');
  return `${iso.slice(0, 10)} ${iso.slice(11, -1)}`;
}

function scalarCell(value: unknown): Cell {
  switch (typeof value) {
    case 'string':
      return value;
    case 'number':
      if (!Number.isFinite(value)) throw unfit(`MySQL has no ${value}`);
      return value;
    case 'boolean':
      return Number(value);
    case 'bigint':
      return String(value);
    case 'object':
      if (isDate(value)) return dateText(value);
      return ArrayBuffer.isView(value) ? bytesOf(value) : objectText(value!);
    default:
      throw unfit(`${kindOf(value)} cannot be stored`);
  }
}

export const holdsIntegers = ({ type }: Column): boolean =>
  /^(tiny|small|medium|big)?int$/.test(type);

/** The server would round it, even in its strict mode. An integer gets one spelling, for `byKey`. */
function wholeCell(value: unknown): Cell {
  const cell = scalarCell(value);
  if (typeof value === 'bigint' || Number.isInteger(cell)) return cell;
  const digits = /^\s*([+-]?\d+)(\.0*)?\s*$/.exec(String(cell))?.[1];
  if (digits) return String(BigInt(digits));
  throw unfit(`${typeof cell === 'number' ? cell : excerpt(String(cell))} is not a whole number`);
}

/** Text would be stored as its characters' bits. */
function bitsCell(value: unknown): Cell {
  const cell = ArrayBuffer.isView(value) ? bytesOf(value) : wholeCell(value);
  if (typeof cell !== 'string') return cell;
  const bits = BigInt(cell);
  if (BigInt.asUintN(64, bits) !== bits) throw unfit(`${bits} does not fit 64 bits`);
  return Buffer.from(bits.toString(16).padStart(16, '0'), 'hex');
}

/** A number is sent as a double, which the server would spell as 1.7e15, or round to fit. */
function textCell(value: unknown): Cell {
  const cell = scalarCell(value);
  return typeof cell === 'number' ? String(cell) : cell;
}

/** The server takes a number, and digits that name no member, as positions among the members. */
function memberCell(value: unknown, members: readonly string[]): Cell {
  const cell = textCell(value);
  const text = String(cell).trimEnd();
  if (!/^\s*[+-]?\d+$/.test(text) || members.includes(text)) return cell;
  throw unfit(`${excerpt(text)} is not a member. Give the member itself, and not its position`);
}

/** Ends the text of a Date that is meant for a TIMESTAMP, and so must be sent in a UTC session. */
export const INSTANT = 'Z';

function instantCell(value: unknown): Cell {
  return isDate(value) ? dateText(value) + INSTANT : scalarCell(value);
}

export function encoderFor(column: Column): (value: unknown) => Cell {
  const { type, members } = column;
  if (members) return (value) => memberCell(value, members);
  if (holdsIntegers(column) || type === 'year') return wholeCell;
  if (/(char|text|binary|blob)$/.test(type)) return textCell;
  return { json: jsonText, bit: bitsCell, timestamp: instantCell }[type] ?? scalarCell;
}

export function parameterOf(value: unknown): Cell {
  if (Array.isArray(value) || value instanceof Set) {
    throw unfit('MySQL cannot bind an array. Write a ? for each of its items, or pass JSON text');
  }
  return value === null || value === undefined ? null : scalarCell(withFiniteNumbers(value));
}
