import type { ScannedBatch } from '../scan/scan';
import type { RejectRecord } from '../text/bad-records';
import { LINES, completed, lineBatches } from '../text/read-lines';
import type { TextReader } from '../text/text-reader';
import { notJson } from './not-json';
import { parseJson } from './parse-json';
import type { JsonScanning } from './scanning';
import { ShapedParser } from './shapes';
import { ValueScanner } from './value-ends';

/** All that `parseJson` accepts and `JSON.parse` does not has one of these. */
const NOT_FINITE = /NaN|Infinity/;

interface Records {
  push(record: unknown): void;
}

export function* readJsonLines(
  reader: TextReader,
  reject: RejectRecord,
  scanning?: JsonScanning,
): Generator<unknown[] | ScannedBatch> {
  const parser = new LineParser(reader, reject);
  if (scanning) yield* scannedLines(reader, parser, scanning);
  for (const lines of lineBatches(reader)) {
    const records: unknown[] = [];
    for (let i = 0; i < lines.length; i++) parser.add(lines[i], i, records);
    parser.linesBefore += lines.length;
    yield records;
  }
}

/** Goes on for as long as the loop wants them. */
function* scannedLines(
  reader: TextReader,
  parser: LineParser,
  scanning: JsonScanning,
): Generator<ScannedBatch> {
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const scanned = scanning.lines(chunk);
    if (!scanned) return reader.pushBack(chunk);
    const { rows, lines } = scanned;
    let last: string | undefined;
    try {
      last = completed(lines.rest, reader, LINES);
    } finally {
      rows.scanLines(lines, (i, isMalformed) => parser.add(lines.line(i), i, rows, isMalformed));
      if (last !== undefined) parser.add(last, lines.count, rows);
      parser.linesBefore += lines.count + (last === undefined ? 0 : 1);
      yield* rows.batches();
    }
  }
}

class LineParser {
  /** Those of earlier chunks. */
  linesBefore = 0;
  private readonly parser = new ShapedParser();

  constructor(
    private readonly reader: TextReader,
    private readonly reject: RejectRecord,
  ) {}

  /** A throw costs as much as many lines, so a line that `isMalformed` is spared them if it can be. */
  add(line: string, index: number, records: Records, isMalformed = false): void {
    if (line === '') return;
    const mustFail = isMalformed && !NOT_FINITE.test(line);
    if (!mustFail) {
      try {
        return records.push(this.parser.parse(line));
      } catch {
        // It may be several objects.
      }
    }
    for (const piece of joinedObjects(line)) {
      const parse = (): string | undefined => addOrExplain(piece, records);
      const problem = mustFail && piece === line ? () => parse()! : parse();
      if (problem) this.reject(problem, () => this.reader.where(0, this.linesBefore + index));
    }
  }
}

/** Adds the text's value, or says why it has none. */
function addOrExplain(text: string, records: Records): string | undefined {
  try {
    records.push(parseJson(text));
    return undefined;
  } catch (error) {
    const spread = /[{[]\s*$/.test(text);
    return notJson(error) + (spread ? " If values span lines, pass { layout: 'values' }." : '');
  }
}

/** Cuts a line where one object follows another, as it does where files were joined. */
function* joinedObjects(line: string): Generator<string> {
  const nextObject = /\s*\{/y;
  let start = 0;
  for (let end; /^\s*\{/.test(line.slice(start)); start = end) {
    nextObject.lastIndex = end = new ValueScanner().findEnd(line, start);
    if (end < 0 || !nextObject.test(line)) break;
    yield line.slice(start, end);
  }
  if (line.trim() !== '') yield line.slice(start);
}
