// The optimizer may change the time and nothing else. Seeded programs run over dirty files with it
// on and off, and must show the same. Other seeds, or just one:
//   SPARK_TS_DIFFERENTIAL_SEEDS=100000-200000 npm test -- test/optimizer/differential
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { reproduction, runApp, UNFINISHED, writeApp } from './differential/app';
import { type Case, makeCase } from './differential/case';
import { describe } from './differential/observe';
import { loopsLoggedIn } from './support';

const CASES_PER_APP = 1000;
const APP_TIMEOUT = 180_000;
const FAILURES_SHOWN = 3;

const seeds = process.env.SPARK_TS_DIFFERENTIAL_SEEDS ?? '0-1999';
if (!/^\d+(-\d+)?$/.test(seeds)) {
  throw new Error(`SPARK_TS_DIFFERENTIAL_SEEDS must be like 7 or 5000-9999, but is "${seeds}".`);
}
const [first, last = first] = seeds.split('-').map(Number);

for (let start = first; start <= last; start += CASES_PER_APP) {
  const end = Math.min(last, start + CASES_PER_APP - 1);
  const title = `seeds ${start}-${end} show the same with the optimizer on and off`;
  test(title, () => compare(start, end), APP_TIMEOUT + 60_000);
}

async function compare(start: number, end: number): Promise<void> {
  const cases = Array.from({ length: end - start + 1 }, (_, i) => makeCase(start + i));
  const folder = folderWith();
  writeApp(folder, cases);
  const [on, off] = await Promise.all(
    [true, false].map((side) => runApp(folder, side, APP_TIMEOUT)),
  );

  const failed = cases.filter(({ seed }) => {
    const [ours, theirs] = [on.get(seed), off.get(seed)];
    if (ours === undefined || theirs === undefined) return false;
    return ours !== theirs || ours.endsWith(UNFINISHED);
  });
  if (failed.length > 0) {
    const report = async (each: Case): Promise<string> => {
      const difference = firstDifference(on.get(each.seed)!, off.get(each.seed)!);
      return `Seed ${each.seed}\n${difference}\n\n${await reproduction(each)}`;
    };
    const shortest = failed.toSorted((a, b) => a.code.length - b.code.length);
    const reports = await Promise.all(shortest.slice(0, FAILURES_SHOWN).map(report));
    const list = failed.map(({ seed }) => seed).join(' ');
    const reached = Math.min(on.size, off.size);
    expect.fail([`${failed.length} of ${reached} differ: ${list}`, ...reports].join('\n\n'));
  }
  expect([on.size, off.size]).toEqual([cases.length, cases.length]);

  // Programs that are malformed, fail, give nothing or are not compiled would agree too easily.
  const seedsWith = (pattern: RegExp) =>
    [...off.keys()].filter((seed) => pattern.test(off.get(seed)!));
  expect(seedsWith(/ReferenceError/)).toEqual([]);
  if (cases.length < CASES_PER_APP) return;
  const parts = loopsLoggedIn(join(folder, 'events')).flatMap(({ loop }) => loop.parts);
  const compiled = parts.filter(({ isCompiled }) => isCompiled);
  expect(compiled.length).toBeGreaterThan(cases.length);
  expect(seedsWith(/^threw/m).length / cases.length).toBeLessThan(0.25);
  expect(seedsWith(/^gave Array \{ "length": 0/).length / cases.length).toBeLessThan(0.2);
}

function firstDifference(on: string, off: string): string {
  let at = 0;
  while (at < on.length && on[at] === off[at]) at++;
  const around = (text: string): string =>
    (at > 150 ? '…' : '') +
    text.slice(Math.max(0, at - 150), at + 250).replaceAll('\n', '\n       ');
  return `  on:  ${around(on)}\n  off: ${around(off)}`;
}

test('values that differ only in a corner are described differently', () => {
  const shared = {};
  const values = [
    ...[0, -0, 0n, '0', NaN, null, undefined, 'undefined', '\ud800', '\ufffd'],
    ...[{}, { a: undefined }, { a: 1, b: 2 }, { b: 2, a: 1 }, Object.freeze({ a: 1, b: 2 })],
    ...[Object.create(null), Object.create({ a: 1 }), new (class Item {})()],
    ...[[], [undefined], new Array(1), Object.assign([], { index: 0 }), [{}, {}], [shared, shared]],
    ...[new Date(0), new Date(NaN), new Set([1, 2]), new Set([2, 1]), new Map([[1, 2]])],
  ];
  expect(new Set(values.map(describe)).size).toBe(values.length);
});
