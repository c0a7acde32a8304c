// Seeded regular expressions over seeded texts give the same with the optimizer on and off.
// SPARK_TS_FUZZ_SEED picks others, and SPARK_TS_FUZZ_SCALE multiplies their number.
import { join } from 'node:path';
import type { RDD } from 'spark-ts';
import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { newContext } from '../support/context';
import { Dice } from './differential/dice';

const SCALE = Number(process.env.SPARK_TS_FUZZ_SCALE ?? 1);
const SEED = Number(process.env.SPARK_TS_FUZZ_SEED ?? 1);

const PLAIN = [...'aaabbbAB11  ,,-"'];
const ODD = [...'\t_@`ksÿßµé\u00a0ŸĀ中\u212aſ\u2028\u3000\ufeff😀'];
const ATOMS = String.raw`a a a b b A 1 , , - " \x20 \x20 . . \d \w \s \S \D \W [ab] [^a] [^,"] [a-z] [,\s]`;
const ODD_ATOMS = String.raw`k s ÿ µ é 中 😀 \ud83d [^] [] [\x80-\xff] [@\x60] [ßÿ] [^中] \p{L}`;
const REPEATS = '* * + + + ? ? *? +? ?? {2} {0} {1,3} {2,} {0,2}? {17,}';

function randomPattern(dice: Dice, hasGroups: boolean): RegExp {
  let names = 0;
  const oneOf = (words: string): string => dice.pick(words.split(' '));
  // V8 itself would take minutes over many repeats, or over a group whose turns can end anywhere.
  let repeats = 0;
  const repeat = (chance: number): string =>
    dice.chance(chance) && repeats++ < 4 ? oneOf(REPEATS) : '';
  const group = (depth: number): string => {
    const [start, times] = [opening(), repeat(depth === 1 ? 0.4 : 0.1)];
    const body = choice(depth - 1);
    return /[*+]|,\}/.test(times) ? `(${start}(?:${body}),)${times}` : `(${start}${body})${times}`;
  };
  const opening = (): string => (hasGroups ? dice.pick(['', '', '?:', `?<n${names++}>`]) : '?:');
  const element = (depth: number): string =>
    dice.choose(
      [10, () => oneOf(dice.chance(0.1) ? ODD_ATOMS : ATOMS) + repeat(0.45)],
      [1.5, () => oneOf('^ $ \\b \\B')],
      [depth * 2, () => group(depth)],
      [0.1, () => oneOf('(?=a) (?<!b)')],
    );
  const sequence = (depth: number): string => dice.several(1, 3, () => element(depth)).join('');
  const choice = (depth: number): string =>
    dice.several(1, dice.chance(0.3) ? 3 : 1, () => sequence(depth)).join('|');
  const source = dice.chance(0.15) ? oneOf(`${ATOMS} ${ODD_ATOMS}`) + oneOf('+ ') : choice(2);
  return new RegExp(source, [...'imsu'].filter(() => dice.chance(0.15)).join(''));
}

function randomText(dice: Dice): string {
  const oddness = dice.pick([0, 0, 0.2]);
  const pieces = dice.several(0, dice.pick([3, 8, 20]), () =>
    dice.pick(dice.chance(oddness) ? ODD : PLAIN),
  );
  // A run that is longer than a vector.
  if (dice.chance(0.2))
    pieces.splice(dice.below(pieces.length), 0, dice.pick([...'a1 ']).repeat(17));
  return pieces.join('');
}

type Use = (pattern: RegExp) => (line: string) => unknown;

const MATCHING: Use[] = [
  (pattern) => (line) => [pattern.test(line), line.search(pattern)],
  (pattern) => (line) => {
    const match = pattern.exec(line);
    return match && [match.index, match.length, match.input, match.groups?.n0, ...match];
  },
  (pattern) => (line) => line.slice(1, -1).match(pattern)?.slice(0),
  (pattern) => (line) => {
    const [all, first = 'none', ...others] = line.match(pattern) ?? [];
    return [all, first, others];
  },
  (pattern) => (line) => line.split(',').map((field) => pattern.exec(field)?.[0])[1],
  (pattern) => (line) => pattern.exec(line.split(' ')[1])?.[0],
  (pattern) => (line) => {
    const match = pattern.exec(line);
    return [match?.groups, match];
  },
  (pattern) => (line) => {
    const match = pattern.exec(line);
    if (!match) return null;
    if (match.groups) match.groups.n0 = 'changed';
    return [match.shift(), match.index, match];
  },
];

const SPLITTING: Use[] = [
  (pattern) => (line) => line.split(pattern),
  (pattern) => (line) => line.slice(1, -1).split(pattern, 5),
  (pattern) => (line) => `\n${line}\r`.split(pattern),
  (pattern) => (line) => {
    const fields = line.split(pattern);
    return [fields[0], fields[1], fields[4], fields.length, fields.at(-1)];
  },
];

/** With what else a match holds, and whether its groups are the object that came before it. */
function show(value: unknown): string {
  const seen = new Set<unknown>();
  return JSON.stringify([value], (_key, part) => {
    if (typeof part !== 'object' || part === null) return part === undefined ? '(none)' : part;
    return seen.size === seen.add(part).size ? '(again)' : { ...part };
  });
}

function compare(texts: string[], cases: (readonly [RegExp, Use])[]): string[][] {
  const path = join(folderWith({ 'in.txt': `${texts.join('\n')}\n` }), 'in.txt');
  const [on, off] = [true, false].map((isOn) => {
    const sc = newContext({
      'spark.optimizer.enabled': String(isOn),
      'spark.optimizer.minInputSize': '0',
    });
    try {
      const lines = sc.textFile(path, 1);
      const shown: RDD<string>[] = cases.map(([pattern, use]) => lines.map(use(pattern)).map(show));
      return sc.union(shown).glom().collect();
    } finally {
      sc.stop();
    }
  });
  expect(on.map(({ length }) => length)).toEqual(cases.map(() => texts.length));
  cases.forEach(([pattern, use], index) => {
    const at = texts.findIndex((_, line) => on[index][line] !== off[index][line]);
    expect(on[index][at], `${pattern} on ${JSON.stringify(texts[at])} in ${use}`).toBe(
      off[index][at],
    );
  });
  return on;
}

for (let seed = SEED; seed < SEED + SCALE; seed++) {
  test(`random patterns match and split as V8's do, seed ${seed}`, () => {
    const dice = new Dice(seed);
    const texts = dice.several(150, 150, () => randomText(dice));
    const cases = dice.several(300, 300, () =>
      dice.chance(0.65)
        ? ([randomPattern(dice, true), dice.pick(MATCHING)] as const)
        : ([randomPattern(dice, false), dice.pick(SPLITTING)] as const),
    );
    const varied = compare(texts, cases).filter((results) => new Set(results).size > 2);
    expect(varied.length).toBeGreaterThan(cases.length / 2);
  });
}

test('a search that backtracks too much, or leaves too many choices open, is finished by V8', () => {
  const texts = [`${'ab'.repeat(2000)}c`, `${'a'.repeat(18)}-aac`, `${'a,'.repeat(400)} b;c`];
  const patterns = [/^(?:(a)|b)+(c)/, /(a+)+c/, /(\S*),(\S*);/];
  const results = compare(
    texts,
    patterns.map((pattern) => [pattern, MATCHING[1]]),
  );
  expect(results[0][0]).toContain('"5":"(none)","6":"c"');
  expect(results[1][1]).toContain('"0":19');
});
