// A split owns the records that start after its first byte and no later than its end, as in
// Hadoop. Two neighbours ask the same question of the same position, so they always agree.
import { NO_BYTES, sourceOfPieces } from '../bytes';
import { bzip2Blocks, findBzip2Block } from '../codecs/bzip2';
import type { OpenFile } from '../fs/open-file';
import { searchableBytes } from './encodings';
import type { TextFile } from './text-file';
import type { TextRange } from './text-reader';

const LF = 10;
const FIRST_WINDOW = 1024;
const MAX_WINDOW = 1 << 20;

/** The start of the first record after `position`. Any value over `limit` will do if that is too. */
export type Boundary = (position: number, limit: number) => number;

/** For text that cannot be split after all: the first split reads the whole file. */
export function unsplitRange(text: TextFile): TextRange | undefined {
  return text.file.start === 0 ? { open: (secondLook) => text.bytes(secondLook) } : undefined;
}

/** Undefined if no record belongs to the file's range. */
export function rangeBetween(text: TextFile, boundary: Boundary): TextRange | undefined {
  const { file, textStart } = text;
  const start = file.start === 0 ? textStart : boundary(file.start, file.end);
  if (start >= file.size || (file.start > 0 && start > file.end)) return undefined;
  // A record that runs on past this is refused for its size, so its end need not be found.
  const farthest = file.end + 2 * file.maxRecordSize + MAX_WINDOW;
  const end = file.end === file.size ? file.size : boundary(file.end, farthest);
  return {
    open: (secondLook) => (secondLook ? file.peek(start, end) : file.stream(start, end)),
    before: () => file.peek(textStart, start),
  };
}

/** The range of a file whose records end at line ends, or at `delimiter`. */
export function lineRange(text: TextFile, delimiter?: string): TextRange | undefined {
  const { file, codec, encoding } = text;
  if (file.start === 0 && file.end === file.size) return unsplitRange(text);
  const terminator = searchableBytes(delimiter ?? '\n', encoding);
  if (!terminator) return unsplitRange(text);
  if (!codec) {
    const boundary = delimiter ? delimiterBoundary(text, terminator) : lineBoundary(text);
    return rangeBetween(text, boundary);
  }
  if (codec !== 'bzip2' || delimiter || terminator.length > 1) return unsplitRange(text);
  return {
    open: (secondLook) => sourceOfPieces(bzip2Lines(text, file.start, file.end, secondLook)),
    before: () => sourceOfPieces(file.start === 0 ? [] : bzip2Lines(text, 0, file.start, true)),
  };
}

const unitOf = ({ encoding }: TextFile): number => (encoding.startsWith('utf-16') ? 2 : 1);

/** The first place from `from` that holds one of `patterns`, or -1 if none is found by `limit`. */
function search(file: OpenFile, patterns: Buffer[], unit: number, from: number, limit: number) {
  const overlap = patterns[0].length - 1;
  for (let at = from, step = FIRST_WINDOW; at <= limit && at < file.size;) {
    const window = file.bytesAt(at, Math.min(step + overlap, file.size - at));
    const found = patterns.map((pattern) => {
      let index = window.indexOf(pattern);
      while (index >= 0 && (at + index) % unit !== 0) index = window.indexOf(pattern, index + 1);
      return index < 0 ? Infinity : at + index;
    });
    if (Math.min(...found) < Infinity) return Math.min(...found);
    at += step;
    step = Math.min(step * 4, MAX_WINDOW);
  }
  return -1;
}

export function lineBoundary(text: TextFile): Boundary {
  const { file, encoding } = text;
  const [cr, lf, crlf] = ['\r', '\n', '\r\n'].map((end) => searchableBytes(end, encoding)!);
  const unit = unitOf(text);
  return (position, limit) => {
    const found = search(file, [cr, lf], unit, position - (position % unit), limit);
    if (found < 0) return file.size;
    const ending = file.bytesAt(found, Math.min(crlf.length, file.size - found));
    return found + (ending.equals(crlf) ? crlf.length : unit);
  };
}

function delimiterBoundary(text: TextFile, delimiter: Buffer): Boundary {
  const { file, textStart } = text;
  const unit = unitOf(text);
  const { length } = delimiter;
  const find = (from: number, limit: number): number =>
    search(file, [delimiter], unit, from, limit);
  return (position, limit) => {
    // In `aaa`, whether `aa` ends at the last letter depends on where the run began. So go back
    // to a place that no occurrence straddles, and match forwards from there.
    let from = Math.max(textStart, position);
    while (from > textStart) {
      const straddling = find(Math.max(textStart, from - length + 1), from);
      if (straddling < 0 || straddling >= from) break;
      from = straddling;
    }
    while (from <= position || from === textStart) {
      const found = find(from, limit);
      if (found < 0) return file.size;
      from = found + length;
    }
    return from;
  };
}

/**
 * A bzip2 split owns the blocks that start in it. It leaves its first line to the split before,
 * and reads on into the next block to finish its last.
 */
function* bzip2Lines(
  text: TextFile,
  start: number,
  end: number,
  secondLook: boolean,
): Generator<Buffer> {
  const { file } = text;
  const bit = start === 0 ? 0 : findBzip2Block(file.peek(start), end - start);
  if (bit === undefined) return;
  const from = start + Math.floor(bit / 8);
  let owned = true;
  const stored = secondLook ? file.peek(from) : file.stream(from);
  const pieces = bzip2Blocks(stored, start === 0 ? undefined : bit % 8, (offset) => {
    owned = from + offset < end;
  });
  let skipping = start > 0;
  let mark = skipping ? 0 : text.textStart;
  for (let piece of pieces) {
    piece = piece.subarray(mark);
    mark = 0;
    const lineEnd = owned && !skipping ? 0 : piece.indexOf(LF) + 1;
    if (skipping) {
      if (!owned) return;
      skipping = lineEnd === 0;
      yield skipping ? NO_BYTES : piece.subarray(lineEnd);
    } else if (lineEnd > 0) {
      yield piece.subarray(0, lineEnd);
      return;
    } else yield piece;
  }
}
