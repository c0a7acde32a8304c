import { parquetWriteBuffer } from 'hyparquet-writer';
import { type Field, listOf, literal, objectOf, optional } from '../types';
import { type Format, rows } from './format';
import { type Column, KINDS, ODD_WORDS, typeOf } from './table';

type Schema = NonNullable<Parameters<typeof parquetWriteBuffer>[0]['schema']>;

/** A column, or a part of one: its type, its piece of the file's schema, and its value in a row. */
interface Part extends Field {
  readonly schema: Schema;
  value(row: number): unknown;
}

const ODD_DOUBLES = [NaN, -0, 0, Infinity, -Infinity, 5e-324, 2 ** 53];

function storage({ kind }: Column): [Omit<Schema[number], 'name'>, odd: readonly unknown[]] {
  if (/integer/i.test(kind)) return [{ type: 'INT32' }, [0, 2 ** 31 - 1, -(2 ** 31)]];
  if (kind === 'time')
    return [{ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }, [new Date(-1)]];
  if (kind === 'fraction') return [{ type: 'FLOAT' }, ODD_DOUBLES];
  switch (KINDS[kind].type) {
    case 'text':
      return [{ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, ODD_WORDS];
    case 'number':
      return [{ type: 'DOUBLE' }, ODD_DOUBLES];
    case 'bigint':
      return [{ type: 'INT64' }, [0n, -1n, 2n ** 63n - 1n, -(2n ** 63n)]];
    case 'boolean':
      return [{ type: 'BOOLEAN' }, [false]];
    case 'date':
      return [{ type: 'INT32', converted_type: 'DATE' }, [new Date(0), new Date('1900-01-01')]];
  }
}

export const parquet: Format = (dice, table) => {
  const nulls = dice.pick([0, 0.1, 0.3]);
  const groupSize = Math.ceil(table.length / dice.between(1, 6));

  /** Makes some parts optional, with nulls here and there or through a whole row group. */
  const part = (whole: Part): Part => {
    const [top, ...below] = whole.schema;
    const isOptional = dice.chance(0.6);
    const hasNulls = isOptional && nulls > 0;
    const emptyGroup = dice.below(12);
    const isNull = (row: number) =>
      dice.chance(nulls) || Math.floor(row / groupSize) === emptyGroup;
    return {
      name: whole.name,
      type: optional(whole.type, hasNulls),
      schema: [{ ...top, repetition_type: isOptional ? 'OPTIONAL' : 'REQUIRED' }, ...below],
      value: (row) => (hasNulls && isNull(row) ? null : whole.value(row)),
    };
  };
  const leaf = (column: Column, name = column.name): Part => {
    const [stored, odd] = storage(column);
    return part({
      name,
      type: typeOf(column),
      schema: [{ name, ...stored }],
      value: (row) => (dice.chance(column.oddness / 2) ? dice.pick(odd) : column.cells[row]),
    });
  };
  const struct = (name: string, parts: readonly Part[]): Part =>
    part({
      name,
      type: objectOf(parts),
      schema: [{ name, num_children: parts.length }, ...parts.flatMap(({ schema }) => schema)],
      value: (row) => Object.fromEntries(parts.map(({ name, value }) => [name, value(row)])),
    });
  const list = (name: string, item: Part): Part =>
    part({
      name,
      type: listOf(item.type),
      schema: [
        { name, converted_type: 'LIST', num_children: 1 },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
        ...item.schema,
      ],
      value: () => dice.several(0, 3, () => item.value(dice.below(table.length))),
    });
  const map = (name: string, item: Part): Part =>
    part({
      name,
      type: { kind: 'map' },
      schema: [
        { name, converted_type: 'MAP', num_children: 1 },
        { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
        { name: 'key', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' },
        ...item.schema,
      ],
      value: (row) => new Map(dice.several(0, 2, (i) => ['ab'[i], item.value(row)] as const)),
    });

  const any = (name: string): Part => leaf(dice.pick(table.columns), name);
  const parts = table.columns.map((column) => leaf(column));
  if (dice.chance(0.4)) parts.push(struct('user', [any('id'), any('rank')]));
  if (dice.chance(0.4)) parts.push(list('tags', any('element')));
  if (dice.chance(0.15)) parts.push(list('items', struct('element', [any('id'), any('rank')])));
  if (dice.chance(0.15)) parts.push(map('extras', any('value')));

  return {
    extension: 'parquet',
    file: (start, end) =>
      Buffer.from(
        parquetWriteBuffer({
          schema: [{ name: 'root', num_children: parts.length }, ...parts.flatMap((p) => p.schema)],
          columnData: parts.map(({ name, value }) => ({ name, data: rows(start, end, value) })),
          rowGroupSize: groupSize,
          pageSize: dice.pick([40, 1 << 20]),
          statistics: dice.chance(0.9),
          codec: dice.pick(['SNAPPY', 'UNCOMPRESSED'] as const),
        }),
      ),
    reading(dice) {
      if (dice.chance(0.85)) return { method: 'parquetFile', options: [], type: objectOf(parts) };
      const some = dice.shuffled(parts).slice(0, 3);
      const options = [`columns: ${literal(some.map(({ name }) => name))}`];
      return { method: 'parquetFile', options, type: objectOf(some) };
    },
  };
};
