// Whether a line end is inside quotes depends on all that comes before it. So a split runs the
// tokenizer's four states side by side from a little way back. A quoted field or two bring them
// together, and then the state is known for certain without reading from the start.
import { SparkError } from '../../base/errors';
import { CHUNK_BYTES, piecesOf } from '../bytes';
import {
  farthestEnd,
  lineBoundary,
  rangeBetween,
  unsplitRange,
  type Boundary,
} from '../text/boundaries';
import { searchableBytes } from '../text/encodings';
import type { TextFile } from '../text/text-file';
import type { TextRange } from '../text/text-reader';
import type { CsvLayout } from './layout';

const [START, PLAIN, QUOTED, CLOSED] = [0, 1, 2, 3];
const [QUOTE, CR, LF] = [34, 13, 10];
/** Two bits for each state that the bytes might have begun in. */
const EVERY_STATE = START | (PLAIN << 2) | (QUOTED << 4) | (CLOSED << 6);
const FIRST_LOOK = 2048;

function step(state: number, byte: number, delimiter: number): number {
  if (state === QUOTED) return byte === QUOTE ? CLOSED : QUOTED;
  if (byte === QUOTE) return state === PLAIN ? PLAIN : QUOTED;
  return byte === delimiter || byte === CR || byte === LF ? START : PLAIN;
}

function stepAll(states: number, byte: number, delimiter: number): number {
  let next = 0;
  for (let shift = 0; shift < 8; shift += 2) {
    next |= step((states >> shift) & 3, byte, delimiter) << shift;
  }
  return next;
}

export function misjudgedSplit(text: TextFile): SparkError {
  return new SparkError(
    'AMBIGUOUS_FILE',
    `${text.file.name}, near byte ${text.file.end}: a quoted field is longer than spark.files.csvLookBehind and holds lines that look like rows, or its quote is never closed. Raise that setting above the field's size.`,
  );
}

/** The records that belong to the file's range. The first split's include the preamble. */
export function csvRange(text: TextFile, layout: CsvLayout): TextRange | undefined {
  const { file } = text;
  const bytewise = searchableBytes(layout.delimiter, text.encoding)?.length === 1;
  const wholeFile = file.start === 0 && file.end === file.size;
  if (wholeFile || text.codec || !bytewise) return unsplitRange(text);
  const boundary = recordBoundary(text, layout);
  const range = rangeBetween(text, boundary);
  // A split checks a guess at its end by parsing up to it. An empty one can only compare.
  if (!range && file.end < file.size) {
    const start = boundary(file.start, farthestEnd(file));
    if (start < Infinity && start !== boundary(file.end, Infinity)) throw misjudgedSplit(text);
  }
  return range;
}

function recordBoundary(text: TextFile, layout: CsvLayout): Boundary {
  const { file } = text;
  const delimiter = layout.delimiter.charCodeAt(0);
  const lookBehind = file.io.settings.get('spark.files.csvLookBehind');
  const nextLine = lineBoundary(text);
  let dataStart = text.textStart;
  for (let lines = layout.preamble.lines; lines > 0; lines--) {
    dataStart = nextLine(dataStart, Infinity);
  }

  function statesAfter(from: number, to: number): number {
    let states = EVERY_STATE;
    for (const piece of piecesOf(file.peek(from, to), Math.min(CHUNK_BYTES, to - from + 1))) {
      // Of a run of bytes without a quote, only the last matters.
      let at = 0;
      for (let quote; (quote = piece.indexOf(QUOTE, at)) >= 0; at = quote + 1) {
        if (quote > at) states = stepAll(states, piece[quote - 1], delimiter);
        states = stepAll(states, QUOTE, delimiter);
      }
      if (at < piece.length) states = stepAll(states, piece[piece.length - 1], delimiter);
    }
    return states;
  }

  function rowsFitBefore(position: number): boolean {
    const from = Math.max(dataStart, position - CHUNK_BYTES);
    const lines = file
      .bytesAt(from, position - from)
      .toString('latin1')
      .split(/[\r\n]+/)
      .slice(1, -1);
    const fitting = lines.filter((line) => line.split(layout.delimiter).length === layout.width);
    return fitting.length * 2 > lines.length;
  }

  function stateAt(position: number): number {
    for (let back = Math.min(FIRST_LOOK, lookBehind); ;) {
      const from = Math.max(dataStart, position - back);
      const states = statesAfter(from, position);
      if (from === dataStart || states === (states & 3) * 0b01010101) return states & 3;
      // Only a quoted field that covers all of this stretch would make that wrong.
      if (back === lookBehind && rowsFitBefore(position)) return (states >> (2 * PLAIN)) & 3;
      back = back < lookBehind ? Math.min(back * 16, lookBehind) : back * 16 + 1;
    }
  }

  return (position, limit) => {
    if (position < dataStart) return dataStart;
    let state = stateAt(position);
    let at = position;
    for (const piece of piecesOf(file.peek(position), FIRST_LOOK)) {
      for (let i = state === QUOTED ? piece.indexOf(QUOTE) : 0; i >= 0 && i < piece.length; i++) {
        const byte = piece[i];
        if (state !== QUOTED && (byte === CR || byte === LF)) return nextLine(at + i, Infinity);
        state = step(state, byte, delimiter);
      }
      if ((at += piece.length) > limit) return Infinity;
    }
    return file.size;
  };
}
