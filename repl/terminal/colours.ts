import type { ChalkInstance } from 'chalk';

export type Style = 'bold' | 'dim' | 'red' | 'yellow' | 'green' | 'cyan' | 'blue' | 'magenta';

let chalk: ChalkInstance | undefined;

/** Colours text for one stream: never in a pipe, or under NO_COLOR. */
export class Palette {
  readonly enabled: boolean;

  constructor(stream: NodeJS.WriteStream) {
    const { NO_COLOR, TERM } = process.env;
    this.enabled = Boolean(stream.isTTY) && !NO_COLOR && TERM !== 'dumb';
  }

  paint(style: Style | undefined, text: string): string {
    if (!this.enabled || !style) return text;
    chalk ??= new (require('chalk') as typeof import('chalk')).Chalk({ level: 1 });
    return chalk[style](text);
  }
}
