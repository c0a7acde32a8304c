interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Edits generated code within its lines, and moves its source map along. */
export class ScriptEditor {
  private readonly edits: Edit[] = [];

  constructor(private readonly code: string) {}

  replace(start: number, end: number, text: string): void {
    // Line ends stay, so that only columns move.
    const lineEnds = this.code.slice(start, end).replace(/[^\n]/g, '');
    this.edits.push({ start, end, text: text + lineEnds });
  }

  /** Text inserted at one position appears in the order of the calls. */
  insert(at: number, text: string): void {
    this.replace(at, at, text);
  }

  toString(): string {
    let edited = '';
    let copied = 0;
    for (const { start, end, text } of this.sorted()) {
      edited += this.code.slice(copied, start) + text;
      copied = end;
    }
    return edited + this.code.slice(copied);
  }

  /** The map of the edited code below one line of wrapper, to a source that begins at `line`. */
  sourceMap(original: string, source: string, line: number): object {
    const { TraceMap, decodedMappings } =
      require('@jridgewell/trace-mapping') as typeof import('@jridgewell/trace-mapping');
    const lines = this.code.split('\n');
    let lineStart = 0;
    const mappings = decodedMappings(new TraceMap(original)).map((segments, index) => {
      const from = lineStart;
      lineStart += lines[index].length + 1;
      const edits = this.edits.filter(({ start, end }) => start >= from && end < lineStart);
      return segments.map(([column, , sourceLine = 0, sourceColumn = 0]) => {
        const before = edits.filter(({ end }) => end <= from + column);
        const shift = before.reduce(
          (sum, edit) => sum + edit.text.length - edit.end + edit.start,
          0,
        );
        return [column + shift, 0, sourceLine + line - 1, sourceColumn];
      });
    });
    return { version: 3, sources: [source], names: [], mappings: [[], ...mappings] };
  }

  private sorted(): Edit[] {
    return this.edits.sort((a, b) => a.start - b.start || a.end - b.end);
  }
}
