// RFC 4180, with two allowances: any line end ends a row, and a quote is special only at the start
// of a field, so that `5" pipe` is text. boundaries.ts follows the same rules on bytes.
import { LINES } from '../text/read-lines';
import type { RecordSyntax } from '../text/text-reader';

export interface Dialect {
  readonly delimiter: string;
  /** Null if no field is quoted. */
  readonly quote: string | null;
  /** Inside quotes, it makes text of a quote or of itself. A quote written twice always is. */
  readonly escape?: string;
  /** A space after the delimiter is not text. */
  readonly spaced?: boolean;
}

export const QUOTES_AS_TEXT = 'If quotes are plain text in this file, pass { quote: null }.';

/** `stray`: text follows a closing quote. `open`: the text ends inside quotes. */
export type Flaw = 'stray' | 'open' | undefined;

export interface RowHandler {
  /** The first `count` of `fields` are the row. The array is used again for the next. */
  row(fields: string[], count: number, flaw: Flaw, start: number, end: number): void;
  /** Called instead for a row of nothing but white space and delimiters. */
  emptyRow?(fields: string[], count: number, start: number, end: number): void;
  /** Called first for a row with a line end inside quotes. */
  spansLines?(start: number, end: number): void;
  /** May take whole rows from `start` on for itself, and gives the start of the next. */
  takeRows?(start: number): number;
}

function find(text: string, wanted: string, from: number): number {
  const index = text.indexOf(wanted, from);
  return index < 0 ? text.length : index;
}

/** The index of the quote that closes a field whose text starts at `from`, or the text's length. */
function closingQuote(text: string, from: number, quote: string, escape?: string): number {
  for (let close = find(text, quote, from); ; close = find(text, quote, from)) {
    let run = close;
    if (escape) while (run > from && text[run - 1] === escape) run--;
    if (close === text.length) return close;
    if ((close - run) % 2 === 1) from = close + 1;
    else if (text[close + 1] === quote) from = close + 2;
    else return close;
  }
}

/** Text as it is, in a regular expression. */
export const literal = (text: string): string => text.replace(/[^\w\u0080-\uffff]/g, '\\$&');

function unescaper({ quote, escape }: Dialect): (quoted: string) => string {
  if (!quote) return String;
  if (!escape) return (quoted) => quoted.split(quote + quote).join(quote);
  const [q, e] = [quote, escape].map(literal);
  const pairs = new RegExp(`${e}[${q}${e}]|${q}${q}`, 'g');
  return (quoted) => quoted.replace(pairs, (pair) => pair[1]);
}

/**
 * Passes on the rows of `text`, and returns how much of it they took.
 * If `whole`, the end of the text ends a row too.
 */
export function tokenize(
  text: string,
  whole: boolean,
  dialect: Dialect,
  handler: RowHandler,
): number {
  const { length } = text;
  const { delimiter, quote, escape, spaced } = dialect;
  const quoteCode = quote ? quote.charCodeAt(0) : -1;
  let unescape: ((quoted: string) => string) | undefined;
  const fields: string[] = [];
  // The next of each at or after the position, looked up again only once it has been passed.
  let lf = -1;
  let cr = -1;
  let separator = -1;
  let start = 0;
  while (start < length) {
    if (handler.takeRows && (start = handler.takeRows(start)) === length) break;
    let at = start;
    let count = 0;
    let flaw: Flaw;
    if (lf < at) lf = find(text, '\n', at);
    if (cr < at) cr = find(text, '\r', at);
    const firstLineEnd = lf < cr ? lf : cr;
    for (;;) {
      let quoted: string | undefined;
      if (at < length && text.charCodeAt(at) === quoteCode) {
        let close = find(text, quote!, at + 1);
        const escapes = escape || (close + 1 < length && text.charCodeAt(close + 1) === quoteCode);
        if (escapes) close = closingQuote(text, at + 1, quote!, escape);
        quoted = text.slice(at + 1, close);
        if (escapes) quoted = (unescape ??= unescaper(dialect))(quoted);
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
      if (spaced && text[at] === ' ') at++;
      if (stop < lineEnd) continue;
      at = lineEnd === length ? length : lineEnd + 1 === lf ? lf + 1 : lineEnd + 1;
      if (lineEnd > firstLineEnd) handler.spansLines?.(start, at);
      break;
    }
    const mayBeEmpty = fields[0] === '' || fields[0].charCodeAt(0) <= 32;
    if (!mayBeEmpty || text.slice(start, at).replaceAll(delimiter, '').trim() !== '') {
      handler.row(fields, count, flaw, start, at);
    } else handler.emptyRow?.(fields, count, start, at);
    start = at;
  }
  return start;
}

export function csvSyntax({ delimiter, quote, escape, spaced }: Dialect): RecordSyntax {
  return {
    endFinder() {
      let state: 'start' | 'delimited' | 'plain' | 'quoted' | 'escaped' | 'closed' = 'start';
      /** The end of a plain field so far, in which a longer delimiter may be starting. */
      let tail = '';
      return (piece) => {
        for (let i = 0; i < piece.length; i++) {
          if (state === 'quoted' || state === 'escaped') {
            if (!escape && (i = piece.indexOf(quote!, i)) < 0) break;
            if (state === 'escaped') state = 'quoted';
            else if (piece[i] === escape) state = 'escaped';
            else if (piece[i] === quote) state = 'closed';
            continue;
          }
          const char = piece[i];
          if (char === '\n' || char === '\r') return piece.startsWith('\r\n', i) ? i + 2 : i + 1;
          if (char === quote && state !== 'plain') {
            state = 'quoted';
            continue;
          }
          if (spaced && state === 'delimited' && char === ' ') {
            state = 'start';
            continue;
          }
          tail = delimiter.length === 1 ? char : (tail + char).slice(-delimiter.length);
          state = tail === delimiter ? 'delimited' : 'plain';
          if (state === 'delimited') tail = '';
        }
        return -1;
      };
    },
    terminatorLength: LINES.terminatorLength,
    hint: quote ? `A quote may be left open. ${QUOTES_AS_TEXT} ` : '',
  };
}
