import type { Worker } from 'node:worker_threads';
import { messageOf } from '../../src/base/errors';
import { packageFile } from '../../src/base/package-files';
import type { Libraries } from '../../src/submit/index';
import type { Request, Response, TypeLocations, TypeService } from './protocol';

/** The shell's side of the type thread. Once that has failed, every answer is `undefined`. */
export class TypeClient {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, (value: unknown) => void>();
  private nextId = 0;
  private answered = false;
  private failed = false;

  constructor(private readonly libraries: Libraries) {}

  /** Whether the compiler is up, so that an answer is worth waiting for. */
  get loaded(): boolean {
    return this.answered;
  }

  call<Method extends keyof TypeService>(
    method: Method,
    ...args: Parameters<TypeService[Method]>
  ): Promise<ReturnType<TypeService[Method]> | undefined> {
    if (this.failed) return Promise.resolve(undefined);
    this.worker ??= this.start();
    const request: Request = { id: this.nextId++, method, args };
    this.worker.ref();
    this.worker.postMessage(request);
    return new Promise((resolve) => this.waiting.set(request.id, resolve as (v: unknown) => void));
  }

  /** Starts the thread, or tells it of packages added since. */
  refresh(): void {
    void this.call('locate', this.locations());
  }

  private locations(): TypeLocations {
    return { paths: this.libraries.typePaths(), typeRoots: this.libraries.typeRoots() };
  }

  private start(): Worker {
    const threads = require('node:worker_threads') as typeof import('node:worker_threads');
    const worker = new threads.Worker(packageFile('dist', 'shell-types.js'), {
      workerData: this.locations(),
    });
    worker.on('message', ({ id, value }: Response) => {
      this.answered = true;
      this.waiting.get(id)?.(value);
      this.waiting.delete(id);
      if (this.waiting.size === 0) worker.unref();
    });
    worker.on('error', (error) => {
      process.stderr.write(`The shell goes on without types: ${messageOf(error).split('\n')[0]}\n`);
    });
    worker.on('exit', () => {
      this.failed = true;
      for (const resolve of this.waiting.values()) resolve(undefined);
      this.waiting.clear();
    });
    return worker;
  }
}
