import type { RowGroup, SchemaTree } from 'hyparquet';
import { SparkError, messageOf } from '../../base/errors';
import { Damage, columnNotFound } from '../errors';
import type { OpenFile } from '../fs/open-file';
import type { Scan, ScannedBatch } from '../scan/scan';
import type { SourceOf } from '../source';
import { batchSize } from './batch-size';
import { readFooter } from './footer';
import { chunkStart } from './leaves';
import { hyparquet } from './library';
import { Table } from './table';

type Selection = Pick<SourceOf<'parquet'>, 'columns' | 'optional'>;

/** A split owns the row groups whose middle lies in it, as in Spark. */
export function readParquet(file: OpenFile): Generator<unknown[]>;
export function readParquet(
  file: OpenFile,
  selection: Selection,
  scan?: Scan,
): Generator<unknown[] | ScannedBatch>;
export function* readParquet(
  file: OpenFile,
  selection: Selection = {},
  scan?: Scan,
): Generator<unknown[] | ScannedBatch> {
  // A failure to load it is no damage.
  hyparquet();
  const footer = decoding(() => readFooter(file));
  const fields = decoding(() => selected(footer.root, selection, file));
  const table = decoding(() => new Table(file, footer, fields, scan?.demand ?? true));
  const { shape } = table;
  for (const [index, group] of footer.metadata.row_groups.entries()) {
    const middle = Math.max(0, Math.min(file.size - 1, middleOf(group)));
    const rows = Number(group.num_rows);
    if (middle < file.start || middle >= file.end || !rows) continue;
    const size = decoding(() => batchSize(table.checkedChunks(group), rows));
    if (scan?.wants(shape)) {
      const bounds = decoding(() => table.bounds(index));
      if (scan.rulesOut(shape, bounds)) continue;
    }
    table.open(group);
    for (let left = rows; left > 0; left -= size) {
      const batch = decoding(() => table.read(Math.min(size, left)));
      yield scan?.wants(shape) ? batch : batch.records();
    }
  }
}

/** Bytes that make no sense may lead to any error, in the library above all. */
function decoding<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SparkError || error instanceof Damage
      ? error
      : new Damage(messageOf(error));
  }
}

function middleOf({ columns }: RowGroup): number {
  const chunks = columns.flatMap((column) => column.meta_data ?? []);
  const size = chunks.reduce((sum, chunk) => sum + Number(chunk.total_compressed_size), 0);
  return chunks.length === 0 ? 0 : chunkStart(chunks[0]) + size / 2;
}

/** Of two fields with one name, a record has the first. */
function selected(root: SchemaTree, { columns, optional }: Selection, file: OpenFile) {
  const names = root.children.map(({ element }) => element.name);
  const fields = new Map(root.children.map((field, i) => [names[i], field] as const).reverse());
  return [...new Set(columns ?? names)].flatMap((name) => {
    const field = fields.get(name);
    if (!field && !optional?.includes(name)) throw columnNotFound(file.name, name, names);
    return field ?? [];
  });
}
