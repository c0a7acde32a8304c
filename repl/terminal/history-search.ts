import type { History } from './history';
import type { Key } from './keyboard';
import type { TextBuffer } from './text-buffer';

/** Up and Down: steps through the entries that begin with what was typed. */
export class HistoryWalk {
  private index: number;
  private readonly typed: string;

  constructor(
    private readonly history: History,
    private readonly buffer: TextBuffer,
  ) {
    this.index = history.entries.length;
    this.typed = buffer.text;
  }

  step(direction: -1 | 1): void {
    const { history, buffer, typed } = this;
    const matches = (entry: string): boolean => entry.startsWith(typed) && entry !== buffer.text;
    const found = history.find(this.index, direction, matches);
    if (found === undefined && direction < 0) return;
    this.index = found ?? history.entries.length;
    buffer.set(history.entries[this.index] ?? typed);
  }
}

/** Ctrl-R: finds the entries that contain what is being typed. */
export class HistorySearch {
  private query = '';
  private index: number;
  private failed = false;
  private readonly typed: string;

  constructor(
    private readonly history: History,
    private readonly buffer: TextBuffer,
  ) {
    this.index = history.entries.length;
    this.typed = buffer.text;
  }

  get status(): string {
    return `${this.failed ? 'no match for' : 'search history'}: ${this.query}`;
  }

  /** Returns false for a key that ends the search, and then has its usual meaning. */
  press({ name, text }: Key): boolean {
    if (name === 'ctrl-r' || name === 'ctrl-s') {
      this.seek(this.index, name === 'ctrl-r' ? -1 : 1, this.buffer.text);
    } else if (name === 'text' || name === 'paste') {
      this.query += text.replace(/\s/g, ' ');
      this.seek(Math.min(this.index + 1, this.history.entries.length), -1);
    } else if (name === 'backspace') {
      this.query = [...this.query].slice(0, -1).join('');
      this.seek(this.history.entries.length, -1);
    } else {
      if (name === 'ctrl-g') this.buffer.set(this.typed);
      return false;
    }
    return true;
  }

  private seek(from: number, direction: -1 | 1, except?: string): void {
    const { history, query } = this;
    const found = history.find(
      from,
      direction,
      (entry) => entry.includes(query) && entry !== except,
    );
    this.failed = found === undefined;
    if (found === undefined) return;
    this.index = found;
    this.buffer.set(history.entries[found], history.entries[found].indexOf(query));
  }
}
