// Lines of fields: for `split`, and as CSV.
import type { Dice } from '../dice';
import { literal, objectOf, optional, tupleOf, type Type } from '../types';
import { type Format, type Reading, rows, textFile } from './format';
import { type Column, dirtyText, KINDS, type Table, textTypeOf, typeOf } from './table';

function damaged(dice: Dice, { damage }: Table, fields: string[]): string[] {
  if (!dice.chance(damage)) return fields;
  return dice.pick([[], fields.slice(0, dice.below(fields.length)), [...fields, 'more', '']]);
}

function asLines(table: Table, separator: string): Reading {
  const items = table.columns.map((column) => optional(textTypeOf(column), table.damage > 0));
  return { method: 'textFile', options: [], type: { kind: 'text', layout: { separator, items } } };
}

export const lines: Format = (dice, table) => {
  const separator = dice.pick([' ', ' ', ',', ',', '\t', '|', ';', '::', ', ', '→']);
  const line = (row: number): string => {
    const fields = table.columns.map((column) => dirtyText(dice, column, row));
    return damaged(dice, table, fields).join(separator);
  };
  return {
    extension: 'txt',
    file: (start, end) => textFile(dice, table, rows(start, end, line), 0.25),
    reading: () => asLines(table, separator),
  };
};

function schemaTypeOf({ kind }: Column): string {
  if (/integer/i.test(kind)) return 'integer';
  return KINDS[kind].type === 'text' ? 'string' : KINDS[kind].type;
}

export const csv: Format = (dice, table) => {
  const { columns, oddness, damage } = table;
  const delimiter = dice.pick([',', ',', ',', ';', '\t', '|']);
  const header = dice.chance(0.8);
  const escape = dice.chance(0.1) ? '\\' : '"';
  const quoting = dice.pick([0, 0, 0.1, 1]);
  const quoted = (text: string): string => {
    if (!/["\r\n]/.test(text) && !text.includes(delimiter) && !dice.chance(quoting)) return text;
    return `"${text.replace(escape === '"' ? /"/g : /["\\]/g, (mark) => escape + mark)}"`;
  };
  const field = (column: Column, row: number): string => {
    if (dice.chance(damage / 8)) return dice.pick(['a"b', '"a"b', ' "a"']);
    if (KINDS[column.kind].type === 'text' && dice.chance(oddness / 2)) {
      return quoted(dice.pick([`a${delimiter}b`, 'two\nlines', 'a\r\nb', 'say "hi"', '""']));
    }
    return quoted(dirtyText(dice, column, row));
  };
  const line = (row: number): string => {
    const fields = columns.map((column) => field(column, row));
    return damaged(dice, table, fields).join(delimiter);
  };
  const top = header ? [columns.map(({ name }) => quoted(name)).join(delimiter)] : [];

  const asCsv = (dice: Dice): Reading => {
    const typedShare = dice.pick([0, 0.5, 1]);
    const typed = columns.filter(() => dice.chance(typedShare));
    const keyOf = (column: Column) => (header ? column.name : columns.indexOf(column));
    const schema = typed.map((column) => `[${literal(keyOf(column))}]: '${schemaTypeOf(column)}'`);
    const hasBadRecords = damage > 0 || (oddness > 0 && typed.length > 0);
    const options = [
      !header && 'header: false',
      dice.chance(0.7) && `delimiter: ${literal(delimiter)}`,
      escape !== '"' && `escape: ${literal(escape)}`,
      escape === '"' && dice.chance(0.03) && 'quote: null',
      dice.chance(0.05) && 'keepEmptyRows: true',
      typed.length > 0 && `schema: { ${schema.join(', ')} }`,
      typed.length > 0 && (delimiter === ';' || dice.chance(0.1)) && "decimal: '.'",
      typed.length > 0 && dice.chance(0.2) && "nullValues: ['NA', 'null']",
      dice.chance(hasBadRecords ? 0.85 : 0.1) && "mode: 'drop'",
    ].filter((option) => option !== false);
    const types = columns.map((column): Type =>
      typed.includes(column)
        ? optional(typeOf(column), oddness > 0)
        : optional(textTypeOf(column), !header && damage > 0),
    );
    const fields = columns.map(({ name }, index) => ({ name, type: types[index] }));
    return { method: 'csvFile', options, type: header ? objectOf(fields) : tupleOf(...types) };
  };

  return {
    extension: 'csv',
    file: (start, end) => textFile(dice, table, [...top, ...rows(start, end, line)]),
    reading: (dice) => (dice.chance(0.85) ? asCsv(dice) : asLines(table, delimiter)),
  };
};
