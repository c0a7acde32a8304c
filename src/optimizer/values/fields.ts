// The result of `split`, of which only the fields that are used are looked for.
import type { Demand } from '../../io/scan/scan';
import { kernels } from '../../io/scan/text-memory';
import {
  BOOLEAN,
  type Built,
  DATA,
  Known,
  NOTHING,
  NUMBER,
  type Real,
  type Value,
} from '../code/value';
import { indexesIn } from '../demand/demand';
import type { Compiler } from './compiler';
import { fixedIndex, indexOf, Slice } from './slice';
import { findText } from './text-helpers';
import { build, Contents, Ref } from './unbuilt';

/** Each method gives an expression. */
export interface Separator {
  /** The start of the field `count` fields on, which is at least 1. Past the end if there is none. */
  skip(text: Slice, count: string): string;
  /** The end of the field that starts at `from`. */
  find(text: Slice, from: string): string;
  /** The start of the field after the one that ends at `end`. */
  after(text: Slice, end: string): string;
  count(text: Slice): string;
}

function skipTexts(start: number, end: number, separator: Uint8Array, count: number): number {
  for (; count > 0 && start <= end; count--)
    start = findText(start, end, separator) + separator.length;
  return start;
}

function countTexts(start: number, end: number, separator: Uint8Array): number {
  let count = 0;
  for (; start <= end; count++) start = findText(start, end, separator) + separator.length;
  return count;
}

export function textSeparator(c: Compiler, units: Uint8Array): Separator {
  const isOne = units.length === 1;
  const wanted = c.constant(isOne ? units[0] : units);
  return {
    skip: ({ start, end }, count) =>
      c.invoke(isOne ? kernels.skipFields : skipTexts, start, end, wanted, count),
    find: ({ end }, from) => c.invoke(isOne ? kernels.find : findText, from, end, wanted),
    after: (_text, end) => `${end} + ${units.length}`,
    count: ({ start, end }) =>
      c.invoke(isOne ? kernels.countFields : countTexts, start, end, wanted),
  };
}

/** Which of a text's fields an array holds, and what has been made of each. */
export interface Selection {
  readonly text: Slice;
  readonly separator: Separator;
  readonly from: number;
  readonly until: number;
  /** How many more are left off its end. */
  readonly popped: number;
  /** Neither has a guard or an effect. `position` counts from the text's first field. */
  readonly convert?: (field: Slice, position: Built) => Value;
  readonly keep?: (item: Value) => Built;
}

const MAX_PICKED = 256;

export class Fields extends Contents {
  readonly prototype = Array.prototype;

  constructor(
    ref: Ref,
    readonly selection: Selection,
  ) {
    super(ref);
  }

  /** Whether it has an item for every field from its first on. */
  get runsToEnd(): boolean {
    const { until, popped, keep } = this.selection;
    return until === Infinity && popped === 0 && !keep;
  }

  length(c: Compiler): Real {
    const { text, separator, from, until, popped } = this.selection;
    const all = c.pure(separator.count(text), NUMBER);
    if (from + popped === 0 && until === Infinity) return all;
    return c.pure(`Math.max(0, Math.min(${all.code}, ${until}) - ${from + popped})`, NUMBER);
  }

  override member(c: Compiler, key: Value): Value | undefined {
    const { text, separator, from, popped, keep } = this.selection;
    if (keep) return undefined;
    if (key instanceof Known && key.value === 'length') return this.length(c);
    const fixed = fixedIndex(key);
    if (fixed !== undefined && popped === 0) return this.fixedItem(c, fixed, NOTHING);
    const index = indexOf(c, key);
    if (index === undefined) return undefined;
    // Each is sought from the start, so a loop over very many would take quadratic time.
    if (fixed === undefined) c.guard(`${index} < ${MAX_PICKED}`);
    const exists = c.pure(`${index} >= 0 && ${index} < ${this.length(c).code}`, BOOLEAN);
    const item = (): Value => {
      const position = c.pure(`${index} + ${from}`, NUMBER);
      const start = `${position.code} === 0 ? ${text.start} : ${separator.skip(text, position.code)}`;
      return this.itemAt(c, c.pure(start, NUMBER).code, position);
    };
    return c.branch(exists, item, () => NOTHING);
  }

  /** Only where none has been left off the end. */
  fixedItem(c: Compiler, index: number, missing: Value): Value {
    const { text, separator, from, until } = this.selection;
    const position = from + index;
    if (position >= until) return missing;
    if (position === 0) return this.itemAt(c, text.start, new Known(0));
    const start = c.pure(separator.skip(text, String(position)), NUMBER).code;
    const exists = c.pure(`${start} <= ${text.end}`, BOOLEAN);
    return c.branch(
      exists,
      () => this.itemAt(c, start, new Known(position)),
      () => missing,
    );
  }

  /** The head of a loop over the items. Its body begins with a call of `item`. */
  loop(c: Compiler): { head: string; item(): Value } {
    const { text, separator, from, until, popped, keep } = this.selection;
    const { code } = c.variable(NUMBER);
    const [start, end, position] = ['start', 'end', 'position'].map((role) => `${role}_${code}`);
    const first = from === 0 ? text.start : separator.skip(text, String(from));
    const isCut = popped > 0 || until < Infinity;
    const goesOn = isCut
      ? `${position} < ${from} + ${this.length(c).code}`
      : `${start} <= ${text.end}`;
    const next = `${start} = ${separator.after(text, end)}, ${position}++`;
    return {
      head: `for (let ${start} = ${first}, ${end} = 0, ${position} = ${from}; ${goesOn}; ${next})`,
      item: () => {
        c.emit(`${end} = ${separator.find(text, start)};`);
        const field = new Slice(text.text, start, end);
        const item = this.selection.convert?.(field, c.pure(position, NUMBER)) ?? field;
        if (keep)
          c.branch(
            keep(item),
            () => NOTHING,
            () => c.drop(),
          );
        return item;
      },
    };
  }

  build(c: Compiler, demand: Demand): Real {
    const indexes = this.selection.keep ? undefined : indexesIn(demand);
    const length = Math.max(-1, ...(indexes ?? [Infinity])) + 1;
    if (length <= MAX_PICKED) {
      const items = Array.from({ length }, (_, index) =>
        c.code(indexes!.includes(index) ? build(c, this.member(c, new Known(index))!) : NOTHING),
      );
      return c.define(`[${items.join(', ')}]`, DATA, 'pure', { holds: demand });
    }
    const array = c.define('[]', DATA, 'effect');
    const { head, item } = this.loop(c);
    c.block.push({
      head,
      body: c.apart(() => c.emit(`${array.code}.push(${c.code(build(c, item()))});`)),
    });
    return array;
  }

  /** The item that starts at an address, and where the next starts. */
  next(c: Compiler, start: string, position: Built): [item: Value, next: Real] {
    const { text, separator } = this.selection;
    const end = c.pure(separator.find(text, start), NUMBER).code;
    c.gains++;
    return [this.itemAt(c, start, position), c.pure(separator.after(text, end), NUMBER)];
  }

  private itemAt(c: Compiler, start: string, position: Built): Value {
    const { text, separator, convert } = this.selection;
    const field = new Slice(text.text, start, c.pure(separator.find(text, start), NUMBER).code);
    return convert ? convert(field, position) : field;
  }
}

export const fieldsOf = (selection: Selection): Ref => new Ref((ref) => new Fields(ref, selection));
