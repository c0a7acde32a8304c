import { describe, expect, it } from 'vitest';
import { csvSource, type CsvFileOptions } from '../../../src/api/files/file-sources';
import { CSV_TYPES, type CsvType } from '../../../src/io/source';
import { seeded } from '../harness';
import {
  SCALE,
  SEED,
  StubScan,
  demandOf,
  digits,
  encoded,
  comparer,
  mutated,
  randomSettings,
  type Random,
} from './support';

const compare = comparer(csvSource, 'a.csv');

const NULLS = ['NA', '-1', '0', '1.0', 'n', '2000-01-01'];
const FAULTS = [...'",;\t\\\'\n\r -+.:/0159eTZ\0\x11\u00a0\u012c\u0122', '""', '\\"'];

function randomTime({ below, pick, text }: Random): string {
  const two = (limit: number): string => String(below(limit)).padStart(2, '0');
  const year = pick([two(100), '19', '20', '00']) + pick([two(100), '00']);
  const date = `${year}-${pick([two(14), '02', '03'])}-${pick([two(33), two(29), '29'])}`;
  if (below(2) === 0) return date;
  const seconds = pick(['', `:${two(61)}`, `:${two(61)}.${text([...'0159'], pick([4, 20]))}`]);
  const zone = pick(['', '', 'Z', `+${two(100)}:${two(100)}`, `-${two(13)}:30`, '+01', ' PM']);
  return `${date}${pick([...'TT t'])}${two(25)}:${two(61)}${seconds}${zone}`;
}

function randomCell(random: Random, type: CsvType): string {
  const { below, pick, text } = random;
  if (below(12) === 0) return pick(['', '', ' ', ...NULLS]);
  if (type === 'string') return text(['a', 'é', '漢', 'ÿ', ' ', 'some longer words here'], 3);
  if (type === 'date') return randomTime(random);
  if (type === 'boolean') return pick('true false TRUE False t F y N yes No 1 0'.split(' '));
  const whole = pick(['', '', '-']) + digits(random, pick([1, 3, 3, 17]));
  if (type !== 'number') return whole + (below(20) === 0 ? '.0' : '');
  return whole + pick(['', `.${digits(random, 4)}`, `.${digits(random, 4)}`, pick(['e3', ',5'])]);
}

function randomFile(random: Random): { text: string; names: string[]; options: CsvFileOptions } {
  const { below, pick } = random;
  const delimiter = pick([',', ',', ',', ';', ';', '\t', '|', ' ', '§', '.', ', ', '→']);
  const quote = pick([undefined, undefined, undefined, '"', "'", null]);
  const escape = quote === null ? undefined : pick([undefined, undefined, '\\']);
  const header = below(4) > 0;
  const typedShare = pick([0, 3, 9]);
  const types = Array.from({ length: 1 + below(pick([3, 8, 24])) }, () =>
    below(10) < typedShare ? pick(CSV_TYPES) : 'string',
  );
  const names = types.map((_, i) => (header ? `c${i}` : `${i}`));
  const [dirt, quoting, mark] = [pick([0, 0, 3, 30]), pick([0, 1, 10]), quote ?? '"'];
  const special = [delimiter, '\n', '\r\n', mark + mark, `\\${mark}`, '\\\\', '\\', 'x'];
  const field = (type: CsvType): string => {
    const cell = randomCell(random, type);
    if (below(10) >= quoting && !cell.includes(delimiter)) return cell;
    const extra = type === 'string' && below(5) === 0 ? random.text(special, 3) : '';
    return mark + cell + extra + mark;
  };
  const rows = random.many(pick([5, 60]), () => {
    const row = types.map(field).join(delimiter);
    if (below(100) >= dirt) return row;
    const empty = types.map(() => pick(['', '', ' ', '\u00a0', '\u3000'])).join(delimiter);
    return below(3) > 0 ? mutated(random, row, FAULTS) : pick(['', empty, empty, row + row]);
  });
  const lineEnd = pick(['\n', '\n', '\r\n', '\r']);
  const options: CsvFileOptions = {
    header,
    quote,
    escape,
    delimiter: below(4) > 0 ? delimiter : undefined,
    schema: Object.fromEntries(
      names.flatMap((name, i) => (types[i] === 'string' ? [] : [[name, types[i]]])),
    ),
    mode: pick(['fail', 'drop', 'drop']),
    keepEmptyRows: pick([undefined, undefined, true, false]),
    decimal: pick([undefined, undefined, '.', ',']),
    nullValues: pick([undefined, ['NA'], NULLS]),
    minPartitions: pick([1, 1, 2, 5]),
  };
  if (header) rows.unshift(names.join(delimiter));
  return { text: rows.join(lineEnd) + pick(['', lineEnd]), names, options };
}

describe('CSV that is scanned', () => {
  it('is read as without, in dirty files of any dialect', () => {
    const random = seeded(SEED);
    let scannedRows = 0;
    for (let round = 0; round < 800 * SCALE; round++) {
      const { text, names, options } = randomFile(random);
      const { bytes, encoding } = encoded(random, text);
      const demand = random.below(4) === 0 || demandOf(...names.filter(() => !random.below(3)));
      const patience = random.pick([Infinity, Infinity, random.below(5)]);
      const scan = new StubScan({ demand, patience });
      compare(bytes, scan, { ...options, encoding }, randomSettings(random));
      scannedRows += scan.rows - scan.oddRows;
    }
    expect(scannedRows).toBeGreaterThan(2000 * SCALE);
  });

  it.each(CSV_TYPES)('has the same cells of type %s, with no odd row', (type) => {
    const random = seeded(SEED);
    for (let round = 0; round < 2 * SCALE; round++) {
      const cells = Array.from({ length: 2500 }, () => {
        const cell = randomCell(random, type);
        return random.below(4) > 0 ? cell : mutated(random, cell, [...' -+.:/019eTZ\x11']);
      });
      const content = `k,v\n${cells.map((cell) => `k,${cell}\n`).join('')}`;
      const scan = new StubScan({ demand: demandOf(round % 2 === 0 ? 'v' : 'k') });
      compare(content, scan, { schema: { v: type }, mode: 'drop', delimiter: ',' });
      expect(scan.rows).toBeGreaterThan(1024);
      expect(scan.oddRows).toBeLessThan(2);
    }
  });

  it('makes a row odd for a doubled quote only in a field that is read', () => {
    const content = 'a,b\n"1,2","say ""x"""\n5" pipe,"y"\n';
    expect(compare(content, new StubScan({ demand: demandOf('a') })).oddRows).toBe(0);
    expect(compare(content, new StubScan({ demand: demandOf('b') })).oddRows).toBe(1);
  });

  it('takes fields that span lines, once they are beyond doubt', () => {
    const content = `a,b\n${'1,"two\nlines"\n'.repeat(5)}`;
    expect(compare(content, new StubScan()).oddRows).toBe(1);
    expect(compare(content, new StubScan(), { quote: '"' }).oddRows).toBe(0);
  });

  it('has odd rows for other widths than the first, however many they are', () => {
    const content = `1,2,3,4,5,6\n${'7\n'.repeat(3000)}1,2,3,4,5,6\n`;
    const scan = compare(content, new StubScan(), { header: false, delimiter: ',' });
    expect([scan.rows, scan.oddRows]).toEqual([3002, 3001]);
  });

  it('is plain without a region, without room, and in a dialect that the kernel lacks', () => {
    const wide = `${'a,'.repeat(60_000)}a\n`.repeat(2);
    const schema = Object.fromEntries(Array.from({ length: 2 }, (_, i) => [i, 'number' as const]));
    expect(compare('a,b\n1,2\n', new StubScan({ hasRegion: false })).rows).toBe(0);
    expect(compare(wide, new StubScan(), { header: false, delimiter: ',' }).rows).toBe(0);
    expect(compare('1::2\n', new StubScan(), { header: false, delimiter: '::', schema }).rows).toBe(
      0,
    );
  });
});
