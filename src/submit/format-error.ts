import { inspect, types } from 'node:util';
import { SparkError } from '../base/errors';
import { mapStack } from '../closure';

const MOST_CAUSES = 5;
const MOST_FRAMES = 10;
const FRAME = /^\s+at /;
// Node's own frames, and those of the code that the compiler adds around the user's.
const NOT_THE_USERS =
  /[( ]node:|<stdin>|\brequired:|\((<anonymous>|line unknown)\)$|\.\d+\.js:\d+:\d+\)?$/;

function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

function userFrames(error: Error): string[] {
  const stack = String(error.stack ?? '');
  // A message may hold lines that look like frames.
  const messageAt = error.message ? stack.indexOf(error.message) : -1;
  const frames = stack.slice(messageAt < 0 ? 0 : messageAt + error.message.length).split('\n');
  const mapped = mapStack([error.name, ...frames.filter((line) => FRAME.test(line))].join('\n'));
  return mapped.split('\n').filter((line) => FRAME.test(line) && !NOT_THE_USERS.test(line));
}

function describe(error: unknown, depth: number): string {
  if (!isError(error)) return depth === 0 ? `Uncaught ${inspect(error)}` : inspect(error);
  const frames = userFrames(error);
  // Its message is complete, causes included: only the user's line is missing.
  if (error instanceof SparkError) return [error.message, ...frames.slice(0, 1)].join('\n');

  const name = error.name === 'Error' ? error.constructor.name || error.name : error.name;
  const lines = [
    error.message ? `${name}: ${error.message}` : name,
    ...frames.slice(0, MOST_FRAMES),
  ];
  const causes = error instanceof AggregateError ? error.errors.slice(0, MOST_CAUSES) : [];
  if (error.cause !== undefined) causes.push(error.cause);
  if (depth < MOST_CAUSES)
    lines.push(...causes.map((cause) => `Caused by: ${describe(cause, depth + 1)}`));
  return lines.join('\n');
}

/** What was thrown, as the user should see it: short, and by the lines of their own files. */
export function formatError(error: unknown): string {
  return describe(error, 0);
}
