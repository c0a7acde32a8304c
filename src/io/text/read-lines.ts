import type { OpenFile } from '../fs/open-file';
import type { Scan, ScannedBatch } from '../scan/scan';
import type { SourceOf } from '../source';
import { lineRange } from './boundaries';
import { TextFile } from './text-file';
import { TextReader, type RecordSyntax } from './text-reader';

const CR = 13;
const LF = 10;

export function* readLines(
  file: OpenFile,
  source: SourceOf<'text'>,
  scan?: Scan,
): Generator<string[] | ScannedBatch> {
  const text = new TextFile(file, source.encoding, false);
  const range = lineRange(text, source.delimiter);
  if (!range) return;
  const reader = new TextReader(text, range);
  if (source.delimiter) return yield* delimitedBatches(reader, source.delimiter);
  if (scan) yield* scannedLines(reader, scan);
  yield* lineBatches(reader);
}

/** Goes on for as long as the loop wants them. */
function* scannedLines(reader: TextReader, scan: Scan): Generator<ScannedBatch> {
  const { ChunkLines, LINES_SHAPE } =
    require('../scan/scan-lines') as typeof import('../scan/scan-lines');
  const region = scan.wants(LINES_SHAPE) && scan.region();
  for (let chunk; region && scan.wants(LINES_SHAPE) && (chunk = reader.next()) !== undefined;) {
    const lines = new ChunkLines(chunk, region);
    let last: string | undefined;
    try {
      last = completed(lines.rest, reader, LINES);
    } finally {
      yield* lines.batches(last);
    }
  }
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

/** The record that starts with the `rest` of a chunk, if there is one, without its terminator. */
export function completed(
  rest: string,
  reader: TextReader,
  syntax: RecordSyntax,
): string | undefined {
  if (!rest) return undefined;
  const record = reader.completeRecord(rest, syntax);
  return record.slice(0, record.length - syntax.terminatorLength(record));
}

/** A chunk's records, and the one that starts with its `rest`. */
function* withLast(records: string[], rest: string, reader: TextReader, syntax: RecordSyntax) {
  try {
    if (rest) records.push(completed(rest, reader, syntax)!);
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
