// Turns what the driver decodes into built-in values, which work as keys and lose nothing.
import type { types } from 'cassandra-driver';
import { rowBuilder } from '../../io/rows';
import { ValueMap } from '../../records';
import type { CqlType } from './cql-types';
import type { DecodedMap, Driver } from './session';

export const DAY_MS = 86_400_000;
/** A `date` is stored as its days from 1970, plus this. */
export const EPOCH_DAY = 2 ** 31;
const LAST_DATE_MS = 8.64e15;

/** A value that would not come out whole. `describe` is given the words for its column. */
export class Unreadable extends Error {
  constructor(readonly describe: (column: string) => string) {
    super();
  }
}

/** The driver gave an invalid `Date` for a timestamp, whose value is therefore lost. */
export class BeyondDate extends Unreadable {
  constructor() {
    super((column) => `a timestamp inside ${column} is beyond the range of a Date`);
  }
}

export type ValueReader = (value: unknown) => unknown;

export function valueReader(driver: Driver, type: CqlType): ValueReader {
  const read = presentReader(driver, type) as ValueReader | undefined;
  return read ? (value) => (value === null ? null : read(value)) : (value) => value;
}

/** For a timestamp that was selected as milliseconds. */
export function readMilliseconds(value: unknown): unknown {
  return value !== null && Math.abs(Number(value)) <= LAST_DATE_MS
    ? new Date(Number(value))
    : value;
}

/** Undefined where the driver's value will do. */
function presentReader(driver: Driver, type: CqlType): ((value: never) => unknown) | undefined {
  const readerOf = (inner: CqlType): ValueReader => valueReader(driver, inner);
  switch (type.is) {
    case 'uuid':
    case 'timeuuid':
      return (value: types.Uuid) => value.toString();
    case 'inet':
      return (value: types.InetAddress) => addressText(value.getBuffer());
    case 'decimal':
      return (value: types.BigDecimal) => decimalText(driver.types.BigDecimal.toBuffer(value));
    case 'timestamp':
      return (value: Date) => {
        if (Number.isNaN(value.getTime())) throw new BeyondDate();
        return value;
      };
    case 'date':
      return (value: types.LocalDate) => {
        const days = value.toBuffer().readUInt32BE() - EPOCH_DAY;
        return Math.abs(days * DAY_MS) <= LAST_DATE_MS ? new Date(days * DAY_MS) : BigInt(days);
      };
    case 'time':
      return (value: types.LocalTime) => timeText(value.getTotalNanoseconds().toNumber());
    case 'duration':
      return (value: { months: number; days: number; nanoseconds: types.Long }) => ({
        months: value.months,
        days: value.days,
        nanoseconds: BigInt(value.nanoseconds.toString()),
      });
    case 'custom':
      return (value: Buffer | { toBuffer(): Buffer }) =>
        'toBuffer' in value ? value.toBuffer() : value;
    case 'list':
    case 'set': {
      const item = readerOf(type.item);
      return (value: unknown[]) => value.map(item);
    }
    case 'vector': {
      const item = readerOf(type.item);
      return (value: { elements: unknown[] }) => value.elements.map(item);
    }
    case 'map': {
      const [key, item] = [readerOf(type.key), readerOf(type.item)];
      return (value: DecodedMap) => {
        const entries = Array.from(value, (entry) => [key(entry[0]), item(entry[1])] as const);
        const map = typeof entries[0]?.[0] === 'object' ? new ValueMap(entries) : new Map(entries);
        if (map.size === value.entriesGiven) return map;
        throw new Unreadable(
          (column) => `a map in ${column} has keys that a Map takes as one, such as 0.0 and -0.0`,
        );
      };
    }
    case 'tuple': {
      const items = type.items.map(readerOf);
      // A tuple may be stored without its last items, and is then another partition key.
      return ({ elements }: types.Tuple) =>
        elements.filter((item) => item !== undefined).map((item, i) => items[i](item));
    }
    case 'udt': {
      const { names } = type;
      if (names.includes('__proto__'))
        throw new Error(
          'the driver loses a field named __proto__. Rename it, or leave its column out of select',
        );
      const [items, build] = [type.items.map(readerOf), rowBuilder(names)];
      return (value: Record<string, unknown>) =>
        build(names.map((name, i) => (Object.hasOwn(value, name) ? items[i](value[name]) : null)));
    }
    default:
      return undefined;
  }
}

function addressText(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join('.');
  const groups = bytes.toString('hex').match(/.{4}/g)!;
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** More leading zeros than this are written as an exponent. */
const MOST_ZEROS = 100;

/** Keeps the scale: 1.50 is not 1.5, and 1E+3 is not 1000. */
function decimalText(bytes: Buffer): string {
  const scale = bytes.readInt32BE();
  const unscaled = BigInt.asIntN(8 * (bytes.length - 4), BigInt(`0x0${bytes.toString('hex', 4)}`));
  if (scale === 0) return String(unscaled);
  if (scale < 0) return `${unscaled}E+${-scale}`;
  const digits = String(unscaled).replace('-', '');
  if (scale - digits.length > MOST_ZEROS) return `${unscaled}E-${scale}`;
  const padded = digits.padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

function timeText(nanoseconds: number): string {
  const fraction = nanoseconds % 1e9;
  const clock = new Date((nanoseconds - fraction) / 1e6).toISOString().slice(11, 19);
  return `${clock}.${String(fraction).padStart(9, '0')}`;
}
