import { parentPort, workerData } from 'node:worker_threads';
import { EntryChecker } from './entry-checker';
import { Project } from './project';
import type { Request, Response } from './protocol';

/** The type thread. */
export function main(): void {
  const checker = new EntryChecker(new Project(process.cwd(), workerData));
  // The first check parses the libraries. Doing it now makes every answer a quick one.
  checker.check({ source: 'sc.range(1).map((n) => [n, n]).collect()' }, 'result');
  parentPort!.on('message', ({ id, method, args }: Request) => {
    const response: Response = { id };
    try {
      response.value = Reflect.apply(checker[method], checker, args);
    } catch {
      // The compiler overflows its stack on some code that runs well.
    }
    parentPort!.postMessage(response);
  });
}
