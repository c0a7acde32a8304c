import { SparkError } from '../base/errors';
import { BATCH_RECORDS, type Batch, type BatchReader } from '../records/batch';
import type { IoContext } from './context';
import { Damage } from './errors';
import { OpenFile } from './fs/open-file';
import { shown } from './fs/urls';
import type { FileSource, FileSplit, Source, Split } from './source';
import { readLines } from './text/read-lines';

/** The records of one partition. */
export function readSplit(source: Source, split: Split, io: IoContext): BatchReader {
  if (source.format === 'database') throw new Error('database');
  const batches = readFiles(source, split as FileSplit, io);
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

function* readFiles(
  source: FileSource,
  split: FileSplit,
  io: IoContext,
): Generator<Batch, undefined> {
  for (const range of split.ranges) {
    const name = shown(range.url);
    io.reading(name);
    let file: OpenFile | undefined;
    try {
      file = new OpenFile(range, io);
      for (const batch of readFile(source, split, file)) {
        if (Array.isArray(batch) && batch.length > BATCH_RECORDS) {
          for (let i = 0; i < batch.length; i += BATCH_RECORDS) {
            yield batch.slice(i, i + BATCH_RECORDS);
          }
        } else if (batch.length > 0) yield batch;
      }
    } catch (error) {
      // A checkpoint is the only copy of its data, so it is never skipped.
      skipOrThrow(error, name, split.classes === undefined, io);
    } finally {
      file?.close();
    }
  }
}

function readFile(source: FileSource, split: FileSplit, file: OpenFile): Iterable<Batch> {
  switch (source.format) {
    case 'text':
      return readLines(file, source);
    default:
      throw new Error(source.format);
  }
}

function skipOrThrow(error: unknown, name: string, skippable: boolean, io: IoContext): void {
  if (error instanceof Damage) {
    const problem = `${name} is damaged: ${error.message}.`;
    if (skippable && io.settings.get('spark.files.ignoreCorruptFiles')) {
      return io.notice(`corrupt:${name}`, `${problem} The rest of it was skipped.`);
    }
    const fix = ' Replace it, or set spark.files.ignoreCorruptFiles=true to keep what can be read.';
    throw new SparkError('CORRUPT_FILE', problem + (skippable ? fix : ''));
  }
  const missing = error instanceof SparkError && error.code === 'FILE_NOT_FOUND';
  if (!missing || !skippable || !io.settings.get('spark.files.ignoreMissingFiles')) throw error;
  io.notice(`missing:${name}`, `${name} was skipped: it has gone since it was listed.`);
}
