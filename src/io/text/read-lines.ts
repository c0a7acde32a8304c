import type { OpenFile } from '../fs/open-file';
import type { SourceOf } from '../source';
import { lineRange } from './boundaries';
import { TextFile } from './text-file';
import { TextReader, type RecordSyntax } from './text-reader';

const CR = 13;
const LF = 10;

export function* readLines(file: OpenFile, source: SourceOf<'text'>): Generator<string[]> {
  const text = new TextFile(file, source.encoding, false);
  const range = lineRange(text, source.delimiter);
  if (!range) return;
  const reader = new TextReader(text, range);
  yield* source.delimiter ? delimitedBatches(reader, source.delimiter) : lineBatches(reader);
}

/** Only LF, CRLF and CR end a line: U+2028 and its like are text. */
export const LINES: RecordSyntax = {
  endFinder: () => (piece) => {
    const lf = piece.indexOf('\n');
    const cr = (lf < 0 ? piece : piece.slice(0, lf)).indexOf('\r');
    if (cr >= 0 && cr + 1 !== lf) return cr + 1;
    return lf < 0 ? -1 : lf + 1;
  },
  terminatorLength(line) {
    const last = line.charCodeAt(line.length - 1);
    if (last === LF) return line.charCodeAt(line.length - 2) === CR ? 2 : 1;
    return last === CR ? 1 : 0;
  },
  hint: 'If its records do not end at line ends, pass their delimiter to textFile. ',
};

export function* lineBatches(reader: TextReader): Generator<string[]> {
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const lines: string[] = [];
    const used = chunk.includes('\r') ? splitMixed(chunk, lines) : splitAt('\n', chunk, lines);
    yield* withLast(lines, chunk.slice(used), reader, LINES);
  }
}

function* delimitedBatches(reader: TextReader, delimiter: string): Generator<string[]> {
  let terminated = false;
  const syntax: RecordSyntax = {
    endFinder() {
      let tail = '';
      return (piece) => {
        const found = (tail + piece).indexOf(delimiter);
        terminated = found >= 0;
        if (terminated) return found + delimiter.length - tail.length;
        tail = delimiter.length > 1 ? (tail + piece).slice(1 - delimiter.length) : '';
        return -1;
      };
    },
    terminatorLength: () => (terminated ? delimiter.length : 0),
    hint: 'Check the delimiter. ',
  };
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const records: string[] = [];
    yield* withLast(records, chunk.slice(splitAt(delimiter, chunk, records)), reader, syntax);
  }
}

/** A chunk's records, and the one that starts with its `rest`. */
function* withLast(records: string[], rest: string, reader: TextReader, syntax: RecordSyntax) {
  try {
    if (rest) {
      const record = reader.completeRecord(rest, syntax);
      records.push(record.slice(0, record.length - syntax.terminatorLength(record)));
    }
  } finally {
    // What came before any damage is kept, if damage is being ignored.
    yield records;
  }
}

/** Returns how much of the chunk was used. */
function splitAt(delimiter: string, chunk: string, records: string[]): number {
  let start = 0;
  for (let end; (end = chunk.indexOf(delimiter, start)) >= 0; start = end + delimiter.length) {
    records.push(chunk.slice(start, end));
  }
  return start;
}

function splitMixed(chunk: string, lines: string[]): number {
  let start = 0;
  let cr = chunk.indexOf('\r');
  let lf = chunk.indexOf('\n');
  while (cr >= 0 || lf >= 0) {
    const atCr = cr >= 0 && (lf < 0 || cr < lf);
    lines.push(chunk.slice(start, atCr ? cr : lf));
    start = (atCr && cr + 1 !== lf ? cr : lf) + 1;
    if (atCr) cr = chunk.indexOf('\r', start);
    if (lf >= 0 && lf < start) lf = chunk.indexOf('\n', start);
  }
  return start;
}
