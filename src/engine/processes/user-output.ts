import { Writable } from 'node:stream';
import { print } from './blocking-io';

/**
 * Makes what tasks print reach the driver's stdout and stderr before the call returns. Node would
 * queue it behind a slow pipe, and the job could end, or the executor be stopped, before it left.
 */
export function printSynchronously(stderrFd: number): void {
  for (const [name, fd] of [
    ['stdout', 1],
    ['stderr', stderrFd],
  ] as const) {
    let stream: Writable | undefined;
    const get = (): Writable => (stream ??= blockingStream(fd));
    Object.defineProperty(process, name, { get, configurable: true, enumerable: true });
  }
  // Or the console passes a callback with each line, and they pile up until the task ends.
  Reflect.set(console, '_ignoreErrors', false);
}

function blockingStream(fd: number): Writable {
  const tty = require('node:tty') as typeof import('node:tty');
  const { getColorDepth, hasColors } = tty.WriteStream.prototype;
  // The stream's own write() keeps state, which an interrupt would leave stuck in mid-write.
  function write(chunk: string | Uint8Array, encoding?: unknown, callback?: unknown): boolean {
    const charset = typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8';
    print(fd, chunk instanceof Uint8Array ? chunk : Buffer.from(chunk, charset));
    const done = callback ?? encoding;
    if (typeof done === 'function') process.nextTick(done);
    return true;
  }
  const end = (chunk?: unknown, ...rest: unknown[]): Writable => {
    if (typeof chunk === 'function') process.nextTick(chunk);
    else write((chunk ?? '') as string, ...rest);
    return stream;
  };
  const terminal = tty.isatty(fd) ? { isTTY: true, getColorDepth, hasColors } : {};
  const stream = Object.assign(new Writable(), { fd, write, end, ...terminal });
  return stream;
}
