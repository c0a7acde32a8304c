import type { Batch } from '../records/batch';
import type { CodecName } from './codecs/codec';
import type { NamedClass } from './source';

/** Where and how an RDD is saved, as plain data. */
export type Output = { readonly path: string } & (
  | { readonly format: 'text' | 'json'; readonly codec?: CodecName }
  /** `byName` is for files that will be read with class names alone, unlike a checkpoint. */
  | { readonly format: 'object'; readonly byName?: boolean }
  | {
      readonly format: 'sequence';
      readonly codec?: CodecName;
      readonly compression: 'record' | 'block';
      readonly keyType?: WritableType;
      readonly valueType?: WritableType;
    }
  | {
      readonly format: 'csv';
      readonly codec?: CodecName;
      readonly header: boolean;
      readonly delimiter: string;
      readonly columns?: readonly string[];
      readonly escapeFormulas: boolean;
      readonly bom: boolean;
    }
  | {
      readonly format: 'parquet';
      readonly codec: ParquetCodec;
      readonly schema?: ParquetSchema;
    }
);

export type OutputOf<Format extends Output['format']> = Output & { readonly format: Format };

export type WritableType =
  'text' | 'int' | 'long' | 'float' | 'double' | 'boolean' | 'bytes' | 'null';

export type ParquetCodec = 'none' | 'snappy' | 'gzip' | 'zstd';

export type ParquetScalar =
  'string' | 'number' | 'float' | 'integer' | 'bigint' | 'boolean' | 'timestamp' | 'date' | 'bytes';

/** A scalar, `[element]` for a list, `[key, value]` for a map, or an object for a struct. */
export type ParquetType =
  ParquetScalar | readonly [ParquetType] | readonly [ParquetType, ParquetType] | ParquetSchema;

export interface ParquetSchema {
  readonly [column: string]: ParquetType;
}

/** An output whose folder has been claimed. */
export interface OutputJob {
  readonly output: Output;
  readonly url: string;
}

/** What a format learnt while it wrote one part. */
export interface PartFacts {
  readonly classes?: readonly NamedClass[];
  /** The types that were inferred from the records. Parts should agree on them. */
  readonly schema?: string;
  /** The format cannot stand for no records, so there is to be no file. */
  readonly omit?: boolean;
}

/** What the driver needs to commit one task's part. */
export interface Receipt extends PartFacts {
  readonly name: string;
  readonly attemptId: number;
  readonly size: number;
  /** The unfinished upload, on a file system that has those. */
  readonly upload?: unknown;
}

/** Turns the records of one part into bytes. */
export interface RecordWriter {
  write(batch: Batch): void;
  finish(): PartFacts | void;
}
