import { relative } from 'node:path';
import { messageOf } from '../src/base/errors';
import { formatError } from '../src/submit/index';
import type { Entry, Problem } from './entry/entry';
import { cutShort, formatValue, visibleWidth } from './format-value';
import { Palette } from './terminal/colours';
import { freshLine } from './terminal/screen';
import { clip, widthOf } from './terminal/text-width';

const MAX_TYPE_LENGTH = 200;
const PIPE_COLUMNS = 100;

/** All that the shell prints. Results go to stdout, and problems to stderr. */
export class Display {
  readonly out = new Palette(process.stdout);
  private readonly err = new Palette(process.stderr);

  get columns(): number {
    return process.stdout.columns || PIPE_COLUMNS;
  }

  print(text: string): void {
    process.stdout.write(`${text}\n`);
  }

  /** `res0: number = 15`. Until types are loaded, only a primitive's is shown. */
  value(name: string, type: string | undefined, value: unknown): void {
    if (Object(value) !== value) type ??= value === null ? 'null' : typeof value;
    if (type && type.length > MAX_TYPE_LENGTH) type = `${type.slice(0, MAX_TYPE_LENGTH)}…`;
    const label = this.out.paint('bold', name) + (type ? `: ${this.out.paint('cyan', type)}` : '');
    const layout = {
      columns: this.columns,
      used: visibleWidth(label) + 2,
      colors: this.out.enabled,
    };
    try {
      this.print(`${label} =${formatValue(value, layout)}`);
    } catch (error) {
      this.print(`${label} = <cannot be shown: ${messageOf(error)}>`);
    }
  }

  defined(what: string, name: string): void {
    this.print(`${what} ${this.out.paint('bold', name)}`);
  }

  /** A message, over the line that it is about. */
  problem(severity: 'error' | 'warning', entry: Entry, { message, start, length }: Problem): void {
    const before = entry.source.slice(0, start).split('\n');
    const column = before.at(-1)!.length;
    const from = Math.max(0, column - Math.floor(this.columns / 2));
    const line = entry.source.split('\n')[before.length - 1].replaceAll('\t', ' ');
    const file = entry.origin ? relative(process.cwd(), entry.origin.file) : '<console>';
    const place = `${file}:${(entry.origin?.line ?? 1) + before.length - 1}`;
    const colour = severity === 'error' ? 'red' : 'yellow';
    const offset = line.length + 4 < this.columns ? 0 : from;
    const indent = widthOf(line.slice(offset, column));
    const marked = clip(line.slice(column, column + length), this.columns - 4 - indent);
    process.stderr.write(
      `${place}: ${this.err.paint(colour, `${severity}:`)} ${message}\n` +
        `  ${clip(line.slice(offset), this.columns - 4)}\n` +
        `  ${' '.repeat(indent)}${this.err.paint(colour, '^'.repeat(widthOf(marked) || 1))}\n`,
    );
  }

  error(error: unknown, prefix = ''): void {
    let text: string;
    try {
      // The entry's own first line is just above, and needs no pointing at.
      text = formatError(error).replace(/\n {4}at <console>:1:\d+$/, '');
    } catch {
      text = 'Something was thrown that cannot be printed.';
    }
    const [first, ...rest] = cutShort(
      prefix + (prefix ? text.replace(/^Uncaught /, '') : text),
    ).split('\n');
    // The terminal may have echoed ^C.
    const start =
      process.stderr.isTTY && process.env.TERM !== 'dumb' ? freshLine(process.stderr) : '';
    process.stderr.write(`${start}${[this.err.paint('red', first), ...rest].join('\n')}\n`);
  }
}
