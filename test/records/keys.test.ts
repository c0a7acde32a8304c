import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { setLogLevel } from '../../src/base/log';
import {
  compareKeys,
  detach,
  hashKey,
  keysEqual,
  KeyTable,
  readPrivateFieldsWith,
  ValueMap,
} from '../../src/records';
import { tableHash } from '../../src/records/keys/hash';
import { classes, errorOf, Point, Random, randomShape, roundTrip, Secret } from './support';

setLogLevel('ERROR');
readPrivateFieldsWith(classes);

class Name {
  constructor(readonly text: string) {}
  equals(other: Name): boolean {
    return this.text.toLowerCase() === other.text.toLowerCase();
  }
  compareTo(other: Name): number {
    return this.text.length - other.text.length;
  }
}
class HashedName extends Name {
  override equals(other: Name): boolean {
    return super.equals(other);
  }
  hashCode(): number {
    return this.text.length;
  }
}
class Tags extends Set<number> {}

/** Keys in one row are equal, and differ from those of every other row. */
const EQUAL_KEYS: unknown[][] = [
  [0, -0],
  [NaN, 0 / 0],
  [1],
  ['1'],
  [1n],
  [true],
  [null],
  [undefined],
  [''],
  [2n ** 80n, 2n ** 80n],
  [1.5],
  [[1, [NaN, 0]], [1, [NaN, -0]], runInNewContext('[1, [NaN, 0]]')],
  [[1]],
  [['1']],
  [[]],
  [{}],
  [{ a: undefined }],
  [{ b: undefined }],
  [{ 0: 1 }],
  [{ x: 1, y: 2 }, { y: 2, x: 1 }, Object.assign(Object.create(null), { x: 1, y: 2 })],
  [{ x: 2, y: 1 }],
  [new Point(1, 2), new Point(1, 2)],
  [new Date(1), new Date(1)],
  [new Date(NaN), new Date(NaN)],
  [Buffer.from([1]), Buffer.from([0, 1]).subarray(1)],
  [new Int8Array([1])],
  [new Set([[1], [2]]), new Set([[2], [1]])],
  [new Set([[1], [1]])],
  [new Tags([1]), new Tags([1])],
  [new Tags([2])],
  [
    new Map([
      [1, 'a'],
      [2, 'b'],
    ]),
    new Map([
      [2, 'b'],
      [1, 'a'],
    ]),
  ],
  [
    new Map([
      [1, 'b'],
      [2, 'a'],
    ]),
  ],
  [/a/g, /a/g],
  [/a/],
  [new Error('a'), new Error('a')],
  [new Error('b')],
  [new TypeError('a')],
  [new Name('ab'), new Name('AB')],
  [new Name('c')],
  [new HashedName('de'), new HashedName('DE')],
  [new Secret(1), new Secret(1)],
  [new Secret(2)],
];

describe('equality and hash', () => {
  test('go by value', () => {
    const keys = EQUAL_KEYS.flatMap((row, group) => row.map((key) => ({ key, group })));
    const table = new KeyTable();
    for (const a of keys) {
      expect(table.insert(a.key), inspect(a.key)).toBe(a.group);
      for (const b of keys) {
        expect(keysEqual(a.key, b.key), inspect([a.key, b.key])).toBe(a.group === b.group);
        if (a.group === b.group) expect(hashKey(a.key)).toBe(hashKey(b.key));
      }
    }
  });

  test('survive encoding', () => {
    for (let seed = 0; seed < 1000; seed++) {
      const key = randomShape(new Random(seed))();
      const [copy] = roundTrip([key]);
      expect([keysEqual(key, copy), hashKey(key)], `seed ${seed}`).toEqual([
        true,
        hashKey(copy) | 0,
      ]);
    }
  });

  test("are Java's for Java's types", () => {
    const keys = ['hello', 'polygenelubricants', '', -7, null, true, 1.5, NaN, 2n ** 32n, -1n];
    expect(keys.map(hashKey)).toEqual([
      99162322,
      -(2 ** 31),
      0,
      -7,
      0,
      1231,
      1073217536,
      2146959360,
      1,
      0,
    ]);
  });

  test('of long strings are what the plain loop gives', () => {
    const random = new Random(1);
    for (const length of [31, 32, 33, 4095, 4096, 4097, 10_000]) {
      const units = random.list(length, () => random.pick([97, 255, 0xd800, 0xffff, 0]));
      const expected = units.reduce((hash, unit) => (Math.imul(hash, 31) + unit) | 0, 0);
      expect(hashKey(String.fromCharCode(...units))).toBe(expected);
    }
  });

  test('refuse what has no value to compare', () => {
    const cycle: unknown[] = [];
    cycle.push(cycle, cycle);
    for (const key of [() => 1, [Symbol('s')], { url: new URL('file:///') }, cycle]) {
      expect(errorOf(() => hashKey(key)).code).toBe('INVALID_KEY');
    }
  });

  test.each<[string, (i: number) => unknown]>([
    [
      'strings with one Java hash',
      (i) =>
        i
          .toString(2)
          .padStart(16, '0')
          .replace(/./g, (bit) => (bit === '0' ? 'Aa' : 'BB')),
    ],
    ['numbered strings', (i) => `user${i}`],
    ['long strings', (i) => `${i >> 8}/${'a'.repeat(40)}/${i & 255}`],
    ['short strings', (i) => i.toString(36)],
    ['multiples of a power of two', (i) => i << 16],
    ['cells of a grid', (i) => [i >> 8, i & 255]],
    ['points', (i) => ({ x: i >> 8, y: i & 255 })],
    ['packed longs', (i) => (BigInt(i) << 32n) | BigInt(i)],
    ['fractions', (i) => i / 1024],
  ])('a table spreads %s', (_, key) => {
    const hashes = Array.from({ length: 2 ** 16 }, (_, i) => tableHash(key(i)));
    expect(new Set(hashes).size).toBeGreaterThan(2 ** 16 - 10);
    // Random hashes fill 1 - 1/e of as many slots.
    expect(new Set(hashes.map((hash) => hash & 0xffff)).size).toBeGreaterThan(0.62 * 2 ** 16);
  });
});

describe('order', () => {
  test.each<[unknown[]]>([
    [[null, undefined, -Infinity, -1n, 0, 0.5, 1n, 2 ** 53, 2n ** 53n + 1n, Infinity, NaN]],
    [[null, '', 'B', 'a', 'a\0', 'aaaa', 'aaaaa', 'aaaaaa', 'aaaab', '😀', '\uffff']],
    [[[], [null], [1], [1, 'a'], [1, 'b'], [2], [10]]],
    [[new Date(-1), new Date(1), new Date(NaN)]],
    [[false, true]],
    [[Buffer.from([1]), Buffer.from([1, 0]), Buffer.from([200])]],
    [[undefined, new Name('z'), new Name('aa')]],
  ])('case %#', (sorted) => {
    sorted.forEach((a, i) =>
      sorted.forEach((b, j) => expect(Math.sign(compareKeys(a, b))).toBe(Math.sign(i - j))),
    );
  });

  test('keys with no common order are an error', () => {
    for (const [a, b] of [
      [1, '1'],
      [{}, {}],
      [[1], ['a']],
      [new Date(), 1],
      [new Point(1, 1), new Point(1, 2)],
    ]) {
      expect(errorOf(() => compareKeys(a, b)).code).toBe('KEYS_NOT_COMPARABLE');
    }
    expect(() => compareKeys(1, 'a')).toThrow("The keys 1 and 'a' have no common order");
  });
});

describe('KeyTable', () => {
  test('numbers keys as a Map does, while their types change', () => {
    const random = new Random(1);
    const table = new KeyTable();
    const reference = new Map<unknown, number>();
    for (let i = 0; i < 60_000; i++) {
      const n = random.below(20_000) - 10_000;
      const key = i < 20_000 ? n : random.pick([n, n / 4, `a long enough key ${n}`, String(n)]);
      if (table.find(key) !== (reference.get(key) ?? -1)) expect.fail(`find(${key})`);
      if (!reference.has(key)) reference.set(key, reference.size);
      if (table.insert(key) !== reference.get(key)) expect.fail(`insert(${key})`);
    }
    expect(table.size).toBe(reference.size);
  });

  test('tells apart short strings as a Map does', () => {
    const random = new Random(2);
    const table = new KeyTable();
    const reference = new Map<string, number>();
    for (let i = 0; i < 50_000; i++) {
      const units = random.pick([
        ['\0', '\x01'],
        ['a', '\x80', 'ÿ'],
        ['\0', 'Ā'],
        ['\x01', '\u4000', '\uffff'],
      ]);
      const key = random.list(random.below(14), () => random.pick(units)).join('');
      if (table.find(key) !== (reference.get(key) ?? -1)) expect.fail(`find(${inspect(key)})`);
      if (!reference.has(key)) reference.set(key, reference.size);
      if (table.insert(key) !== reference.get(key)) expect.fail(`insert(${inspect(key)})`);
    }
    deepStrictEqual(table.keys, [...reference.keys()]);
  });

  const integers = {
    'in a range': (random) => random.below(30_000),
    'around zero': (random) => random.pick([-0, random.below(9000) - 4500]),
    'counting up': (random, i) => 3 * i,
    'counting down': (random, i) => -8 * i,
    'at the top of int32': (random, i) => 2 ** 31 - 15_000 + i,
    'at the bottom of int32': (random, i) => 15_000 - 2 ** 31 - i,
    'spreading out': (random, i) => random.below(1 + Math.floor(i ** 2 / 300)),
    'with an outlier': (random, i) => (i === 3000 ? 1e6 : random.below(20 * i + 1)),
    'with a few of other types': (random, i) =>
      i % 7000 === 6999 ? random.pick([0.5, '7', NaN, null, 7n]) : random.below(10_000),
  };

  test.each(Object.keys(integers))('numbers integers %s as a Map does', (name) => {
    const random = new Random(3);
    const table = new KeyTable();
    const reference = new Map<unknown, number>();
    const firstSeen = [];
    for (let i = 0; i < 20_000; i++) {
      const key = integers[name](random, i);
      for (const sought of [key, String(key), i + 0.25, -i, 2 ** 31 - 1]) {
        if (table.find(sought) !== (reference.get(sought) ?? -1)) expect.fail(`find(${sought})`);
      }
      if (!reference.has(key)) reference.set(key, firstSeen.push(key) - 1);
      if (table.insert(key) !== reference.get(key)) expect.fail(`insert(${key})`);
    }
    deepStrictEqual(table.keys, firstSeen);
  });

  test('takes less memory for close integers than for scattered ones', () => {
    const [close, scattered] = [new KeyTable(), new KeyTable()];
    for (let i = 0; i < 100_000; i++) {
      close.insert(i);
      scattered.insert(i * 1000);
    }
    expect(close.bytes).toBeLessThan(0.6 * scattered.bytes);
  });

  test('holds more keys than a Map can', { timeout: 600_000 }, () => {
    const table = new KeyTable();
    const count = 2 ** 24 + 10;
    for (let i = 0; i < count; i++) table.insert(i * 100);
    const found = [table.find((count - 1) * 100), table.find(count * 100)];
    expect([table.size, ...found]).toEqual([count, count - 1, -1]);
  });
});

test('detach leaves values as they are', () => {
  const text = '\ud83d\ude00 and a good deal more';
  for (const value of [text, [text, { text }], Object.freeze([text]), Object.freeze({ text })]) {
    deepStrictEqual(detach(value), structuredClone(value));
  }
});

describe('ValueMap', () => {
  test('compares keys by value', () => {
    const map = new ValueMap<unknown, number>([
      [[1, 2], 1],
      ['a', 2],
      [new Name('a'), 3],
      [new Name('b'), 4],
    ]);
    map.set([1, 2], 5);
    expect([map.size, map.get([1, 2]), map.has([2, 1]), map.get(new Name('B'))]).toEqual([
      4,
      5,
      false,
      4,
    ]);
    expect([map.delete(new Name('A')), map.delete(new Name('A')), map.has(new Name('b'))]).toEqual([
      true,
      false,
      true,
    ]);
    map.clear();
    expect([map.size, map.has([1, 2])]).toEqual([0, false]);
  });

  test('prints and compares as a Map', () => {
    const entries: [unknown, number][] = [
      [[1, 2], 1],
      ['a', 2],
    ];
    expect(inspect(new ValueMap(entries))).toBe(inspect(new Map(entries)));
    expect(new ValueMap(entries)).toStrictEqual(new Map(entries));
    expect(new ValueMap(entries)).not.toEqual(new Map(entries.slice(1)));
  });
});
