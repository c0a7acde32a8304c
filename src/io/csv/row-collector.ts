import { SparkError } from '../../base/errors';
import { columnNotFound, excerpt } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { rowBuilder, type RowBuilder } from '../rows';
import type { CsvRecords, CsvRows } from '../scan/scan-csv';
import type { SourceOf } from '../source';
import { rejecter, type RejectRecord } from '../text/bad-records';
import type { TextReader } from '../text/text-reader';
import { misjudgedSplit } from './boundaries';
import { QuotingDoubts, quotingAdvice } from './doubts';
import { EmptyRows } from './empty-rows';
import type { CsvLayout } from './layout';
import { tokenize, type Flaw, type RowHandler } from './tokenizer';
import { converter, type TypedColumn } from './typed-values';
import { Unreadable } from './unreadable';

/** Turns rows into records, or rejects them. */
export class RowCollector implements RowHandler, CsvRecords {
  readonly dropped: EmptyRows;
  private readonly doubts: QuotingDoubts;
  private records: unknown[] | CsvRows = [];
  /** The records, while their own chunk is being parsed, if it is scanned. */
  private scanned: CsvRows | undefined;
  private text = '';
  private readonly build: RowBuilder | undefined;
  readonly typed: TypedColumn[];
  private readonly reject: RejectRecord;

  constructor(
    private readonly reader: TextReader,
    private readonly layout: CsvLayout,
    private readonly source: SourceOf<'csv'>,
  ) {
    this.dropped = new EmptyRows(reader, layout, source);
    this.doubts = new QuotingDoubts(reader, layout, source);
    this.build = layout.columns && rowBuilder(layout.columns);
    this.typed = typedColumns(reader.text.file, layout, source);
    this.reject = rejecter(reader.text.file, source);
  }

  /** Starts on new records, which go to `scanned` if it is given. Gives how much they took. */
  parseChunk(chunk: string, scanned?: CsvRows): number {
    this.records = scanned ?? [];
    this.scanned = scanned;
    return this.parse(chunk, false);
  }

  /** Adds the record that began in the chunk. */
  parseLast(record: string): void {
    this.scanned = undefined;
    this.parse(record, true);
  }

  private parse(text: string, whole: boolean): number {
    this.text = text;
    const used = tokenize(text, whole, this.layout, this);
    this.doubts.lookForEscapes(text, used);
    return used;
  }

  take(): unknown[] | CsvRows {
    const { records } = this;
    this.records = [];
    return records;
  }

  takeRows(start: number): number {
    if (!this.scanned) return start;
    const next = this.scanned.scan(start, this.doubts.fieldsSpanLines);
    if (next > start && this.dropped.pending > 0) this.dropped.report();
    return next;
  }

  emptyRow(fields: string[], count: number, start: number, end: number): void {
    // Any other is a blank line, or a spreadsheet's padding.
    if (count !== this.layout.width) return;
    if (this.source.keepEmptyRows) this.row(fields, count, undefined, start, end);
    else this.dropped.pending++;
  }

  spansLines(start: number, end: number): void {
    this.doubts.lookForSwallowedRows(this.text.slice(start, end), start);
  }

  row(fields: string[], count: number, flaw: Flaw, start: number, end: number): void {
    const { build, typed, dropped } = this;
    if (dropped.pending > 0) dropped.report();
    if (flaw || (build && count !== this.layout.width)) {
      return this.rejectAt(start, this.problemOf(count, flaw, start, end));
    }
    const values: unknown[] = fields;
    for (let i = 0; i < typed.length; i++) {
      const { name, index, convert } = typed[i];
      if (index >= count) return this.rejectAt(start, `the row has no column ${name}.`);
      const value = convert(fields[index]);
      if (value instanceof Unreadable) {
        const field = `${excerpt(fields[index])} in column ${excerpt(name)}`;
        return this.rejectAt(start, `${field} ${value.reason}.`);
      }
      values[index] = value;
    }
    this.records.push(this.ofValues(values, count));
  }

  ofValues(values: unknown[], count: number): unknown {
    return this.build ? this.build(values) : values.slice(0, count);
  }

  ofText(text: string): unknown {
    let record: unknown;
    const row = (fields: string[], count: number): void => {
      const values: unknown[] = fields;
      for (const { index, convert } of this.typed) values[index] = convert(fields[index]);
      record = this.ofValues(values, count);
    };
    tokenize(text, true, this.layout, { row });
    return record;
  }

  private rejectAt(start: number, problem: string): void {
    this.reject(problem, () => this.reader.where(this.reader.offset + start));
  }

  private problemOf(count: number, flaw: Flaw, start: number, end: number): string {
    const { reader, layout } = this;
    const row = this.text.slice(start, end).trimEnd();
    const advice = quotingAdvice(row, layout);
    if (flaw === 'stray') return `text follows a closing quote in ${excerpt(row)}. ${advice}`;
    if (flaw === undefined) {
      const quotesMatter = layout.quote && /[\r\n]|\\"/.test(row);
      const fix = quotesMatter ? advice : 'If the header is wrong, pass delimiter or skipRows.';
      return `${excerpt(row)} has ${count} field(s), but the header has ${layout.width}. ${fix}`;
    }
    if (!reader.endsWithFile) throw misjudgedSplit(reader.text);
    const problem = `a quote is opened and never closed. ${advice}`;
    // Dropping it as one record would hide that it has swallowed every row after it.
    if (!/[\r\n]/.test(row)) return problem;
    throw new SparkError('BAD_RECORD', `${reader.where(reader.offset + start)}: ${problem}`);
  }
}

function typedColumns(file: OpenFile, layout: CsvLayout, source: SourceOf<'csv'>): TypedColumn[] {
  const { columns, delimiter } = layout;
  return source.schema.flatMap(([name, type]) => {
    const index = columns ? columns.indexOf(name) : /^\d+$/.test(name) ? Number(name) : -1;
    if (index < 0) throw columnNotFound(file.name, name, columns ?? ['0', '1', '…']);
    if (type === 'string') return [];
    return { name, index, type, convert: converter(type, { ...source, delimiter }) };
  });
}
