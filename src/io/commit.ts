// Each attempt of a task writes a file that readers do not see. The driver then publishes the
// attempts that won, so a retry or a straggler can never add to the output.
import { SparkError, messageOf } from '../base/errors';
import type { IoContext } from './context';
import { fileSystemFor } from './fs/choose';
import { childUrl, nameOf, shown } from './fs/urls';
import type { Output, OutputJob, Receipt } from './output';
import { wholeRange } from './plan-splits';
import type { Source, Split } from './source';

const temporaryUrl = (job: OutputJob): string => childUrl(job.url, '_temporary');

export function attemptUrl(job: OutputJob, attemptId: number, name: string): string {
  return `${temporaryUrl(job)}/attempt-${attemptId}/${name}`;
}

/** Claims the output's folder, which must not exist. */
export function prepareOutput(output: Output, io: IoContext): OutputJob {
  const fs = fileSystemFor(output.path, io);
  const job = { output, url: fs.resolve(output.path, process.cwd()) };
  // An object store has no folders of its own: there the marker of `_temporary` is the claim.
  const folders = fs.uploads ? [temporaryUrl(job)] : [job.url, temporaryUrl(job)];
  if (fs.status(job.url) || !folders.every((url) => fs.makeFolder(url))) {
    throw new SparkError(
      'OUTPUT_EXISTS',
      `Output ${shown(job.url)} already exists. Remove it, or save to another path.`,
    );
  }
  return job;
}

/** Publishes one receipt's part for each partition, and then `_SUCCESS`. */
export function commitOutput(job: OutputJob, receipts: unknown[], io: IoContext): void {
  const fs = fileSystemFor(job.url, io);
  const parts = (receipts as Receipt[]).filter((receipt) => !receipt.omit);
  try {
    if (fs.uploads) {
      fs.uploads.complete(parts.map((part) => part.upload));
      tidy(job, io, () => fs.uploads!.discard(job.url));
    } else {
      for (const { attemptId, name } of parts) {
        fs.rename!(attemptUrl(job, attemptId, name), childUrl(job.url, name));
      }
    }
    fs.delete(temporaryUrl(job));
    fs.create(childUrl(job.url, '_SUCCESS')).close();
  } catch (error) {
    abortOutput(job, io);
    throw error;
  }
  warnOfMixedSchemas(job, parts, io);
}

function warnOfMixedSchemas(job: OutputJob, parts: Receipt[], io: IoContext): void {
  const [first, ...rest] = parts.filter((part) => part.schema !== undefined);
  const other = rest.find((part) => part.schema !== first.schema);
  if (!other) return;
  const option = { csv: 'columns', sequence: 'keyType and valueType' }[job.output.format as string];
  io.notice(
    `schemas:${job.url}`,
    `The parts of ${shown(job.url)} differ, which other readers may not accept: ${first.name} has ${first.schema}, and ${other.name} has ${other.schema}. Pass ${option ?? 'schema'} to make them alike.`,
  );
}

/** Removes what a failed save wrote, so that it can be run again. Never throws. */
export function abortOutput(job: OutputJob, io: IoContext): void {
  tidy(job, io, () => {
    const fs = fileSystemFor(job.url, io);
    if (fs.status(job.url)) {
      const entries = fs.list(job.url);
      const ours = entries.filter(({ url }) =>
        /^(part-\d|_temporary$|_SUCCESS$)/.test(nameOf(url)),
      );
      for (const { url } of ours) fs.delete(url);
      if (ours.length === entries.length) fs.delete(job.url);
    }
    fs.uploads?.discard(job.url);
  });
}

/** What is left behind only takes space, so a failure to remove it is a warning. */
function tidy(job: OutputJob, io: IoContext, cleanUp: () => void): void {
  try {
    cleanUp();
  } catch (error) {
    const message = `A save may have left unfinished files in ${shown(job.url)}. ${messageOf(error)}`;
    io.notice(`leftovers:${job.url}`, message);
  }
}

/** Reads a committed object output back, partition for partition. */
export function checkpointSource(
  job: OutputJob,
  receipts: unknown[],
): { source: Source; splits: Split[] } {
  const selection = { paths: [job.url], cwd: '/', recursive: false, minPartitions: 1 };
  return {
    source: { ...selection, format: 'object', classes: [] },
    splits: (receipts as Receipt[]).map(({ name, size, classes }) => ({
      ranges: [wholeRange({ url: childUrl(job.url, name), size })],
      classes: classes ?? [],
    })),
  };
}
