import type { ParquetWriter } from 'hyparquet-writer';
import { estimateBatchBytes, recordsOf } from '../../records';
import type { ByteSink } from '../bytes';
import { compress } from '../codecs/codec';
import { kindOf, notWritable } from '../errors';
import type { OutputOf, ParquetSchema, RecordWriter } from '../output';
import { isRow, type Row } from '../rows';
import { inferSchema, rowConformer, schemaElements } from './schema';

/** A row group is written once its rows take this much of the heap. */
const GROUP_BYTES = 16 << 20;
const CODECS = { none: 'UNCOMPRESSED', snappy: 'SNAPPY', gzip: 'GZIP', zstd: 'ZSTD' } as const;

function startFile(sink: ByteSink, schema: ParquetSchema, output: OutputOf<'parquet'>) {
  const library = require('hyparquet-writer') as typeof import('hyparquet-writer');
  const bytes = new library.ByteWriter();
  const flush = (): void => {
    sink.write(bytes.getBytes());
    bytes.index = 0;
  };
  const [{ name, num_children }, ...fields] = schemaElements('root', schema);
  return new library.ParquetWriter({
    writer: Object.assign(bytes, { flush, finish: flush }),
    schema: [{ name, num_children }, ...fields],
    codec: CODECS[output.codec],
    compressors: { GZIP: (page) => compress('gzip', page), ZSTD: (page) => compress('zstd', page) },
  });
}

function holdsNegativeZero(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsNegativeZero);
  return isRow(value) ? Object.values(value).some(holdsNegativeZero) : Object.is(value, -0);
}

export function parquetWriter(sink: ByteSink, output: OutputOf<'parquet'>): RecordWriter {
  let rows: Row[] = [];
  let bytes = 0;
  let schema: ParquetSchema | undefined;
  let file: ParquetWriter | undefined;

  function writeGroup(): void {
    schema ??= inferSchema(rows, output.schema);
    file ??= startFile(sink, schema, output);
    const columnData = Object.keys(schema).map((name) => ({ name, data: [] as unknown[] }));
    const conform = rowConformer(schema);
    for (const row of rows) conform(row).forEach((value, i) => columnData[i].data.push(value));
    const rowGroupSize = rows.length;
    rows = [];
    bytes = 0;
    file.write({
      // The library's dictionaries take -0 for 0.
      columnData: columnData.map((column) =>
        holdsNegativeZero(column.data) ? { ...column, encoding: 'PLAIN' } : column,
      ),
      rowGroupSize,
    });
  }

  return {
    write(batch) {
      const records = recordsOf(batch);
      for (const record of records) {
        if (isRow(record)) rows.push(record);
        else {
          const fix = 'Map each to an object with a field for each column.';
          throw notWritable('saveAsParquetFile', `a record is ${kindOf(record)}. ${fix}`);
        }
      }
      if ((bytes += estimateBatchBytes(records)) >= GROUP_BYTES) writeGroup();
    },
    finish() {
      if (rows.length > 0) writeGroup();
      // Spark takes a folder's schema from one file, so a file without rows could hide columns.
      if (!file) return { omit: true };
      file.finish();
      return { schema: JSON.stringify(schema) };
    },
  };
}
