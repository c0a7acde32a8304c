// What the CSV kernel is to do with each field of a file, for a compiled loop.
import type { Column, Demand, Field, Shape } from '../scan/scan';
import type { SourceOf } from '../source';
import type { CsvLayout } from './layout';
import { converter, type TypedColumn } from './typed-values';

/** The forms that the kernel reads by itself. kernels/csv.ts has the same numbers. */
export const CellKind = {
  TEXT: 0,
  NUMBER: 1,
  /** Any but those with three digits after the point, which may be a group of thousands. */
  UNGROUPED_NUMBER: 2,
  INTEGER: 3,
  TIME: 4,
  BOOLEAN: 5,
} as const;

const COLUMN_TYPES = {
  number: 'number',
  integer: 'number',
  date: 'time',
  boolean: 'value',
  bigint: 'value',
} as const;

/** A field that is demanded or typed. */
export interface PlannedField {
  readonly index: number;
  readonly kind: number;
  /** None for a field that is only checked. */
  readonly type?: Column['type'];
  readonly typed?: TypedColumn;
  /** What the `nullValues` would be if they were not null, such as -999. */
  readonly suspects: readonly number[];
}

export interface ScanPlan {
  readonly shape: Shape;
  readonly layout: CsvLayout;
  readonly fields: readonly PlannedField[];
}

/** There is none for a dialect that the kernel does not know, or a schema that no usual row fits. */
export function planScan(
  layout: CsvLayout,
  typedColumns: readonly TypedColumn[],
  source: SourceOf<'csv'>,
  demand: Demand,
): ScanPlan | undefined {
  const typedAt = new Map(typedColumns.map((column) => [column.index, column]));
  if (!isSimple(layout) || typedAt.size < typedColumns.length) return undefined;
  if (typedColumns.some(({ index }) => index >= layout.width)) return undefined;
  const names = layout.columns ?? Array.from({ length: layout.width }, (_, index) => `${index}`);
  const dialect = { ...source, delimiter: layout.delimiter, nullValues: undefined };
  const planned: PlannedField[] = [];
  const fields = names.map((name, index): Field => {
    const typed = typedAt.get(index);
    const isDemanded = demand === true || demand.has(name);
    const type = !isDemanded ? undefined : typed ? COLUMN_TYPES[typed.type] : 'text';
    if (typed) {
      const values = (source.nullValues ?? []).map(converter(typed.type, dialect));
      const suspects = values.flatMap((value) => (value === null ? [] : Number(value)));
      const kind = kindOf(typed, dialect);
      planned.push({ index, kind, type, typed, suspects: suspects.filter(Number.isFinite) });
    } else if (type) planned.push({ index, kind: CellKind.TEXT, type, suspects: [] });
    return type === 'number' || type === 'time' ? { name, type, nullable: true } : { name, type };
  });
  return { shape: { kind: 'table', fields, named: !!layout.columns }, layout, fields: planned };
}

/** Each mark is one unit that a shadow shows, and means one thing. */
function isSimple({ delimiter, quote, escape, spaced }: CsvLayout): boolean {
  const marks = [delimiter, quote, escape].filter((mark) => typeof mark === 'string');
  const isUnit = (mark: string): boolean => /^[^\r\n\u00ff-\uffff]$/.test(mark);
  return !spaced && marks.every(isUnit) && new Set(marks).size === marks.length;
}

function kindOf(
  { type }: TypedColumn,
  { decimal, delimiter }: { decimal?: string; delimiter: string },
): number {
  if (type === 'date') return CellKind.TIME;
  if (type === 'boolean') return CellKind.BOOLEAN;
  if (type !== 'number' || decimal === ',') return CellKind.INTEGER;
  return !decimal && delimiter === ';' ? CellKind.UNGROUPED_NUMBER : CellKind.NUMBER;
}
