import { runInNewContext } from 'node:vm';
import { parentPort, workerData } from 'node:worker_threads';
import { Handshake, PROBE } from './interrupts';

const PATIENCE_MS = 300;

/** Tells the main thread of a Ctrl-C, and ends the code it is stuck in if it does not answer. */
function interruptMainThread(state: Int32Array): void {
  Atomics.store(state, 0, Handshake.Told);
  parentPort!.postMessage('interrupt');
  if (Atomics.wait(state, 0, Handshake.Told, PATIENCE_MS) !== 'timed-out') return;
  const { Session } = require('node:inspector') as typeof import('node:inspector');
  const session = new Session();
  session.connectToMainThread();
  try {
    session.post('Runtime.evaluate', { expression: `process[Symbol.for('${PROBE}')]()` });
    Atomics.wait(state, 0, Handshake.Told);
    if (Atomics.load(state, 0) === Handshake.Held) session.post('Runtime.terminateExecution');
  } finally {
    Atomics.store(state, 0, Handshake.Idle);
    Atomics.notify(state, 0);
    session.disconnect();
  }
}

/** Calls `work` again each time that Ctrl-C ends it. */
function repeat(work: () => void): never {
  for (;;) {
    try {
      runInNewContext('work()', { work }, { breakOnSigint: true });
    } catch {
      // Interrupted.
    }
  }
}

/** Hears every Ctrl-C that no guarded call on the main thread takes, however busy that is. */
export function main(): void {
  const state = workerData as Int32Array;
  const never = new Int32Array(new SharedArrayBuffer(4));
  let started = false;
  // The outer guard keeps the signal caught while the inner one is being renewed.
  repeat(() =>
    repeat(() => {
      if (started) interruptMainThread(state);
      else parentPort!.postMessage('ready');
      started = true;
      Atomics.wait(never, 0, 0);
    }),
  );
}
