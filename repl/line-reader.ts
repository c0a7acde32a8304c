import { createInterface } from 'node:readline';
import { takeEntry, type Lines } from './entry/splitter';
import type { Input } from './input';
import { MORE, PROMPT } from './terminal/screen';

/** How long a pipe that stays open gets to continue a statement that looks complete. */
const PIPE_PATIENCE_MS = 1000;

/** Reads whole lines: from a pipe, or with `prompts` from a terminal that cannot be drawn on. */
export class LineReader implements Input, Lines {
  private readonly lines: string[] = [];
  private ended = false;
  private wake: (() => void) | undefined;

  constructor(private readonly prompts: boolean) {
    createInterface({ input: process.stdin, terminal: false, crlfDelay: Infinity })
      .on('line', (line) => {
        this.lines.push(line.replace(/^\uFEFF/, ''));
        this.wake?.();
      })
      .on('close', () => {
        this.ended = true;
        this.wake?.();
      });
  }

  async read(): Promise<string | undefined> {
    return (await takeEntry(this))?.join('\n');
  }

  /** A pipe has no Ctrl-D but its end, so the character itself ends the block too. */
  async readBlock(): Promise<string> {
    const block: string[] = [];
    for (let line; (line = await this.peek(0)) !== undefined; block.push(line)) {
      this.drop(1);
      if (line.trim() === '\x04' || line.trim() === ':end') break;
    }
    return block.join('\n');
  }

  async peek(ahead: number, optional = false): Promise<string | undefined> {
    if (ahead < this.lines.length || this.ended) return this.lines[ahead];
    if (this.prompts && !optional) process.stdout.write(ahead === 0 ? PROMPT : MORE);
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      this.wake = wake;
      if (optional) timer = setTimeout(wake, this.prompts ? 10 : PIPE_PATIENCE_MS);
    });
    clearTimeout(timer);
    return this.lines[ahead];
  }

  drop(count: number): void {
    this.lines.splice(0, count);
  }
}
