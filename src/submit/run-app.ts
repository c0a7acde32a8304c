import { SparkError } from '../base/errors';
import type { Program } from './compile/program';
import type { Libraries } from './libraries/libraries';
import { displayPath } from '../base/local-paths';
import { runProgram } from './modules';
import { fail } from './output';

// The status that Node gives the same fault.
const UNSETTLED_AWAIT = 13;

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
