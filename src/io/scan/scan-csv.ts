import { CellKind, type PlannedField, type ScanPlan } from '../csv/scan-plan';
import { Unreadable } from '../csv/unreadable';
import type { Column } from './scan';
import { ScannedRows } from './scanned-rows';
import { bytes, doubles, kernels, words, type Region } from './text-memory';

// See `Job` and `Column` in kernels/csv.ts.
const JOB_WORDS = 12;
const COLUMN_WORDS = 6;
const UNREAD_COUNT = 11;
const NO_MARK = 256 + 10;

const unitOf = (mark: string | null | undefined): number => (mark ? mark.charCodeAt(0) : NO_MARK);

/** How the plain reader makes a record. */
export interface CsvRecords {
  ofValues(values: unknown[], count: number): unknown;
  /** Of a row that is known to have no fault. */
  ofText(row: string): unknown;
}

/** Where a field's cells go. See `Column` in kernels/csv.ts. */
interface Output {
  readonly field: PlannedField;
  readonly first: number;
  readonly second: number;
  readonly suspects: number;
  /** Of a `value` column, by row: those that its converter has read. */
  readonly converted: unknown[];
}

interface Addresses {
  readonly base: number;
  readonly job: number;
  readonly marks: number;
  readonly unread: number;
  readonly spans: number;
}

/** The rows of a chunk of CSV. */
export class CsvRows extends ScannedRows {
  private readonly demanded: Output[];
  private readonly values: unknown[] = [];

  private constructor(
    private readonly plan: ScanPlan,
    private readonly records: CsvRecords,
    chunk: string,
    capacity: number,
    private readonly at: Addresses,
    private readonly outputs: Output[],
  ) {
    super(plan.shape, chunk, at.base, capacity, at.spans);
    this.demanded = outputs.filter(({ field }) => field.type);
    this.writeJob();
  }

  /** It clears the region, and gives nothing if that is too small. */
  static of(
    chunk: string,
    plan: ScanPlan,
    records: CsvRecords,
    region: Region,
  ): CsvRows | undefined {
    const { fields, layout } = plan;
    // Each field takes a delimiter or a line end. One more row may end in a later chunk.
    const capacity = Math.floor(chunk.length / layout.width) + 1;
    let fits = true;
    const allot = (size: number): number => {
      const address = region.allot(size);
      fits &&= address >= 0;
      return address;
    };
    region.clear();
    const at = {
      base: region.shadow(chunk),
      job: allot(4 * (JOB_WORDS + COLUMN_WORDS * fields.length)),
      marks: allot(4 * (layout.width + 33)),
      unread: allot(12 * fields.length),
      spans: allot(8 * capacity),
    };
    const outputs = fields.map((field): Output => {
      const isText = field.type === 'text';
      const first = field.type ? allot((isText ? 4 : 8) * capacity) : 0;
      const second = field.type ? allot((isText ? 4 : 1) * capacity) : 0;
      return { field, first, second, suspects: allot(8 * field.suspects.length), converted: [] };
    });
    if (!fits || at.base < 0) return undefined;
    return new CsvRows(plan, records, chunk, capacity, at, outputs);
  }

  private writeJob(): void {
    const { at, outputs, capacity } = this;
    const { delimiter, quote, escape, width } = this.plan.layout;
    const job = [unitOf(delimiter), unitOf(quote), unitOf(escape), width, outputs.length];
    job.push(at.base + this.chunk.length, capacity, at.spans, at.spans + 4 * capacity);
    job.push(at.marks, at.unread, 0);
    for (const { field, first, second, suspects } of outputs) {
      const count = field.suspects.length;
      job.push(field.index, field.kind, first, second, suspects, suspects + 8 * count);
      if (count > 0) doubles.set(field.suspects, suspects >> 3);
    }
    words.set(job, at.job >> 2);
  }

  /** Adds the rows from an index of the chunk on, and gives the index of the first that it leaves. */
  scan(start: number, maySpanLines: boolean): number {
    const { base, ends } = this;
    for (let goOn = true; goOn;) {
      const row = kernels.scanCsv(this.at.job, base + start, this.length, +maySpanLines);
      goOn = this.convertUnread(row);
      const length = goOn ? row + 1 : row;
      if (length > this.length) start = ends[length - 1] - base;
      this.length = length;
    }
    return start;
  }

  /** Whether the kernel stopped for cells of this row, and their converters could read them all. */
  private convertUnread(row: number): boolean {
    const count = words[(this.at.job >> 2) + UNREAD_COUNT];
    for (let i = 0, entry = this.at.unread >> 2; i < count; i++, entry += 3) {
      const { field, first, second, converted } = this.outputs[words[entry]];
      const value = field.typed!.convert(this.slice(words[entry + 1], words[entry + 2]));
      if (value instanceof Unreadable) return false;
      if (!field.type) continue;
      if (value === null) bytes[second + row] = 1;
      else if (field.type === 'value') converted[row] = value;
      else
        doubles[(first >> 3) + row] = value instanceof Date ? value.getTime() : (value as number);
    }
    return count > 0;
  }

  protected columns(from: number, to: number): (Column | undefined)[] {
    const columns = new Array<Column | undefined>(this.plan.layout.width).fill(undefined);
    for (const output of this.demanded) columns[output.field.index] = this.column(output, from, to);
    return columns;
  }

  private column(output: Output, from: number, to: number): Column {
    const { field, first, second } = output;
    const { type } = field;
    if (type === 'text') {
      const starts = words.subarray((first >> 2) + from, (first >> 2) + to);
      return { type, starts, ends: words.subarray((second >> 2) + from, (second >> 2) + to) };
    }
    if (type === 'number' || type === 'time') {
      const numbers = doubles.subarray((first >> 3) + from, (first >> 3) + to);
      return { type, numbers, nulls: bytes.subarray(second + from, second + to) };
    }
    const values: unknown[] = [];
    for (let row = from; row < to; row++) values.push(this.cell(output, row));
    return { type: 'value', values };
  }

  private cell({ field, first, second, converted }: Output, row: number): unknown {
    if (field.type === 'text') {
      return this.slice(words[(first >> 2) + row], words[(second >> 2) + row]);
    }
    if (bytes[second + row]) return null;
    const number = doubles[(first >> 3) + row];
    if (field.type !== 'value') return field.type === 'time' ? new Date(number) : number;
    // The kernel leaves NaN in a cell that it has not read, and an odd row may have anything.
    if (!Number.isInteger(number)) return converted[row];
    return field.kind === CellKind.BOOLEAN ? number === 1 : BigInt(number);
  }

  protected record(row: number): unknown {
    const { demanded, values } = this;
    if (demanded.length < this.plan.layout.width) {
      return this.records.ofText(this.slice(this.starts[row], this.ends[row]));
    }
    for (let i = 0; i < demanded.length; i++) values[i] = this.cell(demanded[i], row);
    return this.records.ofValues(values, values.length);
  }
}
