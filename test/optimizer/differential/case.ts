import { type Dataset, makeDataset } from './data/dataset';
import { Dice } from './dice';
import { action, collected, shuffled } from './grammar/ends';
import { probe } from './grammar/expressions';
import { Declarations, Scope } from './grammar/scope';
import { mapped, step } from './grammar/steps';
import type { Value } from './types';

export interface Case {
  readonly seed: number;
  readonly files: Dataset['files'];
  /** Declares the function `case<seed>`, as observe.ts calls it. */
  readonly code: string;
}

/** Runs of this many seeds share their files. */
const CASES_PER_DATASET = 12;

let latest: { seed: number; dataset: Dataset } | undefined;

export function makeCase(seed: number): Case {
  const dataSeed = Math.floor(seed / CASES_PER_DATASET);
  if (latest?.seed !== dataSeed) latest = { seed: dataSeed, dataset: makeDataset(dataSeed) };
  const dice = new Dice(seed);
  const declarations = new Declarations(dice.chance(0.25) ? `_${seed}` : '');
  const jobs = jobsOn(new Scope(dice, declarations), latest.dataset.source(dice));
  const [outside, inside] = declarations.hasContext
    ? [[], declarations.lines]
    : [declarations.lines, []];
  const code = [
    ...outside,
    `function case${seed}(sc, data, see) {`,
    ...inside,
    ...jobs,
    ...declarations.accumulators.map((name) => `see(() => ${name}.value);`),
    '}',
  ].join('\n');
  return { seed, files: latest.dataset.files, code };
}

function jobsOn(scope: Scope, source: Value): string[] {
  const { dice } = scope;
  const steps = (rdd: Value, counts: number[]): Value => {
    for (let left = dice.pick(counts); left > 0; left--) rdd = step(scope, rdd);
    return rdd;
  };
  const see = (job: string): string => `see(() => ${job});`;
  // The second job may need what the first did not, of a cache or of a shuffle's output.
  const twice = ({ code, type }: Value): string[] => [
    `const kept = ${code};`,
    ...dice.several(2, 2, () => see(action(scope, steps({ code: 'kept', type }, [0, 1, 1])))),
  ];
  const cached = (): Value => {
    const { code, type } = steps(source, [0, 0, 1, 2]);
    return { code: `${code}.cache()`, type };
  };
  const keyed = (): Value => shuffled(scope, steps(source, [0, 1, 1, 2]));
  return dice.choose(
    [25, () => [see(collected(scope, mapped(scope, source, probe)))]],
    [54, () => [see(action(scope, steps(source, [0, 1, 1, 1, 2, 2, 2, 3, 4])))]],
    [13, () => [see(collected(scope, steps(keyed(), [0, 0, 0, 1])))]],
    [6, () => [...twice(cached()), 'kept.unpersist();']],
    [2, () => twice(keyed())],
  );
}
