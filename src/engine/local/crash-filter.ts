import { print } from '../processes/blocking-io';

const CRASH_START = /\n?(<--- Last few GCs --->|FATAL ERROR: |#\n# Fatal )/;
const OUT_OF_MEMORY = /out of memory|Last few GCs|invalid (array length|size|table size)|\bOOM\b/i;
const MAX_HELD = 64 * 1024;

/** Passes an executor's stderr on, but for the page that V8 prints when it runs out of heap. */
export class CrashFilter {
  private held = '';

  push(chunk: Buffer): void {
    const text = chunk.toString('latin1');
    const start = this.held ? 0 : text.search(CRASH_START);
    if (start === -1) return print(2, chunk);
    print(2, chunk.subarray(0, start));
    this.held += text.slice(start);
    if (this.held.length > MAX_HELD) this.flush();
  }

  /** The executor lives, so the page was that of a program it ran. */
  flush(): void {
    if (this.held) print(2, Buffer.from(this.held, 'latin1'));
    this.held = '';
  }

  /** The executor has died. Returns whether that was for want of memory. */
  end(): boolean {
    if (OUT_OF_MEMORY.test(this.held)) return true;
    this.flush();
    return false;
  }
}
