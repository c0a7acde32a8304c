import { BATCH_RECORDS, recordsOf } from '../../records/batch';
import type { Flow } from '../flow';
import { announcePauses, nextBatch, type Stream } from '../stream';
import { Wakeup } from './wakeup';

interface Call {
  done: boolean;
  result?: unknown;
}

/** Keeps up to `concurrency` calls in flight, and passes their results on in the input's order. */
export function* mapAsync(
  fn: (record: unknown) => unknown,
  concurrency: number,
  input: Flow,
): Stream {
  yield announcePauses();
  const batches = input.batches();
  const wakeup = new Wakeup();
  // Results wait behind a slow call; this bounds how many.
  const maxWaiting = concurrency + BATCH_RECORDS;
  const calls: Call[] = [];
  let running = 0;
  let failure: { error: unknown } | undefined;
  let records: unknown[] | undefined = [];
  let position = 0;

  const start = (record: unknown): void => {
    const call: Call = { done: false };
    calls.push(call);
    Promise.resolve(fn(record))
      .then(
        (result) => Object.assign(call, { done: true, result }),
        (error: unknown) => (failure ??= { error }),
      )
      .then(() => {
        running--;
        wakeup.fire();
      });
    running++;
  };

  while (records || calls.length > 0) {
    if (failure) throw failure.error;
    if (calls[0]?.done) {
      const pending = calls.findIndex((call) => !call.done);
      yield calls.splice(0, pending < 0 ? calls.length : pending).map((call) => call.result);
    } else if (!records || running === concurrency || calls.length === maxWaiting) {
      yield wakeup.next();
    } else if (position < records.length) {
      start(records[position++]);
    } else {
      const batch = yield* nextBatch(batches);
      records = batch && recordsOf(batch);
      position = 0;
    }
  }
}
