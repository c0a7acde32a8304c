// Values as the text that PostgreSQL reads, whatever the machine's or the session's time zone.
import { isDate } from 'node:util/types';
import { kindOf } from '../../../io/errors';
import { jsonText } from '../../../io/json/json-text';
import type { Column } from '../specs';
import { bytesOf, isoText, objectText, unfit, withFiniteNumbers } from '../values';

type Encoder = (value: unknown) => string;

/** A column without a zone ignores the Z, and so holds the UTC that is read back from it. */
function dateText(date: Date): string {
  const [iso, year] = [isoText(date), date.getUTCFullYear()];
  if (year >= 1 && year <= 9999) return iso;
  const digits = String(year < 1 ? 1 - year : year).padStart(4, '0');
  return digits + iso.slice(iso.indexOf('-', 1)) + (year < 1 ? ' BC' : '');
}

const hexText = (bytes: Buffer): string => `\\x${bytes.toString('hex')}`;

function scalarText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw unfit(`${kindOf(value)} cannot be stored`);
  }
  if (typeof value !== 'object') return String(value);
  if (isDate(value)) return dateText(value);
  if (value instanceof Uint8Array) throw unfit('bytes need a column of the type bytea');
  return objectText(value!);
}

/** `nests` tells whether an array among the items is another dimension, and not an element. */
function arrayText(
  items: Iterable<unknown>,
  encode: Encoder,
  nests: boolean,
  delimiter = ',',
): string {
  const texts = Array.from(items, (item) => {
    if (item === null || item === undefined) return 'NULL';
    if (nests && Array.isArray(item)) return arrayText(item, encode, nests, delimiter);
    return `"${encode(item).replace(/["\\]/g, '\\$&')}"`;
  });
  return `{${texts.join(delimiter)}}`;
}

function shapeText(value: unknown): string {
  const { x, y, radius } = value as Record<string, unknown>;
  if (x === undefined) return scalarText(value);
  return radius === undefined ? `(${x},${y})` : `<(${x},${y}),${radius}>`;
}

function byteaText(value: unknown): string {
  if (ArrayBuffer.isView(value)) return hexText(bytesOf(value));
  if (typeof value === 'string') return hexText(Buffer.from(value));
  throw unfit(`${kindOf(value)} is not bytes`);
}

const floatText: Encoder = (value) => (Object.is(value, -0) ? '-0' : scalarText(value));

const ENCODERS = new Map<string, Encoder>([
  ['json', jsonText],
  ['jsonb', jsonText],
  ['float4', floatText],
  ['float8', floatText],
  ['bytea', byteaText],
  ['point', shapeText],
  ['circle', shapeText],
]);

const isList = (value: unknown): value is Iterable<unknown> =>
  Array.isArray(value) || value instanceof Set || (ArrayBuffer.isView(value) && 'length' in value);

/** An array's type is its element's, followed by `[]`. An element may be a domain of arrays. */
export function encoderFor({ name, type }: Column): Encoder {
  if (!type.endsWith('[]')) return ENCODERS.get(type) ?? scalarText;
  const element = type.slice(0, -2);
  const encode = encoderFor({ name, type: element });
  const nests = encode !== jsonText && !element.endsWith('[]');
  const delimiter = type.startsWith('box[') ? ';' : ',';
  return (value) =>
    isList(value) ? arrayText(value, encode, nests, delimiter) : scalarText(value);
}

/** A query's parameter, whose type only the server knows. */
export function parameterOf(value: unknown): string | Buffer | null {
  if (value === null || value === undefined) return null;
  if (ArrayBuffer.isView(value)) return bytesOf(value);
  const itemText: Encoder = (item) => {
    const sent = parameterOf(item) ?? '';
    return typeof sent === 'string' ? sent : hexText(sent);
  };
  return isList(value) ? arrayText(value, itemText, true) : scalarText(withFiniteNumbers(value));
}
