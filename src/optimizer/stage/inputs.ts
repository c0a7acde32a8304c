// Record `i` of a batch, as the value that the first step is given.
import { parseJson } from '../../io/json/parse-json';
import { JsonKind } from '../../io/scan/json-cells';
import type { Bounds, Demand, Field, JsonPath, Shape } from '../../io/scan/scan';
import type { FolderValues } from '../../io/source';
import { codeOf, columnText } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import { BOOLEAN, Known, NULL, NUMBER, PLAIN, PRIMITIVE, STRING, type Value } from '../code/value';
import type { Compiler } from '../values/compiler';
import { JsonDocument } from '../values/json';
import { arrayOf, dateOf, objectOf, SmallBigInt } from '../values/objects';
import { Slice, type Text } from '../values/slice';

type Entry = readonly [name: string, value: Value];

export interface ScannedRow {
  readonly value: Value;
  readonly paths?: readonly JsonPath[];
}

export function scannedRow(
  c: Compiler,
  shape: Shape,
  demand: Demand,
  bounds: readonly (Bounds | undefined)[] = [],
): ScannedRow {
  c.recheck(`${c.eachBatch('batch.odd')}[i] === 0`);
  const text = { string: c.eachBatch('batch.text'), base: c.eachBatch('batch.base') };
  if (shape.kind === 'lines') return { value: sliceIn(c, text, 0) };
  const added = folderEntries(shape.folderValues ?? []);
  if (shape.kind === 'json') return jsonRow(c, text, demand, added);
  const own = shape.fields.flatMap((field, column): Entry[] =>
    field.type || !shape.named
      ? [[field.name, cellOf(c, text, field, column, bounds[column])]]
      : [],
  );
  const entries = [...own, ...added];
  const { order } = shape;
  if (order) entries.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
  return { value: shape.named ? objectOf(entries) : arrayOf(entries.map(([, value]) => value)) };
}

function folderEntries(values: FolderValues): Entry[] {
  return values.map(([name, value]) => [
    name,
    value instanceof Date ? dateOf(new Known(value.getTime())) : new Known(value),
  ]);
}

const entryOf = (c: Compiler, column: number, array: string): string =>
  `${c.eachBatch(`${columnText(column)}.${array}`)}[i]`;

function sliceIn(c: Compiler, text: Text, column: number): Slice {
  const [start, end] = ['starts', 'ends'].map(
    (array) => c.pure(entryOf(c, column, array), NUMBER).code,
  );
  return new Slice(text, start, end);
}

function cellOf(
  c: Compiler,
  text: Text,
  { type, nullable }: Field,
  column: number,
  bounds?: Bounds,
): Value {
  const mayBeNull = bounds?.others.includes(null) ?? true;
  switch (type) {
    case undefined:
      return new Known(undefined);
    case 'text':
      return sliceIn(c, text, column);
    case 'coded': {
      const entry = `${c.eachBatch(`${columnText(column)}.dictionary.entries`)}[${codeOf(c, column).code}]`;
      if (typeof bounds?.low !== 'string') return c.pure(entry, PRIMITIVE, { coded: [column] });
      return c.pure(entry, mayBeNull ? STRING | NULL : STRING, {
        coded: [column],
        bounds: { ...bounds, column },
      });
    }
    case 'number':
    case 'time':
    case 'bigint': {
      // Beyond that, a bound has been rounded.
      const isExact =
        bounds && (type === 'number' || [bounds.low, bounds.high].every(Number.isSafeInteger));
      const traits = {
        bounds: isExact
          ? { ...bounds, column, others: bounds.others.filter((other) => other !== null) }
          : undefined,
      };
      const number = c.pure(entryOf(c, column, 'numbers'), NUMBER, traits);
      const value =
        type === 'number' ? number : type === 'time' ? dateOf(number) : new SmallBigInt(number);
      if (!nullable || !mayBeNull) return value;
      return c.choice(
        c.pure(`${entryOf(c, column, 'nulls')} === 0`, BOOLEAN),
        value,
        new Known(null),
      );
    }
    default:
      return c.pure(entryOf(c, column, 'values'), PLAIN);
  }
}

function jsonRow(c: Compiler, text: Text, demand: Demand, added: readonly Entry[]): ScannedRow {
  const [first, stride] = ['cells', 'stride'].map((name) =>
    c.eachBatch(`${columnText(0)}.${name}`),
  );
  const { root, paths } = new JsonDocument(
    text,
    c.pure(`${first} + i * ${stride}`, NUMBER).code,
    parseJson,
  );
  if (added.length === 0) return { value: root, paths };
  if (demand === true)
    throw new Unsupported("needs whole records, with their folders' columns", 'whole');
  c.guard(root.kindIs(c, '===', JsonKind.OBJECT).code);
  for (const [name] of added) c.guard(root.child(name).kindIs(c, '===', JsonKind.MISSING).code);
  const own = [...demand.keys()].map((name): Entry => [name, root.child(name)]);
  return { value: objectOf([...own, ...added]), paths };
}
