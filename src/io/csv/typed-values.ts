import type { CsvType } from '../source';
import { parseDate } from './dates';
import { Unreadable } from './unreadable';

interface ValueDialect {
  readonly delimiter: string;
  readonly decimal?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly nullValues?: readonly string[];
}

/** Gives a field's value, or an `Unreadable`. */
export type Converter = (field: string) => unknown;

export interface TypedColumn {
  readonly name: string;
  readonly index: number;
  readonly type: Exclude<CsvType, 'string'>;
  readonly convert: Converter;
}

const NUMBER = /^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|Infinity)$|^NaN$/;
const INTEGER = /^([+-]?\d+)(?:\.0*)?$/;
/** Where semicolons are the delimiter, 1.234 often means 1234. */
const POINT_OR_GROUP = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}(?:[,'’\s]\d{2,3})*[,'’\s]\d{3}(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?:,\d*)?$/,
};
const BOOLEANS = new Map([
  ...['true', 'yes', 't', 'y', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'f', 'n', '0'].map((word) => [word, false] as const),
]);

const NOT_NUMBER = new Unreadable(
  'is not a number; if it stands for no value, list it in nullValues',
);
const NOT_INTEGER = new Unreadable('is not a whole number');
const TOO_LARGE = new Unreadable("is too large for 'integer'; use the type 'bigint'");
const NOT_BOOLEAN = new Unreadable('is neither true nor false');
const WHICH_MARK = new Unreadable(
  "depends on the decimal mark; pass { decimal: ',' } or { decimal: '.' }",
);

/** The number as JavaScript writes it. */
function plainNumber(text: string, { decimal, delimiter }: ValueDialect): string | Unreadable {
  if (decimal !== ',' && NUMBER.test(text)) {
    return !decimal && delimiter[0] === ';' && POINT_OR_GROUP.test(text) ? WHICH_MARK : text;
  }
  text = text
    .replace(/^−/, '-')
    .replace(/^([+-]?)inf$/i, '$1Infinity')
    .replace(/^nan$/i, 'NaN');
  if (!decimal) {
    if (NUMBER.test(text)) return plainNumber(text, { delimiter });
    return /^[+-]?[\d.,'’\s]*\d(?:e[+-]?\d+)?$/i.test(text) ? WHICH_MARK : NOT_NUMBER;
  }
  if (GROUPED[decimal].test(text))
    text = text.replace(decimal === '.' ? /[,'’\s]/g : /[.'’\s]/g, '');
  else if (decimal === ',' && text.includes('.')) return NOT_NUMBER;
  if (decimal === ',') text = text.replace(',', '.');
  return NUMBER.test(text) ? text : NOT_NUMBER;
}

function wholeNumber(text: string, dialect: ValueDialect): string | Unreadable {
  const plain = plainNumber(text, dialect);
  return typeof plain === 'string' ? (INTEGER.exec(plain)?.[1] ?? NOT_INTEGER) : plain;
}

const PARSERS: Record<
  Exclude<CsvType, 'string'>,
  (text: string, dialect: ValueDialect) => unknown
> = {
  number(text, dialect) {
    const plain = plainNumber(text, dialect);
    return typeof plain === 'string' ? Number(plain) : plain;
  },
  integer(text, dialect) {
    const digits = wholeNumber(text, dialect);
    if (typeof digits !== 'string') return digits;
    const value = Number(digits);
    return Number.isSafeInteger(value) ? value : TOO_LARGE;
  },
  bigint(text, dialect) {
    const digits = wholeNumber(text, dialect);
    return typeof digits === 'string' ? BigInt(digits) : digits;
  },
  boolean: (text) => BOOLEANS.get(text.toLowerCase()) ?? NOT_BOOLEAN,
  date: (text, { dateOrder }) => parseDate(text, dateOrder),
};

/** An empty field is null. */
export function converter(type: Exclude<CsvType, 'string'>, dialect: ValueDialect): Converter {
  const parse = PARSERS[type];
  return (field) => {
    const text = field.trim();
    return text === '' || dialect.nullValues?.includes(text) ? null : parse(text, dialect);
  };
}
