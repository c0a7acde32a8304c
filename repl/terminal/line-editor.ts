import { CONTINUATION } from '../entry/lines';
import type { Completions, Input } from '../input';
import { Palette } from './colours';
import { openString } from './highlight';
import type { History } from './history';
import { HistorySearch, HistoryWalk } from './history-search';
import { Keyboard, type Key } from './keyboard';
import { freshLine, inColumns, Screen } from './screen';
import { TextBuffer } from './text-buffer';

interface Language {
  isIncomplete(text: string): Promise<boolean>;
  complete(before: string): Promise<Completions>;
}

type Place = 'left' | 'right' | 'wordLeft' | 'wordRight' | 'lineStart' | 'lineEnd';

function keys(table: Partial<Record<Place, string>>): Map<string, Place> {
  const places = Object.entries(table) as [Place, string][];
  return new Map(places.flatMap(([place, names]) => names.split(' ').map((key) => [key, place])));
}

const MOVES = keys({
  left: 'left ctrl-b',
  right: 'right ctrl-f',
  wordLeft: 'ctrl-left alt-left alt-b',
  wordRight: 'ctrl-right alt-right alt-f',
  lineStart: 'home ctrl-a',
  lineEnd: 'end ctrl-e',
});
const DELETIONS = keys({ left: 'backspace', right: 'delete ctrl-d' });
const CUTS = keys({
  wordLeft: 'ctrl-w alt-backspace',
  wordRight: 'alt-d ctrl-delete',
  lineStart: 'ctrl-u',
  lineEnd: 'ctrl-k',
});

const INDENT = '  ';
const MENU_ROWS = 10;

function commonStart(words: string[]): string {
  const [first, last] = [[...words[0]], [...words.at(-1)!]];
  const differs = first.findIndex((character, index) => character !== last[index]);
  return (differs < 0 ? first : first.slice(0, differs)).join('');
}

/** A pasted transcript keeps only what was typed in it. */
function withoutPrompts(pasted: string): string {
  if (!pasted.startsWith('spark> ')) return pasted;
  return [...pasted.matchAll(/^(?:spark>| {5}\|) (.*)$/gm)].map(([, line]) => line).join('\n');
}

/** Edits a whole entry, of any number of lines, in a terminal. */
export class LineEditor implements Input {
  private readonly keyboard = new Keyboard(process.stdin);
  private readonly screen = new Screen(process.stdout, new Palette(process.stdout));
  private readonly buffer = new TextBuffer();
  private footer: string[] = [];
  private search: HistorySearch | undefined;
  private walk: HistoryWalk | undefined;
  private clipboard = '';
  private editing = false;

  constructor(
    private readonly history: History,
    private readonly language: Language,
  ) {
    process.stdout.on('resize', () => this.editing && this.draw());
    process.on('exit', () => this.editing && this.setEditing(false));
    for (const stream of [process.stdout, process.stderr]) {
      if (stream.isTTY) this.printAbovePrompt(stream);
    }
  }

  read(): Promise<string | undefined> {
    return this.edit(false);
  }

  readBlock(): Promise<string | undefined> {
    return this.edit(true);
  }

  private async edit(block: boolean): Promise<string | undefined> {
    const { buffer, keyboard, screen } = this;
    buffer.set('');
    this.setEditing(true);
    try {
      for (;;) {
        if (!keyboard.busy) this.draw();
        const key = await keyboard.next();
        this.footer = [];
        if (this.search?.press(key)) continue;
        this.search = undefined;
        if (key.name === 'end-of-input') return undefined;
        if (key.name === 'ctrl-c') {
          if (!block && buffer.text === '') this.footer = ['To leave, press Ctrl-D or type :quit.'];
          else screen.finish(buffer.text, '^C');
          if (block) return undefined;
          buffer.set('');
        } else if (key.name === 'ctrl-d' && (block || buffer.text === '')) {
          screen.finish(buffer.text.trimEnd());
          return block ? buffer.text : undefined;
        } else if (key.name === 'enter' && !block && (await this.isFinished())) {
          screen.finish(buffer.text.trimEnd());
          return buffer.text.trimEnd();
        } else {
          await this.press(key);
        }
      }
    } finally {
      this.walk = undefined;
      this.setEditing(false);
    }
  }

  private async isFinished(): Promise<boolean> {
    const { buffer, keyboard } = this;
    if (buffer.text.trim() === '') return true;
    // Two empty lines give up on an entry that will not close, and show what is wrong with it.
    const givenUp = !keyboard.busy && /\n *\n *$/.test(buffer.text) && !openString(buffer.text);
    if (!givenUp && (await this.language.isIncomplete(buffer.text))) return false;
    return !CONTINUATION.test(keyboard.ahead.replace(/^(\s*\/\/.*)+/, ''));
  }

  private async press({ name, text }: Key): Promise<void> {
    const { buffer } = this;
    const line = buffer.before.slice(buffer.lineStart());
    if (['up', 'down', 'ctrl-p', 'ctrl-n'].includes(name)) {
      return this.moveVertically(name === 'up' || name === 'ctrl-p' ? -1 : 1);
    }
    this.walk = undefined;
    if (MOVES.has(name)) buffer.cursor = buffer[MOVES.get(name)!]();
    else if (DELETIONS.has(name)) buffer.cutTo(buffer[DELETIONS.get(name)!]());
    else if (CUTS.has(name)) this.clipboard = buffer.cutTo(buffer[CUTS.get(name)!]());
    else if (name === 'ctrl-y') buffer.insert(this.clipboard);
    else if (name === 'paste') buffer.insert(withoutPrompts(text));
    else if (name === 'text') this.type(text, line);
    else if (name === 'enter' || name === 'alt-enter') this.breakLine(line);
    else if (name === 'tab' && line.trim() === '') buffer.insert(INDENT);
    else if (name === 'tab') await this.complete();
    else if (name === 'ctrl-r') this.search = new HistorySearch(this.history, buffer);
    else if (name === 'ctrl-l') this.screen.write('\x1b[H\x1b[2J');
    else if (name === 'ctrl-z') this.suspend();
  }

  private type(text: string, line: string): void {
    const { buffer } = this;
    const closes = ')]}'.includes(text) && line.trim() === '' && line.endsWith(INDENT);
    if (closes && !openString(buffer.before)) buffer.cutTo(buffer.cursor - INDENT.length);
    buffer.insert(text);
  }

  private breakLine(line: string): void {
    // Pasted lines bring their own indentation, and in a template it would change the text.
    if (this.keyboard.busy || openString(this.buffer.before)) return this.buffer.insert('\n');
    const deeper = /([{[(]|=>)\s*$/.test(line) ? INDENT : '';
    this.buffer.insert(`\n${/^\s*/.exec(line)![0]}${deeper}`);
  }

  private moveVertically(direction: -1 | 1): void {
    // Until a recalled entry is edited or moved in, the arrows go on through the history.
    const position = this.walk ? undefined : this.buffer.lineAway(direction);
    if (position !== undefined) this.buffer.cursor = position;
    else (this.walk ??= new HistoryWalk(this.history, this.buffer)).step(direction);
  }

  private async complete(): Promise<void> {
    const { word, candidates } = await this.language.complete(this.buffer.before);
    if (candidates.length === 0) return;
    const sorted = [...new Set(candidates)].sort();
    this.buffer.insert(commonStart(sorted).slice(word.length));
    if (sorted.length > 1) this.footer = inColumns(sorted, this.screen.columns - 1, MENU_ROWS);
  }

  private suspend(): void {
    this.screen.finish(this.buffer.text);
    this.setEditing(false);
    // The whole group stops, as it would outside raw mode; the call returns once it is resumed.
    process.kill(0, 'SIGTSTP');
    this.setEditing(true);
  }

  private setEditing(editing: boolean): void {
    this.editing = editing;
    this.keyboard.listen(editing);
    // The terminal then marks pasted text, so that its line ends do not run it.
    this.screen.write(editing ? `\x1b[?2004h${freshLine(process.stdout)}` : '\x1b[?2004l');
  }

  private draw(): void {
    const footer = this.search ? [this.search.status] : this.footer;
    this.screen.draw(this.buffer.text, this.buffer.cursor, footer);
  }

  /** Keeps what a timer or a promise prints from landing in the text being edited. */
  private printAbovePrompt(stream: NodeJS.WriteStream): void {
    const write = stream.write;
    stream.write = (...args: unknown[]): boolean => {
      if (!this.editing) return Reflect.apply(write, stream, args);
      this.screen.erase();
      const flushed = Reflect.apply(write, stream, args);
      this.screen.write(freshLine(stream));
      this.draw();
      return flushed;
    };
  }
}
