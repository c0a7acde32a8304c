interface Range {
  readonly start: number;
  readonly end: number;
}

interface Edit extends Range {
  readonly text: string;
  /** Orders edits at one offset, so that wrappers nest. */
  readonly rank: readonly [phase: number, reach: number, sequence: number];
}

/** Changes to a text, by the offsets of the original. */
export class Edits {
  private readonly edits: Edit[] = [];

  /** `open` and `close` go around everything that is inserted. */
  constructor(
    private readonly open = '',
    private readonly close = '',
  ) {}

  insert(offset: number, text: string): void {
    this.add(offset, offset, this.open + text + this.close, 1, 0, 1);
  }

  /** Of two wrappers of one range, the earlier is the outer. */
  wrap({ start, end }: Range, before: string, after: string): void {
    if (before) this.add(start, start, this.open + before + this.close, 2, -end, 1);
    this.add(end, end, this.open + after + this.close, 0, -start, -1);
  }

  /** Other edits inside the range are dropped with it. */
  replace({ start, end }: Range, text: string): void {
    this.add(start, end, text, 3, -end, 1);
  }

  apply(text: string): string {
    let result = '';
    let copied = 0;
    for (const edit of this.inOrder()) {
      result += text.slice(copied, edit.start) + edit.text;
      copied = edit.end;
    }
    return result + text.slice(copied);
  }

  /** Where an offset of the edited text was in the original. */
  originalOffset(offset: number): number {
    let shift = 0;
    for (const { start, end, text } of this.inOrder()) {
      if (offset < start + shift) break;
      if (offset < start + shift + text.length) return start;
      shift += text.length - (end - start);
    }
    return offset - shift;
  }

  private add(
    start: number,
    end: number,
    text: string,
    phase: number,
    reach: number,
    direction: number,
  ): void {
    this.edits.push({ start, end, text, rank: [phase, reach, direction * this.edits.length] });
  }

  private inOrder(): Edit[] {
    let reached = 0;
    return this.edits
      .toSorted(
        (a, b) =>
          a.start - b.start ||
          a.rank[0] - b.rank[0] ||
          a.rank[1] - b.rank[1] ||
          a.rank[2] - b.rank[2],
      )
      .filter((edit) => edit.start >= reached && (reached = edit.end) >= 0);
  }
}

const LINE_END = /\r\n|[\n\r\u2028\u2029]/g;

/** Lines and columns count from 0. */
export function offsetAt(text: string, line: number, column: number): number {
  LINE_END.lastIndex = 0;
  for (let passed = 0; passed < line; passed++) if (!LINE_END.test(text)) return text.length;
  return LINE_END.lastIndex + column;
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(LINE_END);
  return { line: lines.length - 1, column: lines[lines.length - 1].length };
}
