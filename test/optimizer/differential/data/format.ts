import type { Dice } from '../dice';
import type { Type } from '../types';
import type { Table } from './table';

/** A call of `sc` that reads a file. */
export interface Reading {
  readonly method: 'textFile' | 'csvFile' | 'jsonFile' | 'parquetFile';
  readonly options: readonly string[];
  readonly type: Type;
}

/** A table in one file format. */
export interface Encoded {
  readonly extension: string;
  /** A file of the rows from `start` up to `end`. */
  file(start: number, end: number): Buffer;
  /** Draws one of the ways to read such a file. */
  reading(dice: Dice): Reading;
}

export type Format = (dice: Dice, table: Table) => Encoded;

export function rows<T>(start: number, end: number, make: (row: number) => T): T[] {
  return Array.from({ length: end - start }, (_, index) => make(start + index));
}

const BAD_UTF8 = [[0xff], [0xc3], [0xe2, 0x82], [0xc0, 0xaf], [0xed, 0xa0, 0x80], [0x80]];

/** With any line ends, perhaps a byte-order mark, and by the chance `badBytes` not all UTF-8. */
export function textFile(
  dice: Dice,
  { oddness }: Table,
  lines: readonly string[],
  badBytes = 0.03,
): Buffer {
  const ends = dice.pick([['\n'], ['\n'], ['\n'], ['\r\n'], ['\n', '\r\n', '\r']]);
  const spoiled = dice.chance(badBytes) ? oddness : 0;
  const pieces = lines.flatMap((line, index) => {
    const bytes = Buffer.from(line);
    const cut = dice.below(bytes.length + 1);
    const bad = index > 0 && dice.chance(spoiled) ? dice.pick(BAD_UTF8) : [];
    const end = index === lines.length - 1 && dice.chance(0.3) ? '' : dice.pick(ends);
    return [bytes.subarray(0, cut), Buffer.from(bad), bytes.subarray(cut), Buffer.from(end)];
  });
  return Buffer.concat([Buffer.from(dice.chance(0.08) ? '\ufeff' : ''), ...pieces]);
}
