// The end of a job: an action, perhaps after a shuffle.
import { ANY, listOf, NUMBER, tupleOf, type Type, type Value } from '../types';
import { record, scalar, tuple, valueOf } from './expressions';
import { closure } from './functions';
import type { Scope } from './scope';
import { effect } from './statements';
import { argument, key, mapped } from './steps';

const number = (scope: Scope): Value => valueOf(scope, 'number');

/** A zero, how a record is added to `sum`, and how `b` is merged into `a`. With `;` it adds in place. */
const FOLDS: [zero: string, add: string, merge: string][] = [
  ['0', 'sum + NUMBER', 'a + b'],
  ['-Infinity', 'Math.max(sum, NUMBER)', 'Math.max(a, b)'],
  ["''", 'sum + SCALAR', "a + '/' + b"],
  ['[0, 0]', '[sum[0] + NUMBER, sum[1] + 1]', '[a[0] + b[0], a[1] + b[1]]'],
  ['[0, 0]', 'sum[1]++; sum[0] += NUMBER;', '(a[0] += b[0], a[1] += b[1], a)'],
  [
    '{ n: 0, total: 0 }',
    'sum.n++; sum.total += NUMBER;',
    '({ n: a.n + b.n, total: a.total + b.total })',
  ],
  ['{ n: 0 }', '({ ...sum, n: sum.n + 1, last: SCALAR })', '({ ...a, ...b, n: a.n + b.n })'],
  ['{}', 'sum[SCALAR] = (sum[SCALAR] ?? 0) + 1;', 'Object.assign(a, b)'],
  ['{}', 'sum[SCALAR] = (sum[SCALAR] || 0) + NUMBER;', '({ ...b, ...a })'],
  ['[]', 'sum.push(RECORD);', 'a.concat(b)'],
  ['new Float64Array(2)', 'sum[0] += NUMBER; sum[1]++;', 'a.map((x, i) => x + b[i])'],
  ['new Map()', 'sum.set(SCALAR, (sum.get(SCALAR) ?? 0) + NUMBER)', 'new Map([...a, ...b])'],
  ['new Map()', 'sum.set(SCALAR, RECORD)', '(b.forEach((v, k) => a.set(k, v)), a)'],
  ['new Set()', 'sum.add(SCALAR)', 'new Set([...a, ...b])'],
];

function foldArguments(scope: Scope, input: Type): string {
  const [zero, add, merge] = scope.dice.pick(FOLDS);
  const adder = closure(
    scope,
    input,
    (inner) => {
      const parts = { NUMBER: number, SCALAR: scalar, RECORD: record };
      const made: Record<string, string> = {};
      const code = add.replace(
        /NUMBER|SCALAR|RECORD/g,
        (name) => (made[name] ??= parts[name as keyof typeof parts](inner).code),
      );
      const ending = code.endsWith(';') ? { before: code, code: 'sum' } : { code };
      return { ...ending, type: ANY, early: 'sum' };
    },
    'sum, ',
  );
  return `${zero}, ${adder.code}, (a, b) => ${merge}`;
}

/** A value to reduce, and a function that merges two of them. */
function reduction({ dice }: Scope): [value: (scope: Scope) => Value, merge: string] {
  const totals = (scope: Scope): Value => ({
    code: `({ total: ${number(scope).code}, n: 1 })`,
    type: { kind: 'object', fields: ['total', 'n'].map((name) => ({ name, type: NUMBER })) },
  });
  const one = (): Value => ({ code: '1', type: NUMBER });
  const pair = (scope: Scope) => tuple(number(scope), number(scope));
  return dice.pick([
    [one, '(a, b) => a + b'],
    [number, '(a, b) => a + b'],
    [number, '(a, b) => a + b'],
    [number, '(a, b) => a - b'],
    [number, '(a, b) => Math.min(a, b)'],
    [scalar, '(a, b) => a + b'],
    [scalar, '(a, b) => (a > b ? a : b)'],
    [record, '(a, b) => b'],
    [record, '(first) => first'],
    [pair, '(a, b) => [a[0] + b[0], Math.max(a[1], b[1])]'],
    [pair, '([a, b], [c, d]) => [b + c, a + d]'],
    [pair, '(a, b) => { a[0] += b[0]; a[1] += a[0]; return a; }'],
    [totals, '(a, b) => ({ n: a.n + b.n, total: a.total + b.total })'],
    [totals, '(a, b) => { a.total += b.total; a.n += b.n; return a; }'],
  ]);
}

/** An RDD after a keyed operator. */
export function shuffled(scope: Scope, rdd: Value): Value {
  const { dice } = scope;
  const partitions = dice.pick([[], [], ['1'], ['2']]);
  const keyed = (value: (scope: Scope) => Value) => {
    const pairs = mapped(scope, rdd, (inner) => tuple(key(inner), value(inner)));
    const [keys, values] = (pairs.type as Type & { kind: 'tuple' }).items;
    const then = (method: string, args: string[], type: Type): Value => ({
      code: `${pairs.code}\n.${method}(${[...args, ...partitions].join(', ')})`,
      type: tupleOf(keys, type),
    });
    return { values, then };
  };
  const reduced = (): Value => {
    const [value, merge] = reduction(scope);
    const { values, then } = keyed(value);
    return then('reduceByKey', [merge], values);
  };
  const aggregated = (): Value => {
    const { values, then } = keyed(record);
    return then('aggregateByKey', [foldArguments(scope, values)], ANY);
  };
  const grouped = (): Value => {
    const { values, then } = keyed(record);
    return then('groupByKey', [], listOf(values));
  };
  return dice.choose([3, reduced], [2, aggregated], [1.5, grouped]);
}

/** An expression that shows every record. `describe` sees them in the task, before they are encoded. */
export function collected({ dice }: Scope, rdd: Value): string {
  const inTask = 'mapPartitions((records) => [describe([...records])]).collect()';
  return `${rdd.code}\n.${dice.pick(['collect()', 'collect()', 'glom().collect()', inTask])}`;
}

export function action(scope: Scope, rdd: Value): string {
  const { dice } = scope;
  const reduce = (): string => {
    const [value, merge] = reduction(scope);
    return `${mapped(scope, rdd, value).code}\n.reduce(${merge})`;
  };
  const visit = (inner: Scope) => ({ before: effect(inner), code: '', early: '', type: ANY });
  return dice.choose(
    [9, () => collected(scope, rdd)],
    [1.5, () => `${rdd.code}\n.count()`],
    [2, () => `${mapped(scope, rdd, number).code}\n.sum()`],
    [1, () => `${rdd.code}\n.take(${dice.pick([1, 3, 20])})`],
    [1.5, reduce],
    [3, () => `${rdd.code}\n.aggregate(${foldArguments(scope, rdd.type)})`],
    [
      scope.declarations.hasContext ? 1 : 0,
      () => `${rdd.code}\n.foreach(${argument(scope, rdd.type, visit).code})`,
    ],
    [1.5, () => `${mapped(scope, rdd, key).code}\n.countByValue()`],
  );
}
