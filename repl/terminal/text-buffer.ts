import { clip, graphemes, widthOf } from './text-width';

/** The text being edited, and the places its cursor can go. */
export class TextBuffer {
  text = '';
  cursor = 0;

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get after(): string {
    return this.text.slice(this.cursor);
  }

  set(text: string, cursor = text.length): void {
    this.text = text;
    this.cursor = cursor;
  }

  insert(text: string): void {
    this.set(this.before + text + this.after, this.cursor + text.length);
  }

  /** Removes and returns the text between the cursor and a position. */
  cutTo(position: number): string {
    const [start, end] = [Math.min(position, this.cursor), Math.max(position, this.cursor)];
    const cut = this.text.slice(start, end);
    this.set(this.text.slice(0, start) + this.text.slice(end), start);
    return cut;
  }

  left(): number {
    return this.cursor - (graphemes(this.before.slice(-32)).at(-1)?.length ?? 0);
  }

  right(): number {
    return this.cursor + (graphemes(this.after.slice(0, 32))[0]?.length ?? 0);
  }

  wordLeft(): number {
    return this.before.search(/[\p{ID_Continue}$]*[^\p{ID_Continue}$]*$/u);
  }

  wordRight(): number {
    return this.cursor + /^[^\p{ID_Continue}$]*[\p{ID_Continue}$]*/u.exec(this.after)![0].length;
  }

  lineStart(from = this.cursor): number {
    return this.text.slice(0, from).lastIndexOf('\n') + 1;
  }

  lineEnd(from = this.cursor): number {
    const end = this.text.indexOf('\n', from);
    return end < 0 ? this.text.length : end;
  }

  /** The same column in the line above (-1) or below (1), if there is such a line. */
  lineAway(direction: -1 | 1): number | undefined {
    const inLine = direction < 0 ? this.lineStart() - 1 : this.lineEnd() + 1;
    if (inLine < 0 || inLine > this.text.length) return undefined;
    const start = this.lineStart(inLine);
    const column = widthOf(this.text.slice(this.lineStart(), this.cursor));
    return start + clip(this.text.slice(start, this.lineEnd(inLine)), column).length;
  }
}
