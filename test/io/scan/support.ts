// Reads files with and without a stand-in for a compiled loop, and writes down all that happens.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { deepStrictEqual } from 'node:assert';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import type * as Io from '../../../src/io';
import { CELL_BYTES, JsonKind } from '../../../src/io/scan/json-cells';
import type { Column, Demand, JsonPath, Scan, ScannedBatch } from '../../../src/io/scan/scan';
import type * as ScanJson from '../../../src/io/scan/scan-json';
import type * as Memory from '../../../src/io/scan/text-memory';
import { TestIo, scratch, type seeded } from '../harness';

export type Random = ReturnType<typeof seeded>;

/** For a long run by hand: SPARK_TS_FUZZ_SCALE=100 SPARK_TS_FUZZ_SEED=7. */
export const SCALE = Number(process.env.SPARK_TS_FUZZ_SCALE ?? 1);
export const SEED = Number(process.env.SPARK_TS_FUZZ_SEED ?? 1);

/** The readers load their scanners with `require`, which finds TypeScript only in a bundle. */
function bundled(): typeof Io & typeof Memory & typeof ScanJson {
  const modules = ['./index', './scan/text-memory', './scan/scan-json'];
  const contents = modules.map((name) => `export * from '${name}';`).join('');
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: join(import.meta.dirname, '../../../src/io') },
    bundle: true,
    platform: 'node',
    packages: 'external',
    write: false,
  });
  const module = { exports: {} as ReturnType<typeof bundled> };
  new Function('require', 'module', outputFiles[0].text)(createRequire(import.meta.url), module);
  return module.exports;
}

export const built = bundled();
export const region = built.Region.lease({})!;

export class StubScan implements Scan {
  demand: Demand = true;
  paths: JsonPath[] = [];
  /** How often it says yes before it gives up. */
  patience = Infinity;
  hasRegion = true;
  /** Of the scanned batches so far. */
  rows = 0;
  oddRows = 0;

  constructor(options: Partial<StubScan> = {}) {
    Object.assign(this, options);
  }

  wants = (): boolean => this.patience-- > 0;
  pathsOf = (): JsonPath[] => this.paths;
  rulesOut = (): boolean => false;
  region = () => (this.hasRegion ? region : undefined);
}

export const demandOf = (...names: string[]): Demand => new Map(names.map((name) => [name, true]));

/** Gives a function that throws unless a file is read alike with and without its `scan`. */
export function comparer<Options>(
  sourceOf: (path: string, options: Options, parts: number) => Io.Source,
  name: string,
) {
  const path = scratch().path(name);
  return (content: string | Buffer, scan: StubScan, options = {} as Options, settings = {}) => {
    writeFileSync(path, content);
    const source = sourceOf(path, options, 1);
    deepStrictEqual(history(source, settings, scan), history(source, settings));
    return scan;
  };
}

/** Each split's batches, notices and error, in order. Columns are checked against their records. */
function history(source: Io.Source, settings: Record<string, string>, scan?: StubScan) {
  const events: unknown[] = [];
  const io = new TestIo(settings);
  io.notice = (key, message, count) => void events.push({ key, message, count });
  for (const split of built.planSplits(source, io)) {
    const reader = built.readSplit(source, split, io, scan);
    const next = () => {
      try {
        return reader.next();
      } catch (error) {
        return void events.push({ error: String(error), code: (error as { code?: string }).code });
      }
    };
    for (let batch; (batch = next());) {
      events.push(Array.isArray(batch) ? batch : checkedRecords(batch as ScannedBatch, scan!));
    }
    events.push('end of split');
  }
  return events;
}

function checkedRecords(batch: ScannedBatch, scan: StubScan): unknown[] {
  const { shape, columns, text, base } = batch;
  const slice = (start: number, end: number): string => text.slice(start - base, end - base);
  return Array.from({ length: batch.length }, (_, row) => {
    const record = batch.record(row);
    scan.rows++;
    if (batch.odd[row]) scan.oddRows++;
    else if (columns[0]?.type === 'json') {
      checkCells(columns[0].cells + row * columns[0].stride, scan.paths, record, slice);
    } else if (shape.kind === 'table') {
      const names = shape.fields.map(({ name }) => name);
      deepStrictEqual(Object.keys(record as object).sort(), names.toSorted());
      deepStrictEqual(Array.isArray(record), !shape.named);
      shape.fields.forEach(({ name, type }, i) => {
        const column = columns[i];
        deepStrictEqual(column?.type, type);
        deepStrictEqual(!!column, scan.demand === true || scan.demand.has(name));
        if (column) deepStrictEqual(cellOf(column, row, slice), (record as never)[name]);
      });
    }
    return record;
  });
}

type Slice = (start: number, end: number) => string;

function cellOf(column: Column, row: number, slice: Slice): unknown {
  if (column.type === 'text') return slice(column.starts[row], column.ends[row]);
  if (column.type === 'value') return column.values[row];
  if (!('numbers' in column)) throw new Error(`A table of CSV has a ${column.type} column.`);
  if (column.nulls![row]) return null;
  return column.type === 'time' ? new Date(column.numbers[row]) : column.numbers[row];
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Throws unless the cells say what `record` has at each path. */
export function checkCells(cells: number, paths: JsonPath[], record: unknown, slice: Slice): void {
  const values = [record];
  for (const { parent, name } of paths) {
    const above = values[parent];
    values.push(isObject(above) && Object.hasOwn(above, name) ? above[name] : undefined);
  }
  // Only jsonFile makes bigints.
  const rounded = (value: unknown): string =>
    JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? Number(each) : each));
  values.forEach((value, index) => {
    const cell = cells + index * CELL_BYTES;
    const [kind, , start, end] = built.words.subarray(cell >> 2);
    if (kind <= JsonKind.TRUE) deepStrictEqual([undefined, null, false, true][kind], value);
    else if (kind === JsonKind.NUMBER) deepStrictEqual(built.doubles[(cell >> 3) + 1], value);
    else if (kind === JsonKind.TEXT) deepStrictEqual(slice(start, end), value);
    else {
      const container = Array.isArray(value) ? JsonKind.ARRAY : JsonKind.OBJECT;
      deepStrictEqual(kind, typeof value === 'object' ? container : JsonKind.SCALAR);
      deepStrictEqual(rounded(JSON.parse(slice(start, end))), rounded(value));
    }
  });
}

/** A text as a file's bytes, now and then damaged, and the encoding that must be named for it. */
export function encoded(random: Random, text: string): { bytes: Buffer; encoding?: string } {
  const utf16 = () => Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = [
    () => ({ bytes: Buffer.from(`\ufeff${text}`) }),
    () => ({ bytes: utf16() }),
    () => ({ bytes: utf16().swap16() }),
    () => ({ bytes: Buffer.from(text, 'latin1'), encoding: 'windows-1252' }),
    () => ({ bytes: Buffer.from(text), encoding: 'gbk' }),
    () => ({ bytes: random.altered(Buffer.from(`${text} `)) }),
    () => ({ bytes: gzipSync(text) }),
    () => ({ bytes: gzipSync(text).subarray(0, -9 - random.below(9)) }),
  ];
  return random.below(3) > 0 ? { bytes: Buffer.from(text) } : random.pick(forms)();
}

/** A small `maxRecordSize` makes small chunks. */
export function randomSettings(random: Random): Record<string, string> {
  return {
    'spark.files.maxRecordSize': random.pick(['1m', '1m', `${20 + random.below(600)}`]),
    'spark.files.ignoreCorruptFiles': random.pick(['true', 'false']),
  };
}

export function digits(random: Random, most: number): string {
  return random.below(10) + random.text([...'00123456789'], most - 1);
}

/** Changes, adds or removes a character. */
export function mutated(random: Random, text: string, pieces: readonly string[]): string {
  const at = random.below(text.length + 1);
  return text.slice(0, at) + random.text(pieces, 1) + text.slice(at + random.below(2));
}
