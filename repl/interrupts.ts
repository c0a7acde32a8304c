import { writeSync } from 'node:fs';
import { Script } from 'node:vm';
import { SparkError } from '../src/base/errors';
import { packageFile } from '../src/base/package-files';

/** The state that the watchdog thread and the main thread share. */
export enum Handshake {
  Idle,
  /** The watchdog has posted a Ctrl-C and waits for the main thread to take it. */
  Told,
  /** The main thread is stuck in an entry, and waits in the probe to be terminated. */
  Held,
}

export const PROBE = 'spark-ts.shell.probe';
const WORK = 'spark-ts.shell.work';

function interrupted(): SparkError {
  return new SparkError('INTERRUPTED', 'Interrupted.');
}

/**
 * Node starts catching a signal when it gets its first listener, and gives it back to the system
 * with the last. Either would take SIGINT away from the watchdog, so Node must not notice them.
 */
function hideSigintListeners(): void {
  const emitter: NodeJS.EventEmitter = process;
  const listeners = process.listeners('SIGINT');
  process.removeAllListeners('SIGINT');
  for (const notice of emitter.listeners('newListener')) {
    emitter.off('newListener', notice as () => void);
    emitter.on('newListener', (event, listener) => event === 'SIGINT' || notice(event, listener));
  }
  for (const listener of listeners) process.on('SIGINT', listener);
}

/** Runs work so that Ctrl-C ends it, and not the shell: a job, a loop, or a wait. */
export class Interrupts {
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly guard = new Script(`process[Symbol.for('${WORK}')]()`, {
    filename: 'node:spark-shell',
  });
  private watchdog: Promise<unknown> | undefined;
  private abandon: ((error: Error) => void) | undefined;
  private jobCancelled = false;

  /** Without `enabled`, as in a pipe, Ctrl-C ends the process like that of any script. */
  constructor(private readonly enabled: boolean) {}

  static caused(error: unknown): boolean {
    return error instanceof SparkError && error.code === 'INTERRUPTED';
  }

  /** Starts the watchdog. */
  start(): Promise<unknown> {
    return (this.watchdog ??= this.enabled ? this.startWatchdog() : Promise.resolve());
  }

  /** Rejects with the code INTERRUPTED on Ctrl-C, and leaves `work` to itself. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    await this.start();
    this.jobCancelled = false;
    return new Promise<T>((resolve, reject) => {
      // Terminating a stuck entry drops all microtasks, so the shell resumes from the event loop.
      const settle = (finish: () => void): void => {
        setImmediate(finish);
        if (this.abandon === fail) this.abandon = undefined;
      };
      const fail = (error: unknown): void => settle(() => reject(error));
      this.abandon = fail;
      this.guarded(work).then((value) => settle(() => resolve(value)), fail);
    });
  }

  /** Fails the running work, for which Node has nothing left to wait. */
  giveUp(): void {
    this.abandon?.(new SparkError('AWAIT_NEVER_ENDS', 'The awaited promise can never settle.'));
  }

  private guarded<T>(work: () => Promise<T>): Promise<T> {
    const listeners = process.listeners('SIGINT');
    Reflect.set(process, Symbol.for(WORK), () => {
      // The guard takes the listeners away, and the library cancels a job only if it sees one.
      if (this.enabled) for (const listener of listeners) process.on('SIGINT', listener);
      return work();
    });
    try {
      return this.guard.runInThisContext({ breakOnSigint: this.enabled, displayErrors: false });
    } catch (error) {
      const stopped = (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED';
      return Promise.reject(stopped ? interrupted() : error);
    } finally {
      Reflect.deleteProperty(process, Symbol.for(WORK));
      if (this.enabled) {
        const current = new Set(process.listeners('SIGINT'));
        process.removeAllListeners('SIGINT');
        for (const listener of current) process.on('SIGINT', listener);
      }
    }
  }

  private startWatchdog(): Promise<unknown> {
    const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads');
    hideSigintListeners();
    process.on('SIGINT', () => {
      // The library has cancelled a job. If the entry caught that and went on, end it too.
      if (this.jobCancelled && this.abandon) process.kill(process.pid, 'SIGINT');
      this.jobCancelled = true;
    });
    Object.defineProperty(process, Symbol.for(PROBE), { value: () => this.probe() });
    const worker = new Worker(packageFile('dist', 'shell-watchdog.js'), { workerData: this.state });
    worker.on('message', (message) => {
      if (message !== 'interrupt') return;
      this.setState(Handshake.Idle);
      this.abandon?.(interrupted());
    });
    return new Promise((resolve) => worker.once('message', resolve).on('error', resolve));
  }

  /** The watchdog calls this in the middle of whatever the main thread is stuck in. */
  private probe(): void {
    const { executionAsyncId } = require('node:async_hooks') as typeof import('node:async_hooks');
    // Node aborts if a timer's callback is terminated. A promise's has no async id.
    if (this.abandon && executionAsyncId() === 0) {
      this.setState(Handshake.Held);
      Atomics.wait(this.state, 0, Handshake.Held);
      return;
    }
    if (this.abandon) writeSync(2, '\nA callback is busy and cannot be stopped. Ctrl-\\ quits.\n');
    this.setState(Handshake.Idle);
  }

  private setState(state: Handshake): void {
    Atomics.store(this.state, 0, state);
    Atomics.notify(this.state, 0);
  }
}
