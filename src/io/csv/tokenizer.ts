// RFC 4180, with two allowances: any line end ends a row, and a quote is special only at the start
// of a field, so that `5" pipe` is text. boundaries.ts follows the same rules on bytes.
import { LINES } from '../text/read-lines';
import type { RecordSyntax } from '../text/text-reader';

const QUOTE = 34;

/** `stray`: text follows a closing quote. `open`: the text ends inside quotes. */
export type Flaw = 'stray' | 'open' | undefined;

export interface RowHandler {
  /** The first `count` of `fields` are the row. The array is used again for the next. */
  row(fields: string[], count: number, flaw: Flaw, start: number, end: number): void;
}

function find(text: string, wanted: string, from: number): number {
  const index = text.indexOf(wanted, from);
  return index < 0 ? text.length : index;
}

/**
 * Passes on the rows of `text` but for empty ones, and returns how much of it they took.
 * If `whole`, the end of the text ends a row too.
 */
export function tokenize(
  text: string,
  whole: boolean,
  delimiter: string,
  handler: RowHandler,
): number {
  const { length } = text;
  const fields: string[] = [];
  // The next of each at or after the position, looked up again only once it has been passed.
  let lf = -1;
  let cr = -1;
  let separator = -1;
  let start = 0;
  while (start < length) {
    let at = start;
    let count = 0;
    let flaw: Flaw;
    for (;;) {
      let quoted: string | undefined;
      if (at < length && text.charCodeAt(at) === QUOTE) {
        let close = find(text, '"', at + 1);
        let escapes = false;
        for (; close + 1 < length && text.charCodeAt(close + 1) === QUOTE; escapes = true) {
          close = find(text, '"', close + 2);
        }
        quoted = text.slice(at + 1, close);
        if (escapes) quoted = quoted.replaceAll('""', '"');
        if (close === length) flaw = 'open';
        at = close === length ? length : close + 1;
      }
      if (lf < at) lf = find(text, '\n', at);
      if (cr < at) cr = find(text, '\r', at);
      if (separator < at) separator = find(text, delimiter, at);
      const lineEnd = lf < cr ? lf : cr;
      if (lineEnd === length && !whole) return start;
      const stop = separator < lineEnd ? separator : lineEnd;
      if (quoted !== undefined && stop > at) flaw = 'stray';
      fields[count++] = quoted ?? text.slice(at, stop);
      at = stop + delimiter.length;
      if (stop < lineEnd) continue;
      at = lineEnd === length ? length : lineEnd + 1 === lf ? lf + 1 : lineEnd + 1;
      break;
    }
    const mayBeEmpty = fields[0] === '' || fields[0].charCodeAt(0) <= 32;
    if (!mayBeEmpty || text.slice(start, at).replaceAll(delimiter, '').trim() !== '') {
      handler.row(fields, count, flaw, start, at);
    }
    start = at;
  }
  return start;
}

export function csvSyntax(delimiter: string): RecordSyntax {
  return {
    endFinder() {
      let state: 'start' | 'plain' | 'quoted' | 'closed' = 'start';
      /** The end of a plain field so far, in which a longer delimiter may be starting. */
      let tail = '';
      return (piece) => {
        for (let i = 0; i < piece.length; i++) {
          if (state === 'quoted') {
            if ((i = piece.indexOf('"', i)) < 0) break;
            state = 'closed';
            continue;
          }
          const char = piece[i];
          if (char === '\n' || char === '\r') return piece.startsWith('\r\n', i) ? i + 2 : i + 1;
          if (char === '"' && state !== 'plain') {
            state = 'quoted';
            continue;
          }
          tail = delimiter.length === 1 ? char : (tail + char).slice(-delimiter.length);
          state = tail === delimiter ? 'start' : 'plain';
          if (state === 'start') tail = '';
        }
        return -1;
      };
    },
    terminatorLength: LINES.terminatorLength,
    hint: 'A quote may be left open. ',
  };
}
