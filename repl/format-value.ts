import { inspect, stripVTControlCharacters, type InspectOptions } from 'node:util';
import { formatError } from '../src/submit/index';
import { clip, widthOf } from './terminal/text-width';

const MAX_LINES = 40;
const MAX_LINE_LENGTH = 1200;
const LIMITS = { depth: 5, maxArrayLength: 100, maxStringLength: 1000 };
const ONE_LINE = { breakLength: Infinity, compact: true };

export interface Layout {
  columns: number;
  /** How many of them the value's name and type have taken. */
  used: number;
  colors: boolean;
}

export function visibleWidth(text: string): number {
  return widthOf(stripVTControlCharacters(text));
}

export function cutShort(text: string): string {
  const lines = text.split('\n');
  const shown = lines.slice(0, MAX_LINES).map((line) => {
    const plain = stripVTControlCharacters(line);
    return plain.length > MAX_LINE_LENGTH ? `${clip(plain, MAX_LINE_LENGTH)}…` : line;
  });
  return [...shown, ...(lines.length > MAX_LINES ? ['  ... (cut short)'] : [])].join('\n');
}

/** Lines of text, such as `toDebugString`'s, with nothing in them that a terminal would obey. */
function isProse(value: unknown): value is string {
  if (typeof value !== 'string' || value.length > MAX_LINES * MAX_LINE_LENGTH) return false;
  return value.trim().includes('\n') && !/[^\P{Cc}\n\t]/u.test(value);
}

/** Small records side by side, where Node would give each pair a line of its own. */
function packed(array: unknown[], columns: number, options: InspectOptions): string | undefined {
  const first = array.slice(0, LIMITS.maxArrayLength);
  if (array.constructor !== Array || !first.every(Array.isArray)) return undefined;
  const items = Array.from(first, (item) => inspect(item, { ...options, ...ONE_LINE }));
  if (items.some((item) => item.length > 4 * columns || visibleWidth(item) > columns / 3)) return;
  if (array.length > first.length) items.push(`... ${array.length - first.length} more items`);
  const lines = [items[0]];
  for (const item of items.slice(1)) {
    const longer = `${lines.at(-1)}, ${item}`;
    if (visibleWidth(longer) < columns - 3) lines[lines.length - 1] = longer;
    else lines.push(item);
  }
  return `[\n  ${lines.join(',\n  ')}\n]`;
}

/** What follows the `=` of a result: on that line if it fits, and never much over a screen. */
export function formatValue(value: unknown, { columns, used, colors }: Layout): string {
  if (value instanceof Error) return ` ${cutShort(formatError(value))}`;
  if (isProse(value)) return `\n${cutShort(value)}`;
  const options = { ...LIMITS, colors };
  const tall = inspect(value, { ...options, breakLength: columns - 2 });
  const flat = tall.length < 20 * columns && inspect(value, { ...options, ...ONE_LINE });
  if (flat && used + visibleWidth(flat) < columns) return ` ${flat}`;
  const isList = Array.isArray(value) && value.length > 0;
  return ` ${cutShort((isList && packed(value, columns, options)) || tall)}`;
}
