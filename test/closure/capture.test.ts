import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { runInThisContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import {
  capture,
  prepareSource,
  referencedPackages,
  revive,
  reviver,
  setModuleRoots,
} from '../../src/closure';
import { TRAVEL } from '../../src/closure/closure';
import { columnBeforePreparing } from '../../src/closure/source/prepare';

import { folderWith } from '../support/commands';

const site = { what: 'the value', where: 'test' };
const copy = <T>(value: T): T => revive(capture(value, site).closure) as T;

describe('a capture', () => {
  test('reads values anew although the text is the same, and keeps the key of the code', () => {
    const [two, three] = [2, 3].map((k) => capture((n: number) => n * k, site).closure);
    expect([two, three].map((closure) => (revive(closure) as (n: number) => number)(5))).toEqual([
      10, 15,
    ]);
    expect(two.codeKey).toBe(three.codeKey);
    expect(capture((n: number) => n, site).closure.codeKey).not.toBe(two.codeKey);
  });

  test('gives a fresh copy each time, in which functions share what they shared', () => {
    const seen: number[] = [];
    const { closure } = capture([(n: number) => seen.push(n), () => seen.length], site);
    for (let round = 0; round < 2; round++) {
      const [add, count] = revive(closure) as [(n: number) => void, () => number];
      add(1);
      expect(count()).toBe(1);
    }
    expect(seen).toEqual([]);
  });

  test('gives the size of each variable, also of those that a helper uses', () => {
    const [table, small] = [new Float64Array(200_000), 'a'];
    const helper = () => table.length;
    const { variables } = capture(() => helper() + small, site).closure;
    expect(variables.filter(({ bytes }) => bytes > 100)).toEqual([
      { name: 'table', bytes: expect.closeTo(1_600_000, -2) },
    ]);
  });

  test('names the variables that the code assigns to', () => {
    let total = 0;
    const state = { count: 0 };
    expect(capture((n: number) => [(total += n), state.count++], site).assigned).toEqual(['total']);
  });

  test('names the variables that have changed, and never a shared one', () => {
    const [list, stable] = [[{ n: 1 }], { also: [{ n: 1 }] }];
    const accumulator = { sum: 0, [TRAVEL]: () => ({ sharedId: 1 }) };
    let step = (n: number) => n + 1;
    const captured = capture(() => [list, stable, accumulator, step], site);
    expect(captured.shared).toEqual([accumulator]);
    accumulator.sum++;
    expect(captured.changedVariables()).toEqual([]);
    list.push({ n: 2 });
    step = (n) => n + 2;
    expect(captured.changedVariables()).toEqual(['list', 'step']);
  });

  test('is refused when its bytes are cut short', () => {
    const { closure } = capture({ a: ['text'] }, site);
    for (let length = 0; length < closure.bytes.length; length++) {
      expect(() => revive({ ...closure, bytes: closure.bytes.subarray(0, length) })).toThrow(
        'damaged',
      );
    }
  });
});

test('a reviver makes independent copies of a zero value', () => {
  const shared: number[] = [];
  for (const zero of [
    [],
    [0, [1]],
    { sum: -0, seen: new Set() },
    new Map([[1, [2]]]),
    [shared, shared],
    new Array(2),
  ]) {
    const make = reviver(capture(zero, site).closure);
    const [first, second] = [make(), make()] as object[];
    expect(first).toStrictEqual(zero);
    const parts = (value: object) =>
      [value, ...Object.values(value)].filter((part) => typeof part === 'object');
    expect(new Set([...parts(first), ...parts(second)]).size).toBe(2 * new Set(parts(zero)).size);
  }
});

test('random graphs come back equal', () => {
  let state = 1;
  const below = (limit: number): number => (state = (state * 48271) % 2147483647) % limit;
  const pick = <T>(choices: T[]): T => choices[below(choices.length)];
  const leaves = [
    0,
    -0,
    127,
    128,
    2 ** 31,
    -1,
    0.5,
    NaN,
    '',
    'é',
    '\udc00',
    1n,
    null,
    undefined,
    true,
    Symbol.iterator,
  ];
  for (let round = 0; round < 300; round++) {
    const objects: object[] = [];
    const grow = (depth: number): unknown => {
      if (depth === 0 || below(4) === 0)
        return below(5) === 0 && objects.length > 0 ? pick(objects) : pick(leaves);
      const made = pick<() => object>([
        () => [],
        () => ({}),
        () => new Map(),
        () => new Date(below(99)),
        () => Object.create(null),
      ])();
      objects.push(made);
      for (let left = below(4); left > 0; left--) {
        if (made instanceof Map) made.set(pick(leaves), grow(depth - 1));
        else
          Reflect.set(
            made,
            Array.isArray(made) ? below(5) : pick(['a', 'b', '0', 'toString']),
            grow(depth - 1),
          );
      }
      return made;
    };
    const graph = grow(4);
    expect(isDeepStrictEqual(copy(graph), graph), `round ${round}`).toBe(true);
  }
});

test('prepared code does what it did, on the same lines and traceable columns', () => {
  const code = `class A { #x = (1, 2); y; constructor(a, { b } = {}) { this.y = [a, b].map(() => this.#x); } }
    class B extends A { #z = () => this.y; z = (n) => (this.#z(), n); half() { return [1].map(() => this/2) } }
    function outer() { 'use strict'; let n = 0; return [() => n++, () => n++, function () { return this; }]; }
    JSON.stringify([new B(1).z(2), new B().z.name, A.length, new B().y, new B().half(), outer()[1](), (0, outer()[2])()]);`;
  const prepared = prepareSource(code);
  expect(runInThisContext(`{${prepared}}`)).toBe(runInThisContext(`{${code}}`));
  const [before, after] = [code, prepared].map((text) => text.split('\n'));
  expect(after.map((line) => columnBeforePreparing(line, line.length))).toEqual(
    before.map((line) => line.length),
  );
});

test("a package is found under the executor's module roots before the driver's path", () => {
  const source = 'exports.folder = () => __dirname;';
  const root = folderWith({
    'driver/node_modules/@a/b/index.js': source,
    'archive/@a/b/index.js': source,
  });
  const { folder } = createRequire(join(root, 'driver', 'app.js'))('@a/b');
  const { closure } = capture(() => folder(), site);
  expect(referencedPackages()).toContainEqual({ name: '@a/b', folder: folder() });
  setModuleRoots([join(root, 'archive')]);
  expect((revive(closure) as () => string)()).toBe(join(root, 'archive/@a/b'));
});
