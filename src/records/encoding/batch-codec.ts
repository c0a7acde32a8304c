import { messageOf, SparkError } from '../../base/errors';
import { type Batch, PairBatch, recordsOf } from '../batch';
import type { ClassRegistry } from '../record-class';
import { kindOf } from '../value-kind';
import { ByteReader, ByteWriter, damaged } from './bytes';
import { ColumnReader } from './column-reader';
import { ColumnWriter } from './column-writer';
import { FORMAT_VERSION, Layout } from './format';
import { isPlainArray } from './objects';
import { readTrees } from './tree-reader';
import { writeTrees } from './tree-writer';

const LAYOUT_OFFSET = 1;

/** Fresh bytes that the caller owns. A value that would not come back the same is refused. */
export function encodeBatch(batch: Batch, classes: ClassRegistry): Uint8Array {
  const out = ByteWriter.borrow();
  out.byte(FORMAT_VERSION);
  out.byte(0);
  out.count(batch.length);
  const start = out.position;
  let layout = writeColumns(out, batch, classes);
  if (layout === undefined) {
    out.position = start;
    const records = recordsOf(batch);
    const refersToRoot = writeTrees(out, records, classes);
    const pairs = !Array.isArray(batch) || (allPairs(records) && records.every(isPlainArray));
    layout = pairs && !refersToRoot ? Layout.PairTrees : Layout.RowTrees;
  }
  out.buffer[LAYOUT_OFFSET] = layout;
  return out.finish();
}

function writeColumns(out: ByteWriter, batch: Batch, classes: ClassRegistry): number | undefined {
  const writer = new ColumnWriter(out, classes);
  if (!Array.isArray(batch)) {
    return writer.column(batch.keys) && writer.column(batch.values) ? Layout.Pairs : undefined;
  }
  if (allPairs(batch)) return writer.pairs(batch) ? Layout.Pairs : undefined;
  return writer.column(batch) ? Layout.Rows : undefined;
}

function allPairs(records: unknown[]): records is unknown[][] {
  for (let i = 0; i < records.length; i++) {
    const record = records[i];
    if (!Array.isArray(record) || record.length !== 2) return false;
    const isOurs = Object.getPrototypeOf(record) === Array.prototype;
    if (!isOurs && kindOf(record).is !== 'array') return false;
  }
  return records.length > 0;
}

/** A PairBatch when every record is a pair. Nothing in the result is a view of `bytes`. */
export function decodeBatch(bytes: Uint8Array, classes: ClassRegistry): Batch {
  const input = new ByteReader(bytes);
  const version = input.byte();
  if (version !== FORMAT_VERSION) {
    throw damaged(`their format is version ${version}, and this release reads ${FORMAT_VERSION}`);
  }
  try {
    const batch = readBatch(input, classes);
    if (input.remaining > 0) throw damaged('bytes follow the last record');
    return batch;
  } catch (error) {
    throw error instanceof SparkError ? error : damaged(messageOf(error), error);
  }
}

function readBatch(input: ByteReader, classes: ClassRegistry): Batch {
  const layout = input.byte();
  const count = input.count();
  const reader = new ColumnReader(input, classes);
  switch (layout) {
    case Layout.Rows:
      return reader.column(count);
    case Layout.Pairs:
      return new PairBatch(reader.column(count), reader.column(count));
    case Layout.RowTrees:
      return readTrees(input, count, classes);
    case Layout.PairTrees: {
      const pairs = readTrees(input, count, classes);
      if (!allPairs(pairs)) throw damaged('a pair is malformed');
      return new PairBatch(
        pairs.map((pair) => pair[0]),
        pairs.map((pair) => pair[1]),
      );
    }
    default:
      throw damaged('their layout is unknown');
  }
}
