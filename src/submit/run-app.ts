import { SparkError } from '../base/errors';
import type { Program } from './compile/program';
import { formatError } from './format-error';
import type { Libraries } from './libraries/libraries';
import { displayPath } from './local-paths';
import { runProgram } from './modules';

// The status that Node gives the same fault.
const UNSETTLED_AWAIT = 13;

/** Node queues what a full pipe cannot take: an exit would lose it, and a job would hold it up. */
function writeThrough(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
  return stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, does not fail the app.
    if (error.code !== 'EPIPE') throw error;
  });
}

/** Opening a stream takes milliseconds, so each is set up only when it is first used. */
export function writeOutputThrough(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const { get: open, ...rest } = Object.getOwnPropertyDescriptor(
      process,
      name,
    ) as PropertyDescriptor;
    let stream: NodeJS.WriteStream | undefined;
    if (open)
      Object.defineProperty(process, name, {
        ...rest,
        get: () => (stream ??= writeThrough(open.call(process))),
      });
  }
}

let verbose = false;

/** Makes a failure print the error as Node would too, with the frames of spark-ts itself. */
export function failVerbosely(): void {
  verbose = true;
}

export function fail(error: unknown): never {
  process.stderr.write(`${formatError(error)}\n`);
  if (verbose) console.error('\nIn full:', error);
  process.exit(1);
}

/** The function that --class names: an export, a member of one, or the `main` of either. */
function findMain(
  namespace: Record<string, unknown>,
  className: string,
  entry: string,
): (args: string[]) => unknown {
  let owner: unknown;
  let value: unknown = namespace;
  for (const name of className.split('.')) [owner, value] = [value, Object(value)[name]];
  if (typeof Object(value).main === 'function') [owner, value] = [value, Object(value).main];
  if (typeof value === 'function' && !/^class\b/.test(String(value))) return value.bind(owner);
  const problem =
    value === undefined
      ? `has no such export. It exports ${Object.keys(namespace).join(', ') || 'nothing'}`
      : 'exports it, but as neither a function nor something with a static main(args)';
  throw new SparkError(
    'MAIN_NOT_FOUND',
    `--class is ${className}, and ${displayPath(entry)} ${problem}.`,
  );
}

/** Runs the app as Node would run it, but with errors in the terms of its own source. */
export async function runApp(
  program: Program,
  libraries: Libraries,
  className: string | undefined,
  args: string[],
): Promise<void> {
  process.argv = [process.execPath, program.entry, ...args];
  process.on('uncaughtException', (error) => {
    const appHandlesIt = process.listenerCount('uncaughtException') > 1;
    if (!appHandlesIt) fail(error);
  });
  let drained = false;
  const noteDrained = () => (drained = true);
  const reportUnsettled = () => {
    if (!drained || process.exitCode !== undefined) return;
    process.stderr.write('The app ended while it awaited a promise that nothing can settle.\n');
    process.exitCode = UNSETTLED_AWAIT;
  };
  process.on('beforeExit', noteDrained).on('exit', reportUnsettled);
  try {
    const namespace = await runProgram(program, libraries, className === undefined);
    if (className !== undefined) await findMain(namespace, className, program.entry)(args);
  } catch (error) {
    // So that the app's own handler hears of it too.
    process.emit('uncaughtException', error as Error);
  } finally {
    process.off('beforeExit', noteDrained).off('exit', reportUnsettled);
  }
}
