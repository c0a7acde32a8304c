import { join } from 'node:path';
import type { RDD } from 'spark-ts';
import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { newContext } from '../support/context';
import { loggingTo, loopsLoggedIn } from './support';

const LINES = [
  '12,ab,2024-02-29',
  '-0.5,,1969-12-31T23:59:59Z',
  ' 7,Bé b,x ',
  'x,y,',
  '1e3,日本,0',
];
const NAMES = new Map([[12, 'twelve']]);
const ODD = new Set([7]);
const n = (s: string): number => Number(s.split(',')[0]);
const day = (s: string): Date => new Date((s.length - 10) * 98_765_432_109);

/** A line for each entry in src/optimizer/built-ins/. `s` is each of the lines above. */
const EXPRESSIONS: ((s: string) => unknown)[] = [
  // Strings
  (s) => String(s.length),
  (s) => encodeURIComponent(s),
  (s) => decodeURIComponent(s),
  (s) => encodeURI(s),
  (s) => decodeURI(s),
  (s) => String.fromCharCode(s.length),
  (s) => s.split(',')[1],
  (s) => s.slice(1, -1),
  (s) => s.substring(3, 1),
  (s) => s.trim(),
  (s) => s.trimStart(),
  (s) => s.trimEnd(),
  (s) => s.startsWith('1'),
  (s) => s.endsWith(' '),
  (s) => s.includes('b'),
  (s) => s.indexOf('b'),
  (s) => s.charCodeAt(1),
  (s) => s.toString(),
  (s) => s.toLowerCase(),
  (s) => s.toUpperCase(),
  (s) => s.charAt(2),
  (s) => s.substr(1, 2),
  (s) => s.concat('!'),
  (s) => s.padStart(20, '.'),
  (s) => s.padEnd(20),
  (s) => s.repeat(2),
  (s) => s.normalize('NFD'),
  (s) => s.lastIndexOf(','),
  (s) => s.localeCompare('2'),
  (s) => s.at(-1),
  (s) => s.codePointAt(0),
  (s) => s.replace(/\d/, '#'),
  (s) => s.replaceAll(',', ';'),
  // Regular expressions
  (s) => /^\d+,/.test(s),
  (s) => /(\d),/.exec(s)?.[1],
  (s) => s.match(/[a-z]+/)?.[0],
  (s) => s.search(/[a-z]/),
  // Numbers
  (s) => Number(s.split(',')[0]),
  (s) => Boolean(s.split(',')[1]),
  (s) => BigInt(s.length),
  (s) => s + BigInt(5).toString(2),
  (s) => parseInt(s),
  (s) => parseFloat(s),
  (s) => isNaN(n(s)),
  (s) => isFinite(n(s)),
  (s) => Number.isNaN(n(s)),
  (s) => Number.isFinite(n(s)),
  (s) => Number.isInteger(n(s)),
  (s) => Number.isSafeInteger(n(s)),
  (s) => n(s).toFixed(2),
  (s) => n(s).toPrecision(2),
  (s) => n(s).toExponential(2),
  (s) => n(s).toString(2),
  (s) => Math.abs(n(s)),
  (s) => Math.acos(n(s)),
  (s) => Math.asin(n(s)),
  (s) => Math.atan(n(s)),
  (s) => Math.atan2(n(s), 3),
  (s) => Math.cbrt(n(s)),
  (s) => Math.ceil(n(s)),
  (s) => Math.clz32(n(s)),
  (s) => Math.cos(n(s)),
  (s) => Math.cosh(n(s)),
  (s) => Math.exp(n(s)),
  (s) => Math.expm1(n(s)),
  (s) => Math.floor(n(s)),
  (s) => Math.fround(n(s)),
  (s) => Math.hypot(n(s), 3),
  (s) => Math.imul(n(s), 3),
  (s) => Math.log(n(s)),
  (s) => Math.log10(n(s)),
  (s) => Math.log1p(n(s)),
  (s) => Math.log2(n(s)),
  (s) => Math.max(n(s), 3),
  (s) => Math.min(n(s), 3),
  (s) => Math.pow(n(s), 3),
  (s) => Math.round(n(s)),
  (s) => Math.sign(n(s)),
  (s) => Math.sin(n(s)),
  (s) => Math.sinh(n(s)),
  (s) => Math.sqrt(n(s)),
  (s) => Math.tan(n(s)),
  (s) => Math.tanh(n(s)),
  (s) => Math.trunc(n(s)),
  // Dates
  (s) => new Date(s.length),
  (s) => Date.parse(s.split(',')[2]),
  (s) => Date.UTC(2000, n(s)),
  (s) => day(s).getTime(),
  (s) => day(s).valueOf(),
  (s) => day(s).toISOString(),
  (s) => day(s).getFullYear(),
  (s) => day(s).getUTCFullYear(),
  (s) => day(s).getMonth(),
  (s) => day(s).getUTCMonth(),
  (s) => day(s).getDate(),
  (s) => day(s).getUTCDate(),
  (s) => day(s).getDay(),
  (s) => day(s).getUTCDay(),
  (s) => day(s).getHours(),
  (s) => day(s).getUTCHours(),
  (s) => day(s).getMinutes(),
  (s) => day(s).getUTCMinutes(),
  (s) => day(s).getSeconds(),
  (s) => day(s).getUTCSeconds(),
  (s) => day(s).getMilliseconds(),
  (s) => day(s).getUTCMilliseconds(),
  // Arrays
  (s) => Array.isArray(s.split(',')),
  (s) => s.split(',').map(Number)[0],
  (s) => s.split(',').filter(Boolean).length,
  (s) => [n(s), 2].reduce((a, b) => a + b),
  (s) => [n(s), 2].forEach((x) => x + 1),
  (s) => [n(s), 2].some((x) => x > 2),
  (s) => [n(s), 2].every((x) => x > 1),
  (s) => [n(s), 2].find((x) => x > 1),
  (s) => [n(s), 2].findIndex((x) => x > 1),
  (s) => s.split(',').at(-1),
  (s) => s.split(',').slice(1)[0],
  (s) => s.split(',').pop(),
  (s) => s.split(',').shift(),
  (s) => [s].push(s),
  (s) => [12, 7].includes(n(s)),
  (s) => [12, 7].indexOf(n(s)),
  (s) => [s, n(s)].join('-'),
  (s) => s.split(',').slice(0, 2).join('+'),
  (s) => s.split(',').reduce((sum, field) => sum + field.length, 0),
  // Objects
  (s) => Object.keys({ s, 1: 0 }),
  (s) => Object.values({ s }),
  (s) => Object.entries({ s }),
  (s) => Object.fromEntries(['a', 'b'].map((name, at) => [name, s.split(',')[at]])),
  (s) => Object.assign({ a: 1 }, { s }),
  (s) => Object.hasOwn({ a: 1 }, s),
  (s) => new RegExp('^\\d', 'm').test(s),
  (s) => new Set(['x', 'y']).has(s[0]),
  (s) => JSON.stringify(['a', s.length]),
  // Collections
  (s) => NAMES.get(n(s)),
  (s) => NAMES.has(n(s)),
  (s) => NAMES.size + n(s),
  (s) => ODD.has(n(s)),
  (s) => ODD.size + n(s),
  // JSON
  (s) => JSON.parse(`{"a":${s.length}}`).a,
  (s) => JSON.stringify(s),
];

/** Those that change a collection, which only a reduction's state may be. */
const REDUCTIONS: ((lines: RDD<string>) => unknown)[] = [
  (lines) =>
    lines.aggregate(
      new Map(),
      (map, s) => map.set(s.slice(0, 2), n(s)),
      (_, b) => b,
    ),
  (lines) =>
    lines.aggregate(
      new Set(),
      (set, s) => set.add(s.slice(0, 2)),
      (_, b) => b,
    ),
];

const JOBS = [
  ...EXPRESSIONS.map((fn) => ({
    name: String(fn),
    run: (lines: RDD<string>) => lines.map(fn).take(LINES.length),
  })),
  ...REDUCTIONS.map((run) => ({ name: String(run), run })),
];

function answers(file: string, settings: Record<string, string>): [string, unknown][] {
  const sc = newContext({ 'spark.master': 'local[1]', ...settings });
  try {
    const lines = sc.textFile(file, 1);
    return JOBS.map(({ name, run }) => [name, run(lines)]);
  } finally {
    sc.stop();
  }
}

test('each built-in is compiled, and gives what it gives as written', () => {
  const text = `${LINES.join('\n')}\n`;
  const [file, logs] = [join(folderWith({ text }), 'text'), folderWith()];
  const compiled = answers(file, { ...loggingTo(logs), 'spark.optimizer.minInputSize': '0' });
  expect(compiled).toEqual(answers(file, { 'spark.optimizer.enabled': 'false' }));
  const parts = new Map(loopsLoggedIn(logs).map(({ stageId, loop }) => [stageId, loop.parts]));
  const faults = JOBS.map(({ name }, stage) => ({ name, ...parts.get(stage)?.[0] })).filter(
    ({ isCompiled, obstacles }) => !isCompiled || obstacles?.length,
  );
  expect(faults).toEqual([]);
});
