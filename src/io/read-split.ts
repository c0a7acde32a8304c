import { SparkError } from '../base/errors';
import { BATCH_RECORDS, type Batch, type BatchReader } from '../records/batch';
import { readAvro } from './avro/read-avro';
import type { IoContext } from './context';
import { readCsv } from './csv/read-csv';
import { Damage } from './errors';
import { OpenFile } from './fs/open-file';
import { shown } from './fs/urls';
import { endOfListedRecords } from './grown-files';
import { withFolderColumns } from './hive/add-columns';
import { readJson } from './json/read-json';
import { readObjects } from './object/read-objects';
import { readParquet } from './parquet/read-parquet';
import { readBinaryRecords, readWholeBinary, readWholeText } from './read-whole';
import type { Scan, ScannedBatch } from './scan/scan';
import { readSequence } from './sequence/read-sequence';
import type { FileSource, FileSplit, RowSource, Source, Split } from './source';
import { readLines } from './text/read-lines';
import { smallTextLines } from './text/small-text';

type Rows = Batch | ScannedBatch;

/** The records of one partition. Only a reader that is given a `scan` may leave them unbuilt. */
export function readSplit(source: Source, split: Split, io: IoContext): BatchReader;
export function readSplit(
  source: Source,
  split: Split,
  io: IoContext,
  scan?: Scan,
): BatchReader<Rows>;
export function readSplit(
  source: Source,
  split: Split,
  io: IoContext,
  scan?: Scan,
): BatchReader<Rows> {
  const lines = source.format === 'text' && !scan && smallTextLines(split.ranges[0], source, io);
  if (lines) return { next: () => (lines.length > 0 ? lines.splice(0, BATCH_RECORDS) : undefined) };
  const batches = bounded(readFiles(source, split, io, scan));
  io.onClose(() => batches.return(undefined));
  let failure: { error: unknown } | undefined;
  return {
    next() {
      // A generator that has thrown seems to have ended, which would pass for the end of the data.
      if (failure) throw failure.error;
      try {
        return batches.next().value;
      } catch (error) {
        failure = { error };
        throw error;
      }
    },
  };
}

function* bounded(batches: Iterable<Rows>): Generator<Rows, undefined> {
  for (const batch of batches) {
    if (Array.isArray(batch) && batch.length > BATCH_RECORDS) {
      for (let i = 0; i < batch.length; i += BATCH_RECORDS) yield batch.slice(i, i + BATCH_RECORDS);
    } else if (batch.length > 0) yield batch;
  }
}

function* readFiles(
  source: FileSource,
  split: FileSplit,
  io: IoContext,
  scan?: Scan,
): Generator<Rows> {
  for (const range of split.ranges) {
    const name = shown(range.url);
    io.reading(name);
    let file: OpenFile | undefined;
    try {
      file = new OpenFile(range, io);
      yield* readListed(source, split, file, scan);
    } catch (error) {
      // A checkpoint is the only copy of its data, so it is never skipped.
      skipOrThrow(error, name, split.classes === undefined, io);
    } finally {
      file?.close();
    }
  }
}

/** Reads the file that was listed, or says that it is no longer there. */
function* readListed(
  source: FileSource,
  split: FileSplit,
  file: OpenFile,
  scan?: Scan,
): Generator<Rows> {
  const { size: listed, streamed } = file.range;
  file.resize(file.check());
  if (file.size > listed && !streamed) file.resize(endOfListedRecords(file, listed, source));
  const read = (asked: FileSource, inner?: Scan) => readFile(asked, split, file, inner);
  try {
    const { folderValues } = split;
    yield* folderValues
      ? withFolderColumns(source as RowSource, folderValues, file.name, read, scan)
      : readFile(source, split, file, scan);
  } catch (error) {
    // What seems to be damage may be the bytes of another file.
    file.check();
    throw error;
  }
  file.check();
}

function readFile(
  source: FileSource,
  split: FileSplit,
  file: OpenFile,
  scan?: Scan,
): Iterable<Rows> {
  switch (source.format) {
    case 'text':
      return readLines(file, source, scan);
    case 'wholeText':
      return [[readWholeText(file, source.encoding)]];
    case 'binaryFiles':
      return [[readWholeBinary(file)]];
    case 'binaryRecords':
      return readBinaryRecords(file, source.length);
    case 'object':
      return split.classes
        ? readObjects(file, split.classes, Infinity)
        : readObjects(file, source.classes, file.maxRecordSize);
    case 'csv':
      return readCsv(file, source, scan);
    case 'json':
      return readJson(file, source, scan);
    case 'avro':
      return readAvro(file, source.logicalTypes);
    case 'sequence':
      return readSequence(file);
    case 'parquet':
      return readParquet(file, source, scan);
  }
}

function skipOrThrow(error: unknown, name: string, skippable: boolean, io: IoContext): void {
  if (!skippable && error instanceof SparkError && error.code === 'FILE_CHANGED') {
    error = new Damage('its size is not the one that was written');
  }
  if (error instanceof Damage) {
    const problem = `${name} is damaged: ${error.message}.`;
    if (skippable && io.settings.get('spark.files.ignoreCorruptFiles')) {
      return io.notice(`corrupt:${name}`, `${problem} The rest of it was skipped.`);
    }
    const fix = ' Replace it, or set spark.files.ignoreCorruptFiles=true to keep what can be read.';
    throw new SparkError('CORRUPT_FILE', problem + (skippable ? fix : ''));
  }
  const code = skippable && error instanceof SparkError && error.code;
  if (code === 'FILE_CHANGED' && io.settings.get('spark.files.ignoreCorruptFiles')) {
    return io.notice(
      `corrupt:${name}`,
      `${name} has changed since it was listed. The rest of it was skipped.`,
    );
  }
  if (code !== 'FILE_NOT_FOUND' || !io.settings.get('spark.files.ignoreMissingFiles')) throw error;
  io.notice(`missing:${name}`, `${name} was skipped: it has gone since it was listed.`);
}
