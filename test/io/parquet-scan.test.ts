import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import type { Encoding, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { register } from 'tsx/cjs/api';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parquetOutput } from '../../src/api/files/file-outputs';
import { jsonSource, parquetSource } from '../../src/api/files/file-sources';
import { withFolderColumns } from '../../src/io/hive/add-columns';
import { isRow, type Row } from '../../src/io/rows';
import { CELL_BYTES, JsonKind } from '../../src/io/scan/json-cells';
import { ScannedBatch, type Bounds, type Demand, type Scan } from '../../src/io/scan/scan';
import type { RowSource } from '../../src/io/source';
import { TestIo, failure, fixture, read, save, scratch, seeded } from './harness';
import * as scans from './parquet-scans';

const { batchesOf, checkScans, checkWithLibrary, demandOf, rowsIn, stubScan } = scans;
const { file, folder, path } = scratch();
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 12);
const DAY = 86_400_000;

type Element = Omit<SchemaElement, 'name'>;
type Written = Element & { data: unknown[]; encoding?: Encoding };
type Options = Partial<ConstructorParameters<typeof ParquetWriter>[0]> & {
  pageSize?: number;
  rowGroupSize?: number;
  /** Changes what the footer says. */
  alter?: (group: RowGroup) => void;
};

function bytesOf(columns: Record<string, Written>, options: Options = {}): Uint8Array {
  const all = Object.entries(columns).map(([name, column]) => ({ name, ...column }));
  const leaves = all.map((column) => ({ repetition_type: 'OPTIONAL' as const, ...column }));
  const schema = [{ name: 'root', num_children: all.length }, ...leaves];
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({ ...options, writer, schema });
  const columnData = all.map(({ name, data, encoding }) => ({ name, data, encoding }));
  parquet.write({ rowGroupSize: 1e6, ...options, columnData });
  if (options.alter) parquet.row_groups.forEach(options.alter);
  parquet.finish();
  return writer.getBytes();
}

const written = (...args: Parameters<typeof bytesOf>): string => file(bytesOf(...args));
const sourceOf = (made: string) => parquetSource(made, 1, 1);
const scanned = (made: string, scan: Scan, io?: TestIo): Row[] =>
  Array.from(batchesOf(sourceOf(made), scan, io), rowsIn).flat();
const first = (made: string, demand: Demand = true) =>
  batchesOf(sourceOf(made), stubScan(demand)).next().value as ScannedBatch;
const fieldsOf = (batch: ScannedBatch) => (batch.shape as scans.Table).fields;
const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const TEXT: Element = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };

function boundsIn(made: string): (Bounds | undefined)[] {
  const all: (Bounds | undefined)[] = [];
  scanned(made, stubScan(true, { rulesOut: (_, bounds) => (all.push(...bounds), true) }));
  return all;
}

/** For each kind of column: its type, a maker of what is stored, and the record's value for that. */
function kinds(random: ReturnType<typeof seeded>) {
  const { below, pick, text } = random;
  const int = (): number => (below(2 ** 32) - 2 ** 31) >> below(32);
  const long = (): bigint =>
    BigInt.asIntN(64, (BigInt(int()) << BigInt(below(33))) + BigInt(int()));
  const float = (): number => pick([0, -0, NaN, Infinity, int(), int() / 8, int() / 8]);
  const edge = (): bigint => pick([1n, -1n]) * (2n ** 53n + BigInt(below(5) - 2));
  const kind = <T>(element: Element, make: () => T, value = (stored: T): unknown => stored) => ({
    element,
    make,
    value: value as (stored: unknown) => unknown,
  });
  const decimal = (type: Element['type'], precision: number, type_length?: number) =>
    kind(
      { type, type_length, converted_type: 'DECIMAL', precision, scale: 2 },
      () => long() % 10n ** BigInt(precision),
      (stored) => Number(`${stored}e-2`),
    );
  const time = (unit: 'MICROS' | 'NANOS', per: bigint) =>
    kind(
      { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit, isAdjustedToUTC: true } },
      () => (long() / 2n / per) * per + pick([0n, -1n, 1n]),
      (stored) => new Date(Number((stored - (((stored % per) + per) % per)) / per)),
    );
  return {
    int: kind({ type: 'INT32' }, int),
    unsigned: kind({ type: 'INT32', converted_type: 'UINT_32' }, () => int() >>> 0),
    long: kind({ type: 'INT64' }, () => (below(9) ? long() : edge())),
    small: kind({ type: 'INT64' }, () => BigInt(int())),
    huge: kind({ type: 'INT64', converted_type: 'UINT_64' }, () => BigInt.asUintN(64, long())),
    float: kind({ type: 'FLOAT' }, () => Math.fround(float())),
    double: kind({ type: 'DOUBLE' }, float),
    flag: kind({ type: 'BOOLEAN' }, () => below(4) === 0),
    ascii: kind(TEXT, () => text(['a', 'b', 'a long piece of text'.repeat(4)], 4)),
    text: kind(TEXT, () => text(['a', 'é', '😀', '\uffff'], 9)),
    day: kind({ type: 'INT32', converted_type: 'DATE' }, () => new Date((int() >> 8) * DAY)),
    micros: time('MICROS', 1000n),
    nanos: time('NANOS', 1_000_000n),
    cents: decimal('INT32', 9),
    wide: decimal('INT64', 15),
    fixed: decimal('FIXED_LEN_BYTE_ARRAY', 15, 7),
    varying: decimal('BYTE_ARRAY', 15),
    bytes: kind({ type: 'BYTE_ARRAY' }, () => Buffer.from(random.many(3, () => below(256)))),
  };
}

const COMMON: Encoding[] = ['PLAIN', 'RLE_DICTIONARY'];
const ENCODINGS: Record<string, Encoding[]> = {
  BOOLEAN: ['PLAIN', 'RLE'],
  INT32: [...COMMON, 'DELTA_BINARY_PACKED', 'BYTE_STREAM_SPLIT'],
  INT64: [...COMMON, 'DELTA_BINARY_PACKED', 'BYTE_STREAM_SPLIT'],
  BYTE_ARRAY: [...COMMON, 'DELTA_LENGTH_BYTE_ARRAY', 'DELTA_BYTE_ARRAY'],
};

function randomFile(random: ReturnType<typeof seeded>, most: number) {
  const rows = range(1 + random.below(most)).map(() => ({}) as Record<string, unknown>);
  const columns: Record<string, Written> = {};
  for (const [name, { element, make, value }] of Object.entries(kinds(random))) {
    const nulls = random.pick([0, 0, 0, 1, 5, 10]);
    const pool = range(random.pick([1, 3, 300])).map(() => make());
    const data = rows.map(() => (random.below(10) < nulls ? null : random.pick(pool)));
    data.forEach((stored, i) => (rows[i][name] = stored === null ? null : value(stored)));
    // The library's dictionaries take -0 for 0.
    const encoding = random.pick(ENCODINGS[element.type!] ?? ['PLAIN', 'BYTE_STREAM_SPLIT']);
    const repetition_type = nulls || random.below(2) ? 'OPTIONAL' : 'REQUIRED';
    columns[name] = { ...element, repetition_type, data, encoding };
  }
  const bytes = bytesOf(columns, {
    codec: random.pick(['SNAPPY', 'UNCOMPRESSED']),
    pageSize: random.pick([200, 5000, 1e6]),
    rowGroupSize: random.pick([300, 1e6]),
    statistics: random.below(4) > 0,
  });
  return { bytes, rows };
}

describe('scanning Parquet', () => {
  it('gives what was written, in every type and encoding', async () => {
    const random = seeded(31);
    const bounded = new Set<string>();
    for (let round = 0; round < ROUNDS; round++) {
      const { bytes, rows } = randomFile(random, round % 3 ? 200 : 2500);
      const made = file(bytes);
      expect(read(sourceOf(made))).toEqual(rows);
      for (const name of checkScans(made, random)) bounded.add(name);
      await checkWithLibrary(made, ['int', 'long', 'float', 'double', 'flag', 'text', 'day']);
    }
    expect(Object.keys(kinds(random)).filter((name) => bounded.has(name))).toEqual(
      expect.arrayContaining(['int', 'unsigned', 'small', 'double', 'text', 'day', 'fixed']),
    );
  });

  it('prunes structs, keeps their nullness and reads only what it must', () => {
    const random = seeded(32);
    const maybe = <T>(value: T) => (random.below(3) === 0 ? null : value);
    const row = (id: number, present = maybe) => ({
      id,
      outer: present({
        list: present([present({ x: id })]),
        inner: present({ text: present(`${id}`.padEnd(500)), n: present(id) }),
      }),
    });
    const rows = [row(0, (value) => value), ...range(1500).map((id) => row(id))];
    const out = path();
    save(parquetOutput(out, { codec: 'none' }), [rows]);
    for (let round = 0; round < 3; round++) checkScans(out, random);
    for (let round = 0; round < 9; round++) checkScans(fixture('pyarrow.parquet'), random);
    const io = new TestIo();
    expect(scanned(out, stubScan(demandOf()), io)).toHaveLength(rows.length);
    expect(io.bytesRead).toBe(0);
    const demand = new Map([['outer', new Map([['inner', demandOf()]])]]);
    expect(scanned(out, stubScan(demand), io)).toEqual(
      rows.map(({ outer }) => ({ outer: outer && { inner: outer.inner && { n: outer.inner.n } } })),
    );
    expect(io.bytesRead).toBeLessThan(10_000);
  });

  it('gives each field its type, and a dictionary for as long as it lasts', () => {
    const ids = range(3000);
    const made = written(
      {
        id: { type: 'INT64', data: ids.map(BigInt) },
        hash: { type: 'INT64', data: ids.map((id) => BigInt(id) << 50n) },
        some: { type: 'DOUBLE', data: ids.map((id) => id || null) },
        mode: { ...TEXT, data: ids.map((id) => ['a', 'b', null][id % 3]) },
        unused: { ...TEXT, data: ids.map(String) },
      },
      { pageSize: 300 },
    );
    const demand = demandOf('id', 'hash', 'some', 'mode', 'absent');
    const batches = [...batchesOf(sourceOf(made), stubScan(demand))] as ScannedBatch[];
    expect(batches.map(({ length }) => length)).toEqual([1024, 1024, 952]);
    expect(fieldsOf(batches[0])).toEqual([
      { name: 'id', type: 'bigint', nullable: false },
      { name: 'hash', type: 'coded' },
      { name: 'some', type: 'number', nullable: true },
      { name: 'mode', type: 'coded' },
      { name: 'unused' },
    ]);
    expect(first(made, demand).shape).toBe(batches[2].shape);
    const dictionaries = (field: number) =>
      new Set(batches.map(({ columns }) => Reflect.get(columns[field]!, 'dictionary')));
    expect([dictionaries(1).size, dictionaries(3).size]).toEqual([3, 1]);
  });

  it('makes a row odd for a value that does not fit, or a null that the footer denies', () => {
    const columns: Record<string, Written> = {
      long: { type: 'INT64', data: [1n, 2n ** 53n, 2n, 3n] },
      day: { type: 'INT32', converted_type: 'DATE', data: [0, 0, 2 ** 31 - 1, 0] },
      int: { type: 'INT32', data: [1, 2, 3, null] },
    };
    const alter = (group: RowGroup) =>
      group.columns.forEach(({ meta_data }) => (meta_data!.statistics = { null_count: 0n }));
    const batch = first(written(columns, { createdBy: 'DuckDB', alter }));
    expect([...batch.odd.subarray(0, 4)]).toEqual([0, 1, 1, 1]);
    expect(rowsIn(batch).slice(1)).toEqual([
      { long: 2n ** 53n, day: new Date(0), int: 2 },
      { long: 2n, day: Infinity, int: 3 },
      { long: 3n, day: new Date(0), int: null },
    ]);
    expect(failure(() => first(written(columns, { alter })))).toMatch(/"day" holds a time beyond/);
  });

  it('skips the groups that the loop rules out, and gives rows once it has given up', () => {
    const made = written({ id: { type: 'INT32', data: range(40) } }, { rowGroupSize: 10 });
    const rulesOut: Scan['rulesOut'] = (_, [bounds]) => Number(bounds!.high) < 25;
    expect(scanned(made, stubScan(true, { rulesOut }))).toEqual(read(sourceOf(made)).slice(20));
    expect(scanned(made, stubScan(demandOf(), { rulesOut: () => true }))).toEqual([]);
    let wanted = true;
    const plain = [];
    for (const batch of batchesOf(sourceOf(made), stubScan(true, { wants: () => wanted }))) {
      plain.push(Array.isArray(batch));
      wanted = false;
    }
    expect(plain).toEqual([false, true, true, true]);
  });

  it('gives bounds only where statistics can be trusted', () => {
    const columns: Record<string, Written> = {
      int: { type: 'INT32', data: [-1, 5] },
      unsigned: { type: 'INT32', converted_type: 'UINT_32', data: [1, 2 ** 31] },
      text: { ...TEXT, data: ['é', null] },
      double: { type: 'DOUBLE', data: [0, -0], encoding: 'PLAIN' },
    };
    const [int, unsigned, text, double] = boundsIn(written(columns));
    expect(int).toEqual({ low: -1, high: 5, others: [] });
    expect(unsigned).toEqual({ low: 1, high: 2 ** 31, others: [] });
    expect(text).toEqual({ low: '\xc3\xa9', high: '\xc3\xa9', others: [null] });
    expect(double).toEqual({ low: -0, high: 0, others: [NaN] });
    const old = { createdBy: 'parquet-mr version 1.8.1' };
    expect(boundsIn(written(columns, old))).toEqual([int, undefined, undefined, double]);
    const deprecated = (group: RowGroup) =>
      group.columns.forEach(({ meta_data }, i) => {
        const { min_value: min, max_value: max } = meta_data!.statistics!;
        meta_data!.statistics = { min, max: i === 3 ? NaN : max };
      });
    expect(boundsIn(written(columns, { alter: deprecated }))).toEqual([
      { ...int, others: [null] },
      ...Array(3).fill(undefined),
    ]);
  });

  it('checks the footer for fields that are not demanded', () => {
    const counted = (change: object, chunk: object = {}) => {
      const alter = ({ columns: [column] }: RowGroup) => {
        Object.assign(column.meta_data!, change);
        Object.assign(column, chunk);
      };
      const made = written({ id: { type: 'INT32', data: [1, 2] } }, { alter });
      return failure(() => scanned(made, stubScan(demandOf(), { rulesOut: () => true })));
    };
    expect(counted({ codec: 'LZO' })).toMatch(/^UNSUPPORTED_FORMAT.*LZO/);
    expect(counted({}, { meta_data: undefined })).toMatch(/lacks the column \["id"\]/);
    expect(counted({ total_compressed_size: 10n ** 6n })).toMatch(/outside the file/);
    expect(counted({ num_values: 1n })).toMatch(/^CORRUPT_FILE.*lacks some rows/);
    expect(counted({}, { file_path: 'elsewhere' })).toMatch(/"id" lies in "elsewhere"/);
  });

  it('cuts small batches where rows are large, however well they are packed', () => {
    const large = Buffer.alloc(1 << 20, 'x');
    const repeated = { type: 'BYTE_ARRAY', data: Array(200).fill(large) } as const;
    expect(first(written({ repeated }), demandOf()).length).toBeLessThanOrEqual(64);
    const out = path();
    save(parquetOutput(out, {}), [range(20).map(() => ({ list: Array(10_000).fill(1) }))]);
    expect(first(out, demandOf()).length).toBeLessThan(10);
  });

  it('meets damage as the plain reader does', () => {
    const random = seeded(33);
    const outcome = (made: string, scan?: Scan) => {
      const rows: Row[][] = [];
      const error = failure(() => {
        for (const batch of batchesOf(sourceOf(made), scan)) rows.push(rowsIn(batch));
      });
      return { rows, error };
    };
    const lenient = new TestIo({ 'spark.files.ignoreCorruptFiles': 'true' });
    let damaged = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const { bytes } = randomFile(random, 30);
      for (let i = 0; i < 15; i++) {
        const made = file(random.altered(bytes));
        const plain = outcome(made);
        expect(outcome(made, stubScan(true))).toEqual(plain);
        expect(plain.error).toMatch(/^(no error|CORRUPT_FILE|\w+_FORMAT|RECORD_TOO_LARGE)/);
        if (!plain.error.startsWith('CORRUPT_FILE')) continue;
        expect(scanned(made, stubScan(true), lenient)).toEqual(plain.rows.flat());
        damaged++;
      }
    }
    expect(damaged).toBeGreaterThan(ROUNDS);
  });

  it('is read without WebAssembly', () => {
    const { bytes, rows } = randomFile(seeded(34), 100);
    const out = path();
    const script = `
      const { SparkConf, SparkContext } = require(${JSON.stringify(join(import.meta.dirname, '../..'))});
      const conf = new SparkConf().set('spark.executorEnv.NODE_OPTIONS', '--jitless');
      const sc = new SparkContext(conf.setMaster('local').setAppName('jitless'));
      const rows = sc.parquetFile(process.argv[2]).map((row) => [typeof WebAssembly, row]).collect();
      require('fs').writeFileSync(process.argv[3], require('v8').serialize(rows));
      sc.stop();`;
    execFileSync(process.execPath, [file(script, 'job.cjs'), file(bytes), out], { stdio: 'pipe' });
    expect(deserialize(readFileSync(out))).toEqual(rows.map((row) => ['undefined', row]));
  });
});

describe('scanning partition folders', () => {
  const ids = (data: number[]) => ({ id: { type: 'INT32', data } }) as const;

  it('shows the loop their values, by which it can skip row groups', () => {
    const made = folder({
      'year=1/town=a/0.parquet': bytesOf(ids([1])),
      'year=2/town=b/0.parquet': bytesOf(ids([2, 3])),
    });
    const rulesOut: Scan['rulesOut'] = ({ folderValues }) => folderValues![0][1] === 1;
    expect(scanned(made, stubScan(true, { rulesOut }))).toEqual(read(sourceOf(made)).slice(1));
    const source = parquetSource(made, { columns: ['town', 'id'] }, 1);
    const batch = batchesOf(source, stubScan(true)).next().value as ScannedBatch;
    expect(batch.shape.folderValues).toEqual([['town', 'a']]);
    expect(JSON.stringify(rowsIn(batch))).toBe('[{"town":"a","id":1}]');
  });

  it('gives pruned rows where a file has such a column itself', () => {
    const own = { ...ids([1, 2]), year: { type: 'INT64', data: [7n, 8n] } } as const;
    const made = folder({ 'year=7/0.parquet': bytesOf(own as never) });
    const scan = stubScan(demandOf('year'), { rulesOut: () => true });
    expect([...batchesOf(sourceOf(made), scan)]).toEqual([[{ year: 7n }, { year: 7 }]]);
  });

  it('fails a batch of JSON at once for a row that is not an object', () => {
    // The kernels' memory is loaded with `require`, which knows no TypeScript.
    onTestFinished(register());
    const { words } = require('../../src/io/scan/text-memory') as { words: Int32Array };
    const cells = 4 * words.length - 64;
    const extended = (records: unknown[], odd: number[]) => {
      records.forEach((record, i) => {
        words[(cells + i * CELL_BYTES) / 4] =
          odd[i] || isRow(record) ? JsonKind.OBJECT : JsonKind.ARRAY;
      });
      const columns = [{ type: 'json', cells, stride: CELL_BYTES } as const];
      const record = (row: number) => records.splice(row, 1, undefined)[0];
      const batch = new ScannedBatch({ kind: 'json' }, 2, columns, Uint8Array.from(odd), record);
      const source = jsonSource('unread', 1, 1) as RowSource;
      return withFolderColumns(
        source,
        [['year', 7]],
        'a.json',
        () => [batch],
        stubScan(true),
      ).next().value;
    };
    expect(rowsIn(extended([{ a: 1 }, { a: 2 }], [0, 1]))).toEqual(
      [1, 2].map((a) => ({ a, year: 7 })),
    );
    for (const odd of [0, 1]) {
      expect(failure(() => extended([{}, []], [0, odd]))).toMatch(
        /^BAD_RECORD: a.json holds an array/,
      );
    }
  });
});
