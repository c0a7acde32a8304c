// Times that are keys, where a lost fraction of a second makes one row of two.
import { isDate } from 'node:util/types';
import { log } from '../../base/log';
import { excerpt } from '../../io/errors';
import { microsecondsOf } from '../microseconds';
import type { Cell } from './dialect';
import { isoText, unfit } from './values';

type Encoder = (value: unknown) => Cell;

export const isFineDate = (value: unknown): boolean =>
  value instanceof Date && microsecondsOf(value) > 0;

/** For an upsert's key column that keeps so many decimals of a second. */
export function refusingFiner(decimals: number, encode: Encoder): Encoder {
  const step = 10 ** (6 - decimals);
  return (value) => {
    if (isDate(value) && (value.getUTCMilliseconds() * 1000 + microsecondsOf(value)) % step > 0) {
      throw unfit(
        `the key keeps ${decimals} decimals of a second, and ${isoText(value)} has more, so an upsert could merge different rows. Give the column 6 decimals, or round the time first`,
      );
    }
    return encode(value);
  };
}

const warned = new Set<string>();

/** Most times that a server makes have microseconds, so only those of a unique index are news. */
export function warnOfFineKey(table: string, column: string): void {
  const message = `The column ${excerpt(column)} of ${excerpt(table)} is part of a unique key and holds microseconds. saveToDatabase keeps them, but Dates compare, and go into files, to the millisecond. To group or join by the column, select it as text.`;
  if (!warned.has(message)) log('WARN', message);
  warned.add(message);
}
