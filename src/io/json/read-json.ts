import { SparkError, messageOf } from '../../base/errors';
import { Damage } from '../errors';
import type { OpenFile } from '../fs/open-file';
import type { SourceOf } from '../source';
import { rejecter, type RejectRecord } from '../text/bad-records';
import { lineRange, unsplitRange } from '../text/boundaries';
import { lineBatches } from '../text/read-lines';
import { TextFile } from '../text/text-file';
import { TextReader, type RecordSyntax } from '../text/text-reader';
import { parseJson } from './parse-json';
import { ShapedParser } from './shapes';

/** A first line that is longer than this and starts an array is taken for the whole file. */
const MAX_FIRST_LINE = 4 << 20;
const [QUOTE, BACKSLASH, COMMA] = [34, 92, 44];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

export function* readJson(file: OpenFile, source: SourceOf<'json'>): Generator<unknown[]> {
  const text = new TextFile(file, source.encoding, true);
  const layout = source.layout ?? layoutOf(text);
  const range = layout === 'lines' ? lineRange(text) : unsplitRange(text);
  if (!range) return;
  const read = layout === 'lines' ? readJsonLines : readJsonArray;
  yield* read(new TextReader(text, range), rejecter(file, source));
}

/** The next text that is not white space, up to the end of its chunk. */
function nextVisible(reader: TextReader): string | undefined {
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const start = chunk.search(/\S/);
    if (start < 0) continue;
    reader.pushBack(chunk.slice(start));
    return reader.next();
  }
  return undefined;
}

/** Lines may hold arrays too: then the first line is a whole value, and more follows. */
function layoutOf(text: TextFile): 'lines' | 'array' {
  const reader = TextReader.head(text);
  let line = nextVisible(reader);
  if (!line?.startsWith('[')) return 'lines';
  let end = line.search(/[\r\n]/);
  for (let chunk; end < 0 && (chunk = reader.next()) !== undefined; line += chunk) {
    if (line.length > MAX_FIRST_LINE) return 'array';
    end = chunk.search(/[\r\n]/);
    if (end >= 0) end += line.length;
  }
  if (end >= 0) reader.pushBack(line.slice(end));
  try {
    parseJson(end < 0 ? line : line.slice(0, end));
  } catch {
    return 'array';
  }
  const namedLines = /\.(jsonl|ndjson)(\.\w+)?$/i.test(text.file.url);
  return namedLines || nextVisible(reader) !== undefined ? 'lines' : 'array';
}

function* readJsonLines(reader: TextReader, reject: RejectRecord): Generator<unknown[]> {
  const parser = new ShapedParser();
  let linesBefore = 0;
  for (const lines of lineBatches(reader)) {
    const records: unknown[] = [];
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      if (line === '') continue;
      try {
        records.push(parser.parse(line));
      } catch (error) {
        if (line.trim() === '') continue;
        const spread = /[{[]\s*$/.test(line);
        const hint = spread ? ' Each value must be on one line, unless the file is one array.' : '';
        reject(notJson(error) + hint, () => reader.where(0, linesBefore + i));
      }
    }
    linesBefore += lines.length;
    yield records;
  }
}

function notJson(error: unknown): string {
  return `this is not valid JSON (${messageOf(error).replace(/ \(line \d+ column \d+\)/, '')}).`;
}

/** Finds the comma or bracket after one element of an array. */
function elementEndFinder(): (piece: string, from?: number) => number {
  let depth = 0;
  let inString = false;
  let escaped = false;
  return (piece, from = 0) => {
    for (let i = from; i < piece.length; i++) {
      const code = piece.charCodeAt(i);
      if (inString) {
        inString = escaped || code !== QUOTE;
        escaped = !escaped && code === BACKSLASH;
      } else if (code === QUOTE) inString = true;
      else if (code === OPEN_ARRAY || code === OPEN_OBJECT) depth++;
      else if (depth === 0 && (code === COMMA || code === CLOSE_ARRAY)) return i + 1;
      else if (depth > 0 && (code === CLOSE_ARRAY || code === CLOSE_OBJECT)) depth--;
    }
    return -1;
  };
}

const ELEMENTS: RecordSyntax = {
  endFinder: elementEndFinder,
  terminatorLength: () => 1,
  hint: 'A quote or a bracket may be left open. ',
};

function* readJsonArray(reader: TextReader, reject: RejectRecord): Generator<unknown[]> {
  const notOneArray = (): SparkError =>
    new SparkError(
      'BAD_RECORD',
      `${reader.where(reader.offset)}: this is outside the file's array. If each line is a value, pass { layout: 'lines' }.`,
    );
  const opening = nextVisible(reader);
  if (opening === undefined) return;
  if (opening[0] !== '[') throw notOneArray();
  reader.pushBack(opening.slice(1));
  let first = true;
  for (let closed = false; !closed;) {
    let chunk = reader.next() ?? '';
    if (elementEndFinder()(chunk) < 0) chunk = reader.completeRecord(chunk, ELEMENTS);
    const records: unknown[] = [];
    let start = 0;
    for (
      let end;
      !closed && (end = elementEndFinder()(chunk, start)) >= 0;
      start = end, first = false
    ) {
      const element = chunk.slice(start, end - 1);
      closed = chunk[end - 1] === ']';
      if (first && closed && element.trim() === '') continue;
      try {
        records.push(parseJson(element));
      } catch (error) {
        const at = reader.offset + start + Math.max(0, element.search(/\S/));
        const problem = element.trim() ? notJson(error) : 'the array has a comma too many.';
        reject(problem, () => reader.where(at));
      }
    }
    if (start === 0) throw new Damage('its JSON array is never closed');
    reader.pushBack(chunk.slice(start));
    yield records;
  }
  if (nextVisible(reader) !== undefined) throw notOneArray();
}
