import { readSync, writeSync } from 'node:fs';
import { errorCode } from '../../base/errors';

const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** Writes all of `bytes`, even to a full pipe that another process has made non-blocking. */
export function writeFully(fd: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written, Math.min(bytes.length - written, 2 ** 30));
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(sleeper, 0, 0, 1);
    }
  }
}

/** Writes to stdout or stderr. A reader that has gone, as `head` does, must not fail a job. */
export function print(fd: number, bytes: Uint8Array): void {
  try {
    writeFully(fd, bytes);
  } catch (error) {
    if (!['EPIPE', 'ECONNRESET', 'EBADF', 'EIO'].includes(errorCode(error) ?? '')) throw error;
  }
}

/** Fills `bytes` from a position in a file, or throws if the file is too short. */
export function readFully(fd: number, bytes: Uint8Array, position: number): void {
  for (let filled = 0; filled < bytes.length;) {
    const read = readSync(
      fd,
      bytes,
      filled,
      Math.min(bytes.length - filled, 2 ** 30),
      position + filled,
    );
    if (read === 0) throw new Error('it is cut short');
    filled += read;
  }
}

/** Signals a process and all that it started. It may be gone already. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-pid, signal);
  } catch {
    // Nothing is left to signal.
  }
}
