import { SparkError } from '../../base/errors';
import { Damage } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { batchesOf } from '../scan/batches-of';
import type { Scan, ScannedBatch } from '../scan/scan';
import type { SourceOf } from '../source';
import { rejecter, type RejectRecord } from '../text/bad-records';
import { lineRange, unsplitRange } from '../text/boundaries';
import { TextFile } from '../text/text-file';
import { TextReader, type RecordSyntax } from '../text/text-reader';
import { readJsonLines } from './json-lines';
import { layoutOf, settledLayout } from './layout';
import { notJson } from './not-json';
import { parseJson } from './parse-json';
import { JsonScanning } from './scanning';
import { ShapedParser } from './shapes';
import { ValueScanner, elementEndFinder } from './value-ends';

type Batches = Generator<unknown[] | ScannedBatch>;

const OPEN_HINT = 'A quote or a bracket may be left open. ';
const READERS = { lines: readJsonLines, array: readJsonArray, values: readJsonValues };

export function* readJson(file: OpenFile, source: SourceOf<'json'>, scan?: Scan): Batches {
  const text = new TextFile(file, source.encoding, true);
  const layout = source.layout ?? layoutOf(text);
  const range = layout === 'lines' ? lineRange(text) : unsplitRange(text);
  if (!range) return;
  const read = READERS[layout === 'unsettled' ? settledLayout(text) : layout];
  yield* read(new TextReader(text, range), rejecter(file, source), scan && new JsonScanning(scan));
}

const VALUES: RecordSyntax = {
  endFinder() {
    const scanner = new ValueScanner();
    return (piece) => scanner.findEnd(piece);
  },
  terminatorLength: () => 0,
  hint: OPEN_HINT,
};

/** Values that follow one another, with any white space or none between them. */
function* readJsonValues(
  reader: TextReader,
  reject: RejectRecord,
  scanning?: JsonScanning,
): Batches {
  const parser = new ShapedParser();
  function take(text: string, offset: number, records: { push(record: unknown): void }): void {
    const value = text.trimStart();
    if (value === '') return;
    try {
      records.push(parser.parse(value));
    } catch (error) {
      const where = (): string => reader.where(offset + text.length - value.length);
      const scanner = new ValueScanner();
      if (scanner.findEnd(`${value} `) < 0) throw new Damage('its last JSON value is never closed');
      if (!scanner.tangled) return reject(notJson(error), where);
      // Where it ends is unknown, so it cannot be dropped.
      const problem = 'the value that starts here lacks a quote, a comma or a bracket.';
      throw new SparkError('BAD_RECORD', `${where()}: ${problem}`);
    }
  }
  for (let chunk; (chunk = reader.next()) !== undefined;) {
    const rows = scanning?.values(chunk);
    const records = rows ?? ([] as unknown[]);
    let start = 0;
    for (let end; ; start = end) {
      if (rows) start = rows.scanValues(start);
      if ((end = new ValueScanner().findEnd(chunk, start)) < 0) break;
      take(chunk.slice(start, end), reader.offset + start, records);
    }
    try {
      const rest = chunk.slice(start).trimStart();
      if (rest) take(reader.completeRecord(rest, VALUES), reader.offset, records);
    } finally {
      yield* batchesOf(records);
    }
  }
}

const ELEMENTS: RecordSyntax = {
  endFinder: elementEndFinder,
  terminatorLength: () => 1,
  hint: OPEN_HINT,
};

function* readJsonArray(
  reader: TextReader,
  reject: RejectRecord,
  scanning?: JsonScanning,
): Batches {
  const notOneArray = (): SparkError =>
    new SparkError(
      'BAD_RECORD',
      `${reader.where(reader.offset)}: this is outside the file's array. If each line is a value, pass { layout: 'lines' }, and if values span lines, 'values'.`,
    );
  const opening = reader.nextVisible();
  if (opening === undefined) return;
  if (opening[0] !== '[') throw notOneArray();
  reader.pushBack(opening.slice(1));
  let first = true;
  for (let closed = false; !closed;) {
    let chunk = reader.next() ?? '';
    if (elementEndFinder()(chunk) < 0) chunk = reader.completeRecord(chunk, ELEMENTS);
    const rows = scanning?.values(chunk);
    const records = rows ?? ([] as unknown[]);
    let start = 0;
    for (let end; !closed; start = end, first = false) {
      if (rows) start = rows.scanElements(start);
      first &&= start === 0;
      if ((end = elementEndFinder()(chunk, start)) < 0) break;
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
    yield* batchesOf(records);
  }
  if (reader.nextVisible() !== undefined) throw notOneArray();
}
