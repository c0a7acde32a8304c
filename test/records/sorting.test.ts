import { deepStrictEqual } from 'node:assert';
import { describe, expect, test } from 'vitest';
import {
  compareKeys,
  ExternalSorter,
  PairBatch,
  recordsOf,
  type SortOrder,
  sortPairs,
} from '../../src/records';
import { batchesOf, errorOf, type Pair, Random, readAll, TestWorkspace } from './support';

const text = (random: Random, units: string[], length: number): string =>
  random.list(random.below(length), () => random.pick(units)).join('');

const KEYS: Record<string, (random: Random) => unknown> = {
  'small integers': (random) => random.below(50) - 25,
  integers: (random) => random.below(2 ** 32) - 2 ** 31,
  floats: (random) =>
    random.pick([
      NaN,
      -0,
      0,
      Infinity,
      -Infinity,
      random.next() - 0.5,
      1 + random.below(9) * 2 ** -50,
      -1 - random.below(9) * 2 ** -50,
    ]),
  'Latin-1': (random) => text(random, ['\0', 'a', 'b', 'ÿ'], 12),
  'wide text': (random) => text(random, ['\0', 'a', 'a', 'a', '日', '\uffff', '\ud800'], 9),
  'rarely wide text': (random) => text(random, ['a', 'b'], 9) + (random.below(300) ? '' : 'Ā'),
  'long prefixes': (random) =>
    'p'.repeat(random.pick([99, 100, 300])) + text(random, ['p', 'q'], 8),
  tuples: (random) => [random.below(4), [text(random, ['a', 'b'], 3), random.below(3) / 2]],
  'ragged arrays': (random) => random.list(random.below(3), () => random.below(3)),
  dates: (random) => new Date(random.below(100) * 1e10),
  bigints: (random) => BigInt(random.below(100) - 50),
  'large bigints': (random) => 2n ** 60n + BigInt(random.below(100)),
  'missing keys': (random) => random.pick([null, undefined, random.below(9)]),
};

function reference(pairs: Pair[], { ascending, compare = compareKeys }: SortOrder): Pair[] {
  return pairs.toSorted(([a], [b]) => (ascending ? compare(a, b) : compare(b, a)));
}

describe('sortPairs agrees with a stable comparison sort', () => {
  test.each(Object.keys(KEYS))('on %s', (name) => {
    const random = new Random(7);
    for (const count of [0, 1, 2, 30, 500, 6000]) {
      const pairs = random.list(count, (i): Pair => [KEYS[name](random), i]);
      const [batch = new PairBatch([], [])] = batchesOf(pairs, count);
      for (const ascending of [true, false]) {
        deepStrictEqual(
          recordsOf(sortPairs(batch, { ascending })),
          reference(pairs, { ascending }),
        );
      }
      deepStrictEqual(recordsOf(batch), pairs);
    }
  });

  test('and refuses keys with no common order', () => {
    const error = errorOf(() => sortPairs(new PairBatch([1, 'a'], [0, 0]), { ascending: true }));
    expect(error.code).toBe('KEYS_NOT_COMPARABLE');
  });
});

describe('ExternalSorter', () => {
  const byRemainder = (a: unknown, b: unknown): number => ((a as number) % 7) - ((b as number) % 7);

  test.each<[string, number, SortOrder]>([
    ['Latin-1', 1e9, { ascending: true }],
    ['Latin-1', 1e6, { ascending: false }],
    ['small integers', 0, { ascending: true }],
    ['tuples', 0, { ascending: false }],
    ['floats', 3e5, { ascending: true }],
    ['integers', 2e5, { ascending: false, compare: byRemainder }],
  ])('sorts %s stably in %d bytes', (name, capacity, order) => {
    const random = new Random(3);
    const pairs = random.list(30_000, (i): Pair => [KEYS[name](random), i]);
    const workspace = new TestWorkspace(capacity);
    const sorter = new ExternalSorter(workspace, order);
    for (const batch of batchesOf(pairs, 300)) sorter.add(batch);
    deepStrictEqual(readAll(sorter.finish()), reference(pairs, order));
    expect(workspace.spilledBytes > 0).toBe(capacity < 1e9);
    expect([workspace.used, workspace.files()]).toEqual([0, []]);
  });

  test('hands on large records a few at a time', () => {
    const sorter = new ExternalSorter(new TestWorkspace(1e9), { ascending: true });
    const large = 'x'.repeat(100_000);
    sorter.add(new PairBatch([...new Array(100).keys()], new Array(100).fill(large)));
    expect(sorter.finish().next()?.length).toBeLessThan(10);
  });
});
