// Some files parse without a flaw in a dialect that is not theirs. These are the plain signs of
// that. An option that the user has set is not doubted.
import type { OpenFile } from '../fs/open-file';
import { excerpt } from '../errors';
import type { SourceOf } from '../source';
import { pathsOf } from '../text/bad-records';
import type { TextReader } from '../text/text-reader';
import { QUOTES_AS_TEXT, literal, type Dialect } from './tokenizer';

const BACKSLASHES = String.raw`If a backslash escapes quotes, as in Spark's files, pass { escape: '\\' }.`;
const NO_HEADER = 'Spark writes none by default: if the parts have none, pass { header: false }.';
/** How Spark, Hadoop and our own saves name their files. */
const PART = /\/part-[^/]*$/;
/** A number, a date or a time, but not a year, which often names a column. */
const VALUE = /^(?!(19|20)\d\d$)[+-]?\d[\d .:TZ+-]*$/;
/** How much of a split, with backslashes in it, is searched for escapes. */
const MAX_SEARCH = 64 << 20;
const MAX_PIECE = 1 << 17;

/** What may mend a row whose quotes are amiss. */
export function quotingAdvice(row: string, { quote, escape }: Dialect): string {
  return !escape && row.includes(`\\${quote}`) ? BACKSLASHES : QUOTES_AS_TEXT;
}

/** The parts of one output have one header, so first rows that differ are probably data. */
export function compareHeaders(file: OpenFile, names: string[], source: SourceOf<'csv'>): void {
  if (!PART.test(file.url)) return;
  const paths = pathsOf(source);
  const statement = `${file.name} has the header ${excerpt(names.join())}`;
  const value = source.header === undefined && names.find((name) => VALUE.test(name));
  if (value) {
    const message = `${statement}, but ${excerpt(value)} looks like data. ${NO_HEADER}`;
    file.io.notice(`header:${paths}`, `${message} If it is a header, pass { header: true }.`);
  } else {
    const claim = { value: JSON.stringify(names.toSorted()), statement };
    file.io.expectAlike?.(`header:${paths}`, claim, `The parts' headers disagree. ${NO_HEADER}`);
  }
}

export class QuotingDoubts {
  private swallowed: string | undefined;
  /** The user has said so, or the file has shown it. */
  fieldsSpanLines: boolean;
  private searchLeft: number;
  /** A quoted field as Spark writes one. */
  private readonly escapedField: RegExp;

  constructor(
    private readonly reader: TextReader,
    private readonly layout: Dialect & { readonly width: number; readonly columns?: unknown },
    private readonly source: SourceOf<'csv'>,
  ) {
    this.fieldsSpanLines = source.quote !== undefined || source.escape !== undefined;
    this.searchLeft = layout.quote === '"' && source.escape === undefined ? MAX_SEARCH : 0;
    const edge = `${literal(layout.delimiter)}|[\\r\\n]`;
    const quoted = String.raw`"[^"\\]*(?:\\["\\][^"\\]*)*"`;
    this.escapedField = new RegExp(`(?<=^|${edge})${quoted}(?=${edge}|$)`, 'g');
  }

  /** The sign: every quote belongs to such a field, and one of them holds a backslash. */
  lookForEscapes(text: string, length: number): void {
    if (this.searchLeft <= 0 || length > MAX_PIECE) return;
    if (!text.includes('\\') || !text.includes('"')) return;
    this.searchLeft -= length;
    let at = -1;
    const others = text.slice(0, length).replace(this.escapedField, (field, index: number) => {
      if (at < 0 && field.includes('\\')) at = index;
      return '';
    });
    const ruledOut = others.includes('"');
    if (ruledOut || at >= 0) this.searchLeft = 0;
    if (ruledOut || at < 0) return;
    const { reader } = this;
    reader.text.file.io.notice(
      `escapes:${pathsOf(this.source)}`,
      `${reader.text.file.name} has backslashes inside quotes that look like escapes, as in ${excerpt(text.slice(at).split(/[\r\n]/, 1)[0])}, and they were read as text. ${BACKSLASHES} If they are text, pass { escape: '"' }.`,
    );
  }

  /** The sign: each line of a row that spans several would be a whole row by itself. */
  lookForSwallowedRows(row: string, start: number): void {
    const { reader, layout, source } = this;
    if (this.fieldsSpanLines) return;
    const lines = row.split(/[\r\n]+/).filter(Boolean);
    if (lines.length === 1) return;
    if (!this.areRows(lines)) {
      // Other delimiters than a tab are common in text, so the sign may turn up by chance.
      this.fieldsSpanLines = layout.delimiter !== '\t';
      return;
    }
    const paths = pathsOf(source);
    this.swallowed ??= `${reader.where(reader.offset + start)}: a quote opens a field that runs over lines which look like rows. In ${paths}, {count} such line(s) were read as part of the row above. ${QUOTES_AS_TEXT} If the fields are meant, pass { quote: '"' }.`;
    reader.text.file.io.notice(`swallowed:${paths}`, this.swallowed, lines.length - 1);
  }

  private areRows(lines: string[]): boolean {
    const { delimiter, columns, width } = this.layout;
    if (delimiter !== '\t' && lines.some((line) => line.includes(`${delimiter} `))) return false;
    const widths = lines.map((line) => line.split(delimiter).length);
    const mayBeRagged = delimiter === '\t' && !columns;
    return widths.every(
      (each) => each > 1 && (mayBeRagged || each === (columns ? width : widths[0])),
    );
  }
}
