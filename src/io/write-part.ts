import type { Batch } from '../records/batch';
import type { ByteSink } from './bytes';
import { extensionOf } from './codecs/codec';
import { attemptUrl } from './commit';
import type { IoContext } from './context';
import { csvWriter } from './csv/write-csv';
import { fileSystemFor } from './fs/choose';
import { childUrl } from './fs/urls';
import { jsonText } from './json/json-text';
import { objectWriter } from './object/write-objects';
import type { Output, OutputJob, Receipt, RecordWriter } from './output';
import { parquetWriter } from './parquet/write-parquet';
import { SequenceWriter } from './sequence/write-sequence';
import { recordText } from './text/record-text';
import { lineWriter } from './text/write-lines';

interface PartWriter {
  write(batch: Batch): void;
  /** Returns a receipt for `commitOutput`, as plain data. */
  close(): unknown;
  abort(): void;
}

/** Starts one attempt at one partition's file. */
export function openPart(
  job: OutputJob,
  partition: number,
  attemptId: number,
  io: IoContext,
): PartWriter {
  const fs = fileSystemFor(job.url, io);
  const name = `part-${String(partition).padStart(5, '0')}${suffixOf(job.output)}`;
  const file =
    fs.uploads?.start(childUrl(job.url, name)) ?? fs.create(attemptUrl(job, attemptId, name));
  let size = 0;
  let open = true;
  const abort = (): void => {
    if (open) file.abort();
    open = false;
  };
  io.onClose(abort);
  const sink: ByteSink = {
    write(bytes) {
      file.write(bytes);
      size += bytes.length;
      io.wrote(bytes.length);
    },
  };
  const writer = recordWriter(job, sink, io);
  return {
    write: (batch) => writer.write(batch),
    close(): Receipt {
      const facts = writer.finish();
      const upload = file.close();
      open = false;
      return { ...facts, name, attemptId, size, upload };
    },
    abort,
  };
}

function suffixOf(output: Output): string {
  switch (output.format) {
    case 'text':
      return extensionOf(output.codec);
    case 'csv':
      return `.csv${extensionOf(output.codec)}`;
    case 'json':
      return `.jsonl${extensionOf(output.codec)}`;
    case 'parquet':
      return '.parquet';
    case 'object':
    case 'sequence':
      return '';
  }
}

function recordWriter({ output }: OutputJob, sink: ByteSink, io: IoContext): RecordWriter {
  switch (output.format) {
    case 'text':
      return lineWriter(sink, output.codec, recordText);
    case 'json':
      return lineWriter(sink, output.codec, jsonText);
    case 'object':
      return objectWriter(sink, io.classes, output.byName);
    case 'csv':
      return csvWriter(sink, output, io);
    case 'sequence':
      return new SequenceWriter(sink, output);
    case 'parquet':
      return parquetWriter(sink, output);
  }
}
