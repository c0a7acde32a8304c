import type { Dice } from '../dice';
import { type Field, listOf, objectOf, optional, type Type } from '../types';
import { type Format, rows, textFile } from './format';
import { type Column, KINDS, ODD_WORDS, textOf, textTypeOf, typeOf } from './table';

/** A part of every record: its type, and its text in a row. */
interface Part extends Field {
  text(row: number): string;
}

const ODD_NUMBERS = (
  '-0 -0.0 1e3 1E+2 2.50 1e400 5e-324 9007199254740993 -9223372036854775808 ' +
  '123456789012345678901234 0.1234567890123456789 2147483648'
).split(' ');
const ESCAPED = String.raw`"\u0041" "a\nb" "\"" "\\" "\/" "\ud83d\ude00" "\ud800" "}" "\",\""`;
const ODD_STRINGS = [...ESCAPED.split(' '), ...ODD_WORDS.map((word) => JSON.stringify(word))];
const OTHER_TYPES = ['null', 'null', 'null', '"12"', '7', 'true', '[]', '{}', '[1,{"a":"]"}]'];
const NOT_JSON = String.raw`01 1. .5 +1 - 1e tru nul NaN -Infinity 'a' "\x" "\u12" "a${'\t'}b" [1,] {"a"}`;
const ODD_LINES = ['', ' ', 'null', '7', '"text"', '[]', '{}', '{}{}', 'oops'];

export const json: Format = (dice, table) => {
  const { oddness, damage } = table;
  const [colon, comma] = dice.chance(0.8) ? [':', ','] : [': ', ', '];
  const hasBadLines = damage > 0 && dice.chance(0.6);

  const leaf = (column: Column): Part => {
    const { type } = KINDS[column.kind];
    const isText = type === 'text' || type === 'date';
    const asNumber: Type = { kind: 'number', samples: column.cells.map(Number) };
    return {
      name: column.name,
      type: isText ? textTypeOf(column) : type === 'bigint' ? asNumber : typeOf(column),
      text(row) {
        if (hasBadLines && dice.chance(damage / 6)) return dice.pick(NOT_JSON.split(' '));
        if (dice.chance(damage / 4)) return dice.pick(dice.chance(0.8) ? ['null'] : OTHER_TYPES);
        if (dice.chance(column.oddness)) return dice.pick(isText ? ODD_STRINGS : ODD_NUMBERS);
        const text = textOf(column.cells[row]);
        return isText ? JSON.stringify(text) : text;
      },
    };
  };
  const list = (name: string, item: Part): Part => ({
    name,
    type: listOf(optional(item.type, damage > 0)),
    text: () => `[${dice.several(0, 3, () => item.text(dice.below(table.length))).join(comma)}]`,
  });
  const object = (name: string, parts: readonly Part[]): Part => ({
    name,
    type: objectOf(parts.map(({ name, type }) => ({ name, type: optional(type, damage > 0) }))),
    text(row) {
      const entry = (part: Part, at = row) => JSON.stringify(part.name) + colon + part.text(at);
      const entries = parts.filter(() => !dice.chance(damage / 4)).map((part) => entry(part));
      if (!dice.chance(oddness)) return `{${entries.join(comma)}}`;
      return `{${reshaped(dice, entries, entry(dice.pick(parts), 0)).join(comma)}}`;
    },
  });

  const leaves = table.columns.map(leaf);
  const parts = leaves.slice(0, -1);
  const inner = [leaves.at(-1)!, leaves[0]];
  if (dice.chance(0.3)) inner.push(object('place', leaves.slice(1, 3)));
  parts.push(dice.chance(0.8) ? object('user', inner) : inner[0]);
  if (dice.chance(0.5)) parts.push(list('tags', dice.pick(leaves)));
  if (dice.chance(0.2)) parts.push(list('items', object('item', leaves.slice(0, 2))));
  const record = object('record', dice.shuffled(parts));

  const line = (row: number): string => {
    const text = record.text(row);
    if (!hasBadLines || row === 0 || !dice.chance(damage / 2)) return text;
    const cut = text.slice(0, dice.below(text.length));
    return dice.pick([cut, `${text},`, `${text} x`, text + text, dice.pick(ODD_LINES)]);
  };
  return {
    extension: 'jsonl',
    file: (start, end) => textFile(dice, table, rows(start, end, line)),
    reading(dice) {
      const type = optional(record.type, hasBadLines);
      if (dice.chance(0.45)) {
        const holds = { as: 'json', type } as const;
        return { method: 'textFile', options: [], type: { kind: 'text', holds } };
      }
      const options = dice.chance(hasBadLines ? 0.85 : 0.3) ? ["mode: 'drop'"] : [];
      return { method: 'jsonFile', options, type };
    },
  };
};

/** Valid entries that a reader which has learnt one shape does not expect. */
function reshaped(dice: Dice, entries: string[], repeated: string): string[] {
  const escapeKey = (entry: string) =>
    entry.replace(/^"([a-z])/, (_, letter) => `"\\u00${letter.charCodeAt(0).toString(16)}`);
  return dice.pick([
    dice.shuffled(entries),
    [...entries, repeated],
    [`"extra":{${repeated}}`, ...entries],
    [...entries, '"__proto__":{"id":1}'],
    entries.map((entry) => ` ${entry}\t`),
    entries.map(escapeKey),
  ]);
}
