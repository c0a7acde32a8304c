import { createReadStream, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { messageOf, SparkError } from '../../base/errors';
import { log } from '../../base/log';
import { counted } from '../format';
import type { StatusStore } from '../status/store';
import { LOG_HEADER } from './format';

/** Feeds a log to the store. A crash may have cut its last line short, which is no fault. */
export async function replay(file: string, store: StatusStore): Promise<void> {
  if (statSync(file).isDirectory()) throw refusal(file, 'is a folder. Name one of the logs in it');
  let lines = 0;
  let damaged = 0;
  let lastIsDamaged = false;
  try {
    for await (const line of createInterface({ input: createReadStream(file) })) {
      if (lines++ === 0) checkHeader(file, line);
      else if ((lastIsDamaged = !tryToApply(store, line))) damaged++;
    }
  } catch (error) {
    throw error instanceof SparkError
      ? error
      : refusal(file, `cannot be read: ${messageOf(error)}`);
  }
  if (!store.application.id) throw refusal(file, 'holds no application');
  if (damaged > Number(lastIsDamaged)) {
    log('WARN', `Skipped ${counted(damaged, 'damaged line')} of ${file}.`);
  }
  store.close();
}

function tryToApply(store: StatusStore, line: string): boolean {
  try {
    const event = JSON.parse(line);
    if (typeof event.time !== 'number') return false;
    store.apply(event);
    return true;
  } catch {
    return false;
  }
}

function checkHeader(file: string, line: string): void {
  let header: Partial<Record<keyof typeof LOG_HEADER, unknown>> | undefined;
  try {
    header = JSON.parse(line);
  } catch {
    // Refused below, as any other foreign file is.
  }
  if (header?.format !== LOG_HEADER.format) {
    throw refusal(
      file,
      'is not a spark-ts event log. Set spark.eventLog.enabled=true to write one',
    );
  }
  if (header.version !== LOG_HEADER.version) {
    const versions = `has version ${header.version}, and this release reads ${LOG_HEADER.version}`;
    throw refusal(file, `${versions}. Open it with a newer spark-ts`);
  }
}

function refusal(file: string, problem: string): SparkError {
  return new SparkError('BAD_EVENT_LOG', `${file} ${problem}.`);
}
