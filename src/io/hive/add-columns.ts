import { SparkError } from '../../base/errors';
import type { Batch } from '../../records/batch';
import { parseDate } from '../csv/dates';
import { kindOf } from '../errors';
import { isRow, rowBuilder, setField } from '../rows';
import { JsonKind } from '../scan/json-cells';
import { ScannedBatch, type Scan, type Shape } from '../scan/scan';
import type { FolderValue, FolderValues, RowSource } from '../source';

type Row = Record<string, unknown>;

/** Reads a file's rows, and gives each the values of its folders, unless it has them already. */
export function* withFolderColumns(
  source: RowSource,
  values: FolderValues,
  fileName: string,
  read: (source: RowSource, scan?: Scan) => Iterable<Batch | ScannedBatch>,
  scan?: Scan,
): Generator<Batch | ScannedBatch> {
  const add = adder(source, values, fileName);
  const shapes = new Map<Shape, Shape>();
  const columns = source.format === 'parquet' ? source.columns : undefined;
  const folderValues = values.filter(([name]) => columns?.includes(name) ?? true);
  const outer = (shape: Shape): Shape =>
    shapes.get(shape) ?? shapes.set(shape, { ...shape, folderValues, order: columns }).get(shape)!;
  const inner = scan && scanWithin(scan, values, outer);
  for (const batch of read(withoutColumns(source, values), inner)) {
    yield batch instanceof ScannedBatch
      ? extended(batch, outer(batch.shape), add)
      : (batch as unknown[]).map(add);
  }
}

/** The loop as a file's reader sees it. `outer` gives a shape as the loop sees it. */
function scanWithin(scan: Scan, values: FolderValues, outer: (shape: Shape) => Shape): Scan {
  const names = new Set(values.map(([name]) => name));
  // Which of the two a row gets is settled for each row.
  const clashes = (shape: Shape): boolean =>
    shape.kind === 'table' && shape.named && shape.fields.some(({ name }) => names.has(name));
  return {
    demand: scan.demand,
    wants: (shape) => !clashes(shape) && scan.wants(outer(shape)),
    pathsOf: (shape) => scan.pathsOf(outer(shape)),
    rulesOut: (shape, bounds) => !clashes(shape) && scan.rulesOut(outer(shape), bounds),
    region: () => scan.region(),
  };
}

function extended(batch: ScannedBatch, shape: Shape, add: (row: unknown) => unknown): ScannedBatch {
  const { length, columns, odd, text, base } = batch;
  const [first] = columns;
  const built = new Map<number, unknown>();
  if (first?.type === 'json') {
    // A row that is not an object fails its whole batch, before any other is used.
    const { words } = require('../scan/text-memory') as typeof import('../scan/text-memory');
    for (let row = 0; row < length; row++) {
      const isObject =
        !odd[row] && words[(first.cells + row * first.stride) >> 2] === JsonKind.OBJECT;
      if (!isObject) built.set(row, add(batch.record(row)));
    }
  }
  const record = (row: number): unknown => built.get(row) ?? add(batch.record(row));
  return new ScannedBatch(shape, length, columns, odd, record, text, base);
}

/** What is left to ask of the file itself. */
function withoutColumns(source: RowSource, values: FolderValues): RowSource {
  const inFile = (column: string): boolean => !values.some(([name]) => name === column);
  if (source.format === 'parquet') return { ...source, optional: values.map(([name]) => name) };
  if (source.format === 'json') return source;
  return { ...source, schema: source.schema.filter(([column]) => inFile(column)) };
}

/** A function may change one row's date, which must not change the others'. */
const own = (value: FolderValue): FolderValue => (value instanceof Date ? new Date(value) : value);

/** Whether a file's own field, whose type is no guess, is what the folder's name stands for. */
function agrees(field: unknown, value: FolderValue): boolean {
  if (value === null) return field === '';
  if (field === null || field === '') return false;
  if (field instanceof Date || value instanceof Date) {
    const timeOf = (time: unknown): number =>
      Number(typeof time === 'string' ? parseDate(time, undefined) : time);
    return timeOf(field) === timeOf(value);
  }
  if (typeof field === 'boolean') return String(field) === String(value).toLowerCase();
  return typeof value === 'string' ? String(field) === value : Number(field) === Number(value);
}

function adder(
  source: RowSource,
  values: FolderValues,
  fileName: string,
): (row: unknown) => unknown {
  if (source.format === 'csv' && source.header === false) {
    return (row) => (row as unknown[]).concat(values.map(([, value]) => own(value)));
  }
  const typed = [
    ...(source.partitionTypes ?? []),
    ...(source.format === 'csv' ? source.schema : []),
  ];
  const settled = (row: Row, name: string, value: FolderValue): unknown =>
    Object.hasOwn(row, name) && agrees(row[name], value) && !typed.some(([each]) => each === name)
      ? row[name]
      : own(value);
  if (source.format === 'parquet' && source.columns) {
    const { columns } = source;
    const [build, given] = [rowBuilder(columns), new Map(values)];
    const field = (row: Row, name: string): unknown =>
      given.has(name) ? settled(row, name, given.get(name)!) : row[name];
    return (row) => build(columns.map((name) => field(row as Row, name)));
  }
  return (row) => {
    if (!isRow(row)) {
      throw new SparkError(
        'BAD_RECORD',
        `${fileName} holds ${kindOf(row)}, which cannot take its folders' columns. To read it without them, pass { recursive: true }.`,
      );
    }
    for (const [name, value] of values) setField(row, name, settled(row, name, value));
    return row;
  };
}
