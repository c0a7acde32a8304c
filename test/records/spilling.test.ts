import { deepStrictEqual } from 'node:assert';
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  BatchBuffer,
  crc32,
  ExternalCombiner,
  ExternalGrouper,
  ExternalJoiner,
  type JoinMode,
  SpillFile,
  storageError,
} from '../../src/records';
import { batchesOf, errorOf, type Pair, Random, readAll, TestWorkspace } from './support';

const AMPLE = 1e9;
const CAPACITIES = [AMPLE, 400_000, 0];

/** Keys that no hash can part. */
class Clash {
  constructor(readonly id: number) {}
  hashCode(): number {
    return 0;
  }
}

const KEYS: Record<string, (n: number) => unknown> = {
  integer: (n) => n * 32,
  string: (n) => `a key of some length ${n}`,
  tuple: (n) => [n % 10, String(n)],
};
const CASES = Object.keys(KEYS).flatMap((keys) =>
  CAPACITIES.map((capacity) => ({ keys, capacity })),
);

function randomPairs(seed: number, count: number, distinct: number, key = KEYS.integer): Pair[] {
  const random = new Random(seed);
  return random.list(count, (i) => [key(random.below(distinct)), i]);
}

/** The plain reference: each key's values in order, by the key's JSON. */
function grouped(pairs: unknown[]): Map<string, unknown[]> {
  const groups = new Map<string, unknown[]>();
  for (const [key, value] of pairs as Pair[]) {
    const name = JSON.stringify(key);
    if (!groups.get(name)?.push(value)) groups.set(name, [value]);
  }
  return groups;
}

function expectGroups(actual: unknown[], expected: unknown[]): void {
  deepStrictEqual(grouped(actual), grouped(expected));
}

function expectTidy(workspace: TestWorkspace): void {
  expect(workspace.spilledBytes > 0).toBe(workspace.memory.capacity < AMPLE);
  expect([workspace.used, workspace.files()]).toEqual([0, []]);
}

describe('SpillFile', () => {
  test.each<[string, (path: string) => void]>([
    ['altered', (path) => writeFileSync(path, readFileSync(path).fill(9, 6, 7))],
    ['cut', (path) => truncateSync(path, 5)],
    ['deleted', (path) => rmSync(path)],
  ])('notices that it was %s', (_, damage) => {
    const workspace = new TestWorkspace(0);
    const file = new SpillFile(workspace);
    file.write([1, 2, 3]);
    file.write(['a']);
    expect([readAll(file.read()), readAll(file.read())]).toEqual([
      [1, 2, 3, 'a'],
      [1, 2, 3, 'a'],
    ]);
    damage(workspace.files()[0]);
    expect(errorOf(() => readAll(file.read())).code).toBe('SPILL_DAMAGED');
  });

  test('names the setting when it cannot write', () => {
    const workspace = new TestWorkspace(0);
    const elsewhere = Object.create(workspace, {
      scratchDir: { value: join(workspace.scratchDir, 'missing') },
    }) as TestWorkspace;
    expect(() => new SpillFile(elsewhere).write([1])).toThrow('spark.local.dir');
    expect(storageError({ code: 'ENOSPC' }, 'a').code).toBe('DISK_FULL');
  });

  test('uses the standard checksum', () => {
    const seed = crc32(Buffer.alloc(0), crc32(Buffer.from('1234')));
    expect(crc32(Buffer.from('56789'), seed)).toBe(0xcbf43926);
  });
});

test.each(CAPACITIES)('BatchBuffer gives its batches again and again from %d bytes', (capacity) => {
  const workspace = new TestWorkspace(capacity);
  const pairs = randomPairs(1, 10_000, 100, KEYS.string);
  const buffer = new BatchBuffer(workspace);
  for (const batch of batchesOf(pairs)) buffer.add(batch);
  deepStrictEqual([readAll(buffer.read()), readAll(buffer.read())], [pairs, pairs]);
  buffer.dispose();
  expectTidy(workspace);
});

describe('ExternalCombiner', () => {
  function collect(workspace: TestWorkspace, pairs: Pair[]): unknown[] {
    const combiner = new ExternalCombiner(workspace, (a, b) => (a as unknown[]).concat(b));
    for (const batch of batchesOf(pairs)) {
      const { table, values } = combiner;
      batch.keys.forEach((key, row) =>
        ((values[table.insert(key)] ??= []) as unknown[]).push(batch.values[row]),
      );
      if (combiner.isFull()) combiner.spill();
    }
    return readAll(combiner.finish());
  }
  const expected = (pairs: Pair[]): Pair[] =>
    [...grouped(pairs)].map(([key, values]) => [JSON.parse(key), values]);

  test.each(CASES)('merges $keys keys in order in $capacity bytes', ({ keys, capacity }) => {
    const workspace = new TestWorkspace(capacity);
    const pairs = randomPairs(2, 20_000, 12_000, KEYS[keys]);
    expectGroups(collect(workspace, pairs), expected(pairs));
    expectTidy(workspace);
  });

  test('gives the same order every time', () => {
    const pairs = randomPairs(3, 20_000, 9000, KEYS.string);
    deepStrictEqual(collect(new TestWorkspace(3e5), pairs), collect(new TestWorkspace(3e5), pairs));
  });

  test('ends when no hash parts the keys', () => {
    const pairs = randomPairs(4, 12_000, 20, (n) => new Clash(n));
    expectGroups(collect(new TestWorkspace(0), pairs), expected(pairs));
  });

  test('names a hot key whose combiner outgrows memory', () => {
    const pairs = randomPairs(5, 200_000, 20_000, (n) => (n < 500 ? n : 'hot'));
    const error = errorOf(() => collect(new TestWorkspace(1e6), pairs));
    expect([error.code, error.message]).toEqual([
      'GROUP_TOO_LARGE',
      expect.stringContaining("'hot'"),
    ]);
  });

  test('drain starts it afresh', () => {
    const workspace = new TestWorkspace(AMPLE);
    const combiner = new ExternalCombiner(workspace, (a) => a);
    combiner.values[combiner.table.insert('a')] = 1;
    expect([combiner.isFull(), workspace.used > 0]).toEqual([false, true]);
    expect(combiner.drain()).toEqual({ keys: ['a'], values: [1] });
    expect([combiner.table.size, combiner.values, workspace.used]).toEqual([0, [], 0]);
  });
});

describe('ExternalGrouper', () => {
  function group(workspace: TestWorkspace, ...sides: Pair[][]): unknown[] {
    const grouper = new ExternalGrouper(workspace, sides.length);
    sides.forEach((pairs, side) => {
      for (const batch of batchesOf(pairs)) grouper.add(side, batch);
    });
    return readAll(grouper.finish());
  }
  function expected(...sides: Pair[][]): Pair[] {
    const groups = sides.map(grouped);
    return [...grouped(sides.flat()).keys()].map((key) => {
      const values = groups.map((side) => side.get(key) ?? []);
      return [JSON.parse(key), sides.length === 1 ? values[0] : values];
    });
  }

  test.each(CASES)('groups $keys keys in order in $capacity bytes', ({ keys, capacity }) => {
    const sides = [20_000, 0, 3000].map((count) => randomPairs(count, count, 6000, KEYS[keys]));
    for (const used of [sides.slice(0, 1), sides]) {
      const workspace = new TestWorkspace(capacity);
      expectGroups(group(workspace, ...used), expected(...used));
      expectTidy(workspace);
    }
  });

  test('parts a large group from the others, and ends when no hash parts the keys', () => {
    const skewed = randomPairs(1, 30_000, 10_000, (n) => Math.min(n, 2000));
    const clashing = randomPairs(2, 8000, 10, (n) => new Clash(n));
    for (const pairs of [skewed, clashing])
      expectGroups(group(new TestWorkspace(0), pairs), expected(pairs));
  });

  test('names a group that cannot fit', () => {
    const pairs = randomPairs(5, 100_000, 10_000, (n) => (n < 500 ? n : 'hot'));
    const error = errorOf(() => group(new TestWorkspace(1e6), pairs));
    expect(error.code).toBe('GROUP_TOO_LARGE');
    expect(error.message).toMatch(/'hot'.*reduceByKey or aggregateByKey.*spark.executor.memory/);
  });
});

describe.each<JoinMode>(['inner', 'left', 'right', 'full', 'subtract', 'intersect'])(
  'ExternalJoiner, %s',
  (mode) => {
    function expected(left: Pair[], right: Pair[]): Pair[] {
      const [lefts, rights] = [grouped(left), grouped(right)];
      return [...new Set([...lefts.keys(), ...rights.keys()])].flatMap((name): Pair[] => {
        const key: unknown = JSON.parse(name);
        const [vs, ws] = [lefts.get(name), rights.get(name)];
        if (mode === 'intersect') return vs && ws ? [[key, true]] : [];
        if (mode === 'subtract') return ws ? [] : vs!.map((v) => [key, v]);
        const orMissing = (side: JoinMode): unknown[] =>
          mode === side || mode === 'full' ? [undefined] : [];
        return (vs ?? orMissing('right')).flatMap((v) =>
          (ws ?? orMissing('left')).map((w): Pair => [key, [v, w]]),
        );
      });
    }
    function check(capacity: number, left: Pair[], right: Pair[]): void {
      const workspace = new TestWorkspace(capacity);
      const joiner = new ExternalJoiner(workspace, mode);
      for (const batch of batchesOf(left)) joiner.add(0, batch);
      for (const batch of batchesOf(right)) joiner.add(1, batch);
      const joined = readAll(joiner.finish());
      expectGroups(
        mode === 'intersect' ? joined.map((key) => [key, true]) : joined,
        expected(left, right),
      );
      expect([workspace.used, workspace.files()]).toEqual([0, []]);
    }

    test.each(CAPACITIES)('matches nested loops in %d bytes', (capacity) => {
      const unique = Array.from({ length: 2000 }, (_, i): Pair => [KEYS.string(i * 2), -i]);
      const [few, many] = [2500, 6000].map((count) => randomPairs(count, count, 3000, KEYS.string));
      for (const [left, right] of [
        [unique, many],
        [many, unique],
        [few, many],
        [few, []],
        [[], few],
      ]) {
        check(capacity, left, right);
      }
    });

    test('streams a huge key on either side', () => {
      const huge = randomPairs(1, 12_000, 1000, (n) => (n < 50 ? n : 7));
      const some = randomPairs(2, 200, 100, (n) => n).concat([
        [7, 'a'],
        [7, 'b'],
      ]);
      check(0, huge, some);
      check(0, some, huge);
      check(
        0,
        randomPairs(3, 6, 5, (n) => new Clash(n + 2)),
        randomPairs(4, 5000, 5, (n) => new Clash(n)),
      );
    });
  },
);
