import type { SchemaElement } from 'hyparquet';
import { excerpt, notWritable } from '../errors';
import type { ParquetScalar, ParquetSchema, ParquetType } from '../output';
import { fieldNames, fieldOf, isRow, type Row } from '../rows';
import { isInt32, isInt64, isNumber, shownValue } from '../scalars';

const METHOD = 'saveAsParquetFile';
const MAX_DEPTH = 50;

interface Scalar {
  readonly element: Omit<SchemaElement, 'name'>;
  accepts(value: unknown): boolean;
}

const isDate = (value: unknown): boolean => value instanceof Date && !Number.isNaN(value.getTime());

/** A value's type is the first here that accepts it. */
const SCALARS: Readonly<Record<ParquetScalar, Scalar>> = {
  string: {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    accepts: (value) => typeof value === 'string',
  },
  number: { element: { type: 'DOUBLE' }, accepts: isNumber },
  float: { element: { type: 'FLOAT' }, accepts: isNumber },
  integer: { element: { type: 'INT32' }, accepts: isInt32 },
  bigint: { element: { type: 'INT64' }, accepts: isInt64 },
  boolean: { element: { type: 'BOOLEAN' }, accepts: (value) => typeof value === 'boolean' },
  timestamp: { element: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' }, accepts: isDate },
  date: { element: { type: 'INT32', converted_type: 'DATE' }, accepts: isDate },
  bytes: { element: { type: 'BYTE_ARRAY' }, accepts: (value) => value instanceof Uint8Array },
};

const isList = (type: ParquetType): type is Extract<ParquetType, readonly unknown[]> =>
  Array.isArray(type);

/** The given columns, and then the others that the rows have. */
export function inferSchema(rows: Row[], given: ParquetSchema = {}, path = ''): ParquetSchema {
  const others = fieldNames(rows).filter((name) => !Object.hasOwn(given, name));
  const typeOf = (name: string): ParquetType =>
    inferType(
      rows.map((row) => fieldOf(row, name)),
      path ? `${path}.${name}` : name,
    );
  const columns = [...Object.entries(given), ...others.map((name) => [name, typeOf(name)])];
  if (columns.length > 0) return Object.fromEntries(columns);
  const what = path ? `the objects in ${excerpt(path)}` : 'the records';
  throw notWritable(METHOD, `${what} have no fields, and Parquet needs one. Pass schema.`);
}

/** A column of nothing but nulls is taken for strings. */
function inferType(all: unknown[], path: string): ParquetType {
  const values = all.filter((value) => value !== null && value !== undefined);
  const [first = ''] = values;
  if (path.split(/[.[]/).length > MAX_DEPTH) {
    throw notWritable(METHOD, `${excerpt(path)} is nested too deeply, or contains itself.`);
  }
  if (Array.isArray(first)) return [inferType(values.filter(Array.isArray).flat(), `${path}[]`)];
  if (isRow(first)) return inferSchema(values.filter(isRow), {}, path);
  if (first instanceof Map) {
    const entries = values.flatMap((value) => (value instanceof Map ? [...value] : []));
    const side = (index: number) =>
      inferType(
        entries.map((entry) => entry[index]),
        `${path}[]`,
      );
    return [side(0), side(1)];
  }
  const scalar = Object.entries(SCALARS).find(([, { accepts }]) => accepts(first));
  if (scalar) return scalar[0] as ParquetScalar;
  throw notWritable(METHOD, `${excerpt(path)} holds ${shownValue(first)}, which Parquet cannot.`);
}

/** The schema as Parquet stores it: a tree in depth-first order. */
export function schemaElements(name: string, type: ParquetType, required = false): SchemaElement[] {
  const head = { name, repetition_type: required ? 'REQUIRED' : 'OPTIONAL' } as const;
  if (typeof type === 'string') return [{ ...head, ...SCALARS[type].element }];
  if (!isList(type)) {
    const fields = Object.entries(type);
    const children = fields.flatMap(([field, inner]) => schemaElements(field, inner));
    return [{ ...head, num_children: fields.length }, ...children];
  }
  const isMap = type.length === 2;
  return [
    { ...head, converted_type: isMap ? 'MAP' : 'LIST', num_children: 1 },
    { name: isMap ? 'key_value' : 'list', repetition_type: 'REPEATED', num_children: type.length },
    ...(isMap
      ? [...schemaElements('key', type[0], true), ...schemaElements('value', type[1])]
      : schemaElements('element', type[0])),
  ];
}

/** Checks a value against its type, and gives it in the form that the library writes. */
function conformer(type: ParquetType, path: string): (value: unknown) => unknown {
  const conform = presentConformer(type, path);
  return (value) => {
    if (value === null || value === undefined) return null;
    const result = conform(value);
    if (result !== undefined) return result;
    const problem = `${excerpt(path)} holds ${shownValue(value)}, but its type is ${JSON.stringify(type)}.`;
    throw notWritable(
      METHOD,
      `${problem} A column has one type: that in schema, or else that of its first values.`,
    );
  };
}

/** Its function gives undefined for a value of another type. */
function presentConformer(type: ParquetType, path: string): (value: unknown) => unknown {
  if (typeof type === 'string') {
    const { accepts } = SCALARS[type];
    return (value) =>
      !accepts(value) ? undefined : type === 'bigint' ? BigInt(value as number) : value;
  }
  if (isList(type)) {
    const [first, second] = type.map((inner) => conformer(inner, `${path}[]`));
    if (!second) return (value) => (Array.isArray(value) ? Array.from(value, first) : undefined);
    return (map) =>
      map instanceof Map && !map.has(null) && !map.has(undefined)
        ? Array.from(map, ([key, value]) => ({ key: first(key), value: second(value) }))
        : undefined;
  }
  const fields = rowConformer(type, `${path}.`);
  const names = Object.keys(type);
  return (value) =>
    isRow(value) ? Object.fromEntries(fields(value).map((each, i) => [names[i], each])) : undefined;
}

/** Gives a row's values in the schema's order. */
export function rowConformer(schema: ParquetSchema, prefix = ''): (row: Row) => unknown[] {
  const names = Object.keys(schema);
  const fields = names.map((name) => conformer(schema[name], prefix + name));
  return (row) => {
    const extra = Object.keys(row).find((name) => !Object.hasOwn(schema, name));
    if (extra === undefined) return fields.map((conform, i) => conform(fieldOf(row, names[i])));
    const problem = `a record has the field ${excerpt(prefix + extra)}, which the first ones lacked.`;
    throw notWritable(METHOD, `${problem} Give its type in schema.`);
  };
}
