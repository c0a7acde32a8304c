import type { Palette } from './colours';
import { highlight, stylesOf } from './highlight';
import { clip, graphemes, widthOf } from './text-width';

export const PROMPT = 'spark> ';
export const MORE = '     | ';

/** Moves to a fresh line only if the cursor is not at the start of one. */
export function freshLine(stream: NodeJS.WriteStream): string {
  return `${' '.repeat(stream.columns || 80)}\r\x1b[K`;
}

/** Draws the text being edited, over its last drawing. */
export class Screen {
  /** The stream's own `write`, which stays so while the editor intercepts other output. */
  readonly write: (text: string) => void;
  private cursorRow = 0;

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly palette: Palette,
  ) {
    this.write = stream.write.bind(stream);
  }

  get columns(): number {
    return Math.max(this.stream.columns || 80, PROMPT.length + 4);
  }

  draw(text: string, cursor: number, footer: string[]): void {
    const { rows, row, column } = this.layOut(text, cursor);
    for (const line of footer) rows.push(this.palette.paint('dim', clip(line, this.columns - 1)));
    // The cursor cannot go back above the top of the screen, so a tall entry shows a window.
    const height = this.stream.rows || 24;
    const top = Math.max(0, Math.min(row, rows.length - height));
    const shown = rows.slice(top, top + height);
    const below = shown.length - 1 - (row - top);
    const back = `${below > 0 ? `\x1b[${below}A` : ''}\x1b[${column + 1}G`;
    this.write(this.erasure() + shown.join('\n') + back);
    this.cursorRow = row - top;
  }

  erase(): void {
    this.write(this.erasure());
  }

  /** Leaves the whole text on the screen, in lines that the terminal wraps, so they copy well. */
  finish(text: string, suffix = ''): void {
    const lines = highlight(text.replaceAll('\t', '  '), this.palette).split('\n');
    const shown = lines.map((line, index) => this.prompt(index === 0) + line);
    this.write(`${this.erasure()}${shown.join('\n')}${suffix}\n`);
  }

  private prompt(first: boolean): string {
    return first ? this.palette.paint('blue', PROMPT) : this.palette.paint('dim', MORE);
  }

  private erasure(): string {
    // Erasing downwards from the top left corner makes some terminals save the screen first.
    const erasure = `${this.cursorRow > 0 ? `\x1b[${this.cursorRow}A` : ''}\x1b[2G\x1b[J\r\x1b[K`;
    this.cursorRow = 0;
    return erasure;
  }

  private layOut(text: string, cursor: number): { rows: string[]; row: number; column: number } {
    const styles = stylesOf(text);
    const rows = [this.prompt(true)];
    let place = { row: 0, column: 0 };
    let column = PROMPT.length;
    let index = 0;
    let run = { style: styles[0], text: '' };
    const flush = (): void => {
      rows[rows.length - 1] += this.palette.paint(run.style, run.text);
      run = { style: styles[index], text: '' };
    };
    // The empty piece at the end is where the cursor usually is.
    for (const grapheme of [...graphemes(text), '']) {
      const shown = grapheme === '\t' ? '  ' : grapheme.replace('\n', '');
      const width = widthOf(shown);
      const wraps = column + width >= this.columns;
      if (wraps || shown === '' || styles[index] !== run.style) flush();
      if (wraps) {
        rows.push('');
        column = 0;
      }
      if (index <= cursor) place = { row: rows.length - 1, column };
      run.text += shown;
      column += width;
      index += grapheme.length;
      if (grapheme === '\n') {
        rows.push(this.prompt(false));
        column = MORE.length;
      }
    }
    return { rows, ...place };
  }
}

/** Words in as many columns as fit, read downwards. */
export function inColumns(words: string[], columns: number, maxRows: number): string[] {
  const width = words.reduce((widest, word) => Math.max(widest, widthOf(word)), 0) + 2;
  const perRow = Math.max(1, Math.floor(columns / width));
  const shown = words.slice(0, perRow * maxRows);
  const rows = new Array<string>(Math.ceil(shown.length / perRow)).fill('');
  shown.forEach((word, index) => {
    rows[index % rows.length] += word + ' '.repeat(width - widthOf(word));
  });
  if (shown.length < words.length) rows.push(`… and ${words.length - shown.length} more`);
  return rows.map((row) => row.trimEnd());
}
