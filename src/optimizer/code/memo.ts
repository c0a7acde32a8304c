// What depends only on columns of dictionary codes is worked out once for each combination of them.
import type { Dictionary } from '../../io/scan/scan';
import type { Builder } from './builder';
import { ANY, BOOLEAN, originOf, NOTHING, NUMBER, type Real, type Value } from './value';

const MAX_COMBINATIONS = 1 << 17;

class Memo {
  /** Empty while the dictionaries are too large. */
  values: unknown[] = [];
  owner: unknown;
  private stamps: unknown[] = [];

  over(...dictionaries: Dictionary[]): unknown[] {
    const sizes = dictionaries.map(({ entries }) => entries.length);
    const stamps = [...dictionaries, ...sizes];
    if (stamps.some((stamp, index) => stamp !== this.stamps[index])) {
      const size = sizes.reduce((a, b) => a * b);
      this.stamps = stamps;
      this.values = new Array(size <= MAX_COMBINATIONS ? size : 0).fill(undefined);
    }
    return this.values;
  }

  passTo(owner: unknown): void {
    this.owner = owner;
    this.values.fill(undefined);
  }
}

export const columnText = (column: number): string => `batch.columns[${column}]`;

export function codeOf(c: Builder, column: number): Real {
  return c.pure(`${c.eachBatch(`${columnText(column)}.codes`)}[i]`, NUMBER);
}

/** `compute` runs for the first row with these codes, and again once the variable `owner` changes. */
export function remembered(
  c: Builder,
  columns: readonly number[],
  type: number,
  compute: () => Real,
  owner?: string,
): Real {
  const memo = c.constant(new Memo());
  const dictionaries = columns.map((column) => `${columnText(column)}.dictionary`);
  const values = c.eachBatch(`${memo}.over(${dictionaries.join()})`);
  const isOn = c.eachBatch(`${values}.length > 0`);
  const combined = columns.reduce((sum, column, at) => {
    const { code } = codeOf(c, column);
    return at === 0
      ? code
      : `(${sum}) * ${c.eachBatch(`${dictionaries[at]}.entries.length`)} + ${code}`;
  }, '');
  const index = c.pure(combined, NUMBER).code;
  if (owner) c.emit(`if (${memo}.owner !== ${owner}) ${memo}.passTo(${owner});`);
  const is = owner ? 'effect' : 'pure';
  const found = c.define(`${isOn} ? ${values}[${index}] : undefined`, ANY, is);
  const result = c.variable(type, { coded: columns });
  c.branch(
    c.pure(`${found.code} === undefined`, BOOLEAN),
    () => {
      const { code } = compute();
      c.emit(
        `${result.code} = ${code}; if (${isOn}) ${values}[${index}] = ${code};`,
        is,
        result.code,
      );
      return NOTHING;
    },
    () => (c.emit(`${result.code} = ${found.code};`, is, result.code), NOTHING),
  );
  return result;
}

/** A pure expression of `inputs` that costs more than a look-up. */
export function costly(
  c: Builder,
  expression: string,
  type: number,
  inputs: readonly Value[],
): Real {
  const origin = originOf(inputs);
  const compute = (): Real => c.pure(expression, type, origin);
  return origin.coded ? remembered(c, origin.coded, type, compute) : compute();
}
