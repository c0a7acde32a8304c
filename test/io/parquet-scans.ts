// Reads Parquet as a compiled loop would, and holds what it is given to the plain reader's rows.
import { deepStrictEqual, ok } from 'node:assert';
import { readFileSync } from 'node:fs';
import { parquetMetadata, parquetReadObjects, type Compressors } from 'hyparquet';
import { parquetSource } from '../../src/api/files/file-sources';
import * as io from '../../src/io';
import { PAGE_CODECS } from '../../src/io/parquet/page-codecs';
import { isRow, type Row } from '../../src/io/rows';
import { ScannedBatch } from '../../src/io/scan/scan';
import type { Bounds, Column, Demand, Scan, Shape } from '../../src/io/scan/scan';
import { TestIo, type seeded } from './harness';

export type Table = Extract<Shape, { kind: 'table' }>;

export const demandOf = (...names: string[]): Demand => new Map(names.map((name) => [name, true]));

export function stubScan(demand: Demand, methods: Partial<Scan> = {}): Scan {
  const [pathsOf, region] = [() => [], () => undefined];
  return { demand, wants: () => true, rulesOut: () => false, pathsOf, region, ...methods };
}

export function* batchesOf(source: io.Source, scan?: Scan, context = new TestIo()) {
  for (const split of io.planSplits(source, context)) {
    const reader = io.readSplit(source, split, context, scan);
    for (let batch; (batch = reader.next());) yield batch as Row[] | ScannedBatch;
  }
}

export function rowsIn(batch: Row[] | ScannedBatch): Row[] {
  return Array.isArray(batch) ? batch : Array.from(batch, (_, row) => batch.record(row) as Row);
}

export function valueIn(column: Column, row: number): unknown {
  if (column.type === 'coded') return column.dictionary.entries[column.codes[row]];
  if (column.type === 'value') return column.values[row];
  ok('numbers' in column);
  const number = column.numbers[row];
  if (column.nulls?.[row]) return null;
  return column.type === 'number'
    ? number
    : column.type === 'time'
      ? new Date(number)
      : BigInt(number);
}

/** The parts of a value that a demand names. */
function parts(value: unknown, demand: Demand): unknown {
  if (demand === true || !isRow(value)) return value;
  return [...demand].map(([name, inner]) => parts(value[name], inner));
}

function isWithin(value: unknown, { low, high, others }: Bounds): boolean {
  if (value === null || Number.isNaN(value)) return others.includes(value);
  const key = typeof value === 'string' ? Buffer.from(value).toString('latin1') : Number(value);
  const isBelow = (a: unknown, b: unknown) => a! < b! || (Object.is(a, -0) && Object.is(b, 0));
  return typeof key === typeof low && !isBelow(key, low) && !isBelow(high, key);
}

/** Checks cuts, columns, records and bounds. Gives the names of the fields that had bounds. */
export function checkScan(path: string, demand: Demand, plain: Row[][]): Set<string> {
  let bounds: readonly (Bounds | undefined)[] = [];
  const scan = stubScan(demand, { rulesOut: (_, given) => ((bounds = given), false) });
  const bounded = new Set<string>();
  let index = 0;
  for (const batch of batchesOf(parquetSource(path, 1, 1), scan)) {
    ok(batch instanceof ScannedBatch);
    const expected = plain[index++];
    const { fields } = batch.shape as Table;
    const of = (rows: Row[]) => rows.map((row) => parts(row, demand));
    deepStrictEqual(of(rowsIn(batch)), of(expected));
    deepStrictEqual(new Set(fields.map(({ name }) => name)), new Set(Object.keys(expected[0])));
    fields.forEach(({ name, type, nullable }, i) => {
      const [column, inner] = [batch.columns[i], demand === true || demand.get(name)];
      deepStrictEqual([!!column, column?.type], [!!inner, type]);
      if (!column || !inner) return ok(!bounds[i]);
      if ('numbers' in column) deepStrictEqual(!!column.nulls, nullable);
      if (bounds[i]) bounded.add(name);
      expected.forEach((record, row) => {
        ok(!bounds[i] || isWithin(record[name], bounds[i]), `${name} is out of bounds`);
        if (batch.odd[row]) return;
        deepStrictEqual(parts(valueIn(column, row), inner), parts(record[name], inner), name);
      });
    });
  }
  deepStrictEqual(index, plain.length);
  return bounded;
}

/** As `checkScan`, for whole rows and for some random parts of them. */
export function checkScans(path: string, random: ReturnType<typeof seeded>): Set<string> {
  const plain = [...batchesOf(parquetSource(path, 1, 1))] as Row[][];
  const some = (values: unknown[]): Demand => {
    const rows = values.filter(isRow);
    const names = Object.keys(rows[0] ?? {}).filter(() => random.below(2));
    const inner = (name: string) => random.below(3) === 0 || some(rows.map((row) => row[name]));
    return new Map(names.map((name) => [name, inner(name)]));
  };
  for (const demand of [demandOf(), some(plain[0]), some(plain[0])]) checkScan(path, demand, plain);
  return checkScan(path, true, plain);
}

/** Compares these columns with what hyparquet's own reader makes of them. */
export async function checkWithLibrary(path: string, columns: string[]): Promise<void> {
  const file = new Uint8Array(readFileSync(path)).buffer;
  const zstd = (page: Uint8Array, size: number) =>
    PAGE_CODECS.ZSTD!(Buffer.from(page), size, Buffer.alloc);
  const compressors: Compressors = { ZSTD: zstd };
  const metadata = parquetMetadata(file);
  const theirs = await parquetReadObjects({ file, metadata, columns, compressors });
  const ours = [...batchesOf(parquetSource(path, { columns }, 1))].flat() as Row[];
  for (const name of columns) {
    const of = (rows: Row[]) => rows.map((row) => row[name] ?? null);
    deepStrictEqual(of(ours), of(theirs), name);
  }
}
