// A seeded table, before it has a file format.
import type { Dice } from '../dice';
import { type Scalar, TEXT, type Type } from '../types';

export type Cell = string | number | boolean | bigint | Date;

export interface Column {
  readonly name: string;
  readonly kind: keyof typeof KINDS;
  readonly cells: readonly Cell[];
  /** The share of its cells that are odd: the table's, or far more. */
  readonly oddness: number;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly length: number;
  /** The share of cells that are odd, though the record is whole. */
  readonly oddness: number;
  /** The share of records that lack fields or cannot be parsed. */
  readonly damage: number;
}

const DAY = 86_400_000;
const words = (list: string): string[] => list.split('|');

const WORDS = words('GET|POST|open|paid|a|ab|abc|A|N|north|south|200|404|/a/b.html|x-1|k=v');
export const ODD_WORDS = words(
  '| |  a | a|a\t|\u00a0b\u00a0|\ufeffa|é|e\u0301|ß|İ|ÿ|日本語|😀|a😀b|\uffff|\ufffd|\u2028|\0|' +
    '__proto__|constructor|toString|length|null|undefined|0|-0|1|01|"|a"b|\\|\'|${x}|`|*/|$&|' +
    'a-word-that-is-longer-than-thirty-two-bytes',
);
const ODD_NUMBERS = words(
  '| |-0|-0.0|+5| 7|7 |007|1.|.5|-.5|.|-|+|1e3|1E-2|1e|1e400|5e-324|0x1F|-0x1|0b11|0o7|1_000|12px|' +
    '1.2.3|--1|NaN|Infinity|-Infinity|infinity|2147483648|-2147483649|4294967296|9007199254740993|' +
    '123456789012345678901234|0.1234567890123456789|1.0000000000000002|0.30000000000000004|' +
    '8.41e21|179769313486231580793|٣|\u00a05|NA|null',
);
const ODD_DATES = words(
  '|2024-02-30|2023-02-29|2024-13-01|2024-1-5|1969-12-31|0001-01-01|0099-12-31|2024-03-01T10:20:30Z|' +
    '2024-03-01T10:20:30.123+02:00|2024-03-01 10:20:30|2024-03-01T24:00:00Z|2024-03|01/02/2024|soon',
);

interface Kind {
  readonly type: Scalar;
  readonly odd: readonly string[];
  cell(dice: Dice, row: number): Cell;
}

const date = (days: number): Date => new Date(Date.UTC(2023, 11, 20) + days * DAY);

/** The sorted kinds let a reader skip row groups by their statistics. */
export const KINDS = {
  flag: { type: 'text', odd: ODD_WORDS, cell: (dice) => dice.pick(['A', 'N', 'R']) },
  word: { type: 'text', odd: ODD_WORDS, cell: (dice) => dice.pick(WORDS) },
  foreign: {
    type: 'text',
    odd: ODD_WORDS,
    cell: (dice) => dice.pick(['Zürich', 'zoo', '東京', '😀', '\uff5e', 'ärger']),
  },
  phrase: {
    type: 'text',
    odd: ODD_WORDS,
    cell: (dice) => dice.several(1, 4, () => dice.pick(WORDS)).join(dice.pick([' ', '-', '/'])),
  },
  sortedWord: {
    type: 'text',
    odd: ODD_WORDS,
    cell: (_, row) => `k${String(row >> 1).padStart(4, '0')}`,
  },
  integer: { type: 'number', odd: ODD_NUMBERS, cell: (dice) => dice.between(-5, 40) },
  sortedInteger: { type: 'number', odd: ODD_NUMBERS, cell: (_, row) => row - 3 },
  decimal: { type: 'number', odd: ODD_NUMBERS, cell: (dice) => dice.between(-999, 99_999) / 100 },
  fraction: { type: 'number', odd: ODD_NUMBERS, cell: (dice) => dice.next() * 10 ** dice.below(9) },
  sortedDecimal: { type: 'number', odd: ODD_NUMBERS, cell: (_, row) => (row - 4) / 10 },
  long: {
    type: 'bigint',
    odd: ODD_NUMBERS,
    cell: (dice, row) => BigInt(row) + dice.pick([0n, 0n, -9n, 2n ** 32n, 2n ** 53n, -(2n ** 62n)]),
  },
  sortedLong: { type: 'bigint', odd: ODD_NUMBERS, cell: (_, row) => 2n ** 53n - 5n + BigInt(row) },
  boolean: { type: 'boolean', odd: words('|TRUE|False|1|0|yes'), cell: (dice) => dice.chance(0.5) },
  date: { type: 'date', odd: ODD_DATES, cell: (dice) => date(dice.below(500)) },
  sortedDate: { type: 'date', odd: ODD_DATES, cell: (_, row) => date(row) },
  time: { type: 'date', odd: ODD_DATES, cell: (dice) => date(dice.between(-2e7, 1e6) / 997) },
} satisfies Record<string, Kind>;

const NAMES = words('id|name|city|amount|price|day|status|size|note|level');
const ODD_NAMES = words('__proto__|constructor|toString|length|first name|größe|7|0|a"b|${x}|a.b');

export function makeTable(dice: Dice): Table {
  // A few are longer than a batch.
  const length = dice.chance(0.04) ? dice.between(1100, 2300) : dice.between(4, 90);
  const names = dice.shuffled(NAMES).slice(0, dice.between(4, 7));
  if (dice.chance(0.35)) names[dice.below(names.length)] = dice.pick(ODD_NAMES);
  const kinds = Object.keys(KINDS) as Column['kind'][];
  const sorted = kinds.filter((kind) => kind.startsWith('sorted'));
  // Every table has something to group by, something to add up, and something in order.
  const required: Column['kind'][][] = [['flag', 'word'], ['integer', 'decimal'], sorted];
  const oddness = dice.pick([0, 0.03, 0.03, 0.1, 0.1, 0.2]);
  const columns = names.map((name, index): Column => {
    const kind = dice.pick(required[index] ?? kinds);
    const cells = Array.from({ length }, (_, row) => KINDS[kind].cell(dice, row));
    const isWild = oddness > 0 && !sorted.includes(kind) && dice.chance(0.4);
    return { name, kind, cells, oddness: isWild ? 0.5 : oddness };
  });
  return {
    columns: dice.shuffled(columns),
    length,
    oddness,
    damage: dice.pick([0, 0, 0.05, 0.2]),
  };
}

export function textOf(cell: Cell): string {
  return cell instanceof Date ? cell.toISOString().replace('T00:00:00.000Z', '') : String(cell);
}

export function dirtyText(dice: Dice, column: Column, row: number): string {
  return dice.chance(column.oddness)
    ? dice.pick(KINDS[column.kind].odd)
    : textOf(column.cells[row]);
}

export function typeOf({ kind, cells }: Column): Type {
  return { kind: KINDS[kind].type, samples: cells };
}

/** The type of the column while it is still text. */
export function textTypeOf(column: Column): Type {
  const { type } = KINDS[column.kind];
  const text = { ...TEXT, samples: column.cells.map(textOf) } as Type & { kind: 'text' };
  if (type === 'date') return { ...text, holds: { as: 'date', type: typeOf(column) } };
  if (type !== 'number' && type !== 'bigint') return text;
  const samples = column.cells.map(Number);
  return { ...text, holds: { as: 'number', type: { kind: 'number', samples } } };
}
