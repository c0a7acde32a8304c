// Real jobs, while executors are killed and files are deleted or damaged at seeded random moments.
// CHAOS_ROUNDS and CHAOS_SEED choose the rounds; a round's number is its seed.
import { readdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { type App, flipByte, isRunning, noted, startApp, upTo } from '../engine/support/app';
import { Random } from '../engine/support/random';
import { randomPipeline } from './pipeline';

const ROUNDS = Number(process.env.CHAOS_ROUNDS ?? 200);
const FIRST_SEED = Number(process.env.CHAOS_SEED ?? 0);
/** A task that loses its executor four times fails its job, by design. */
const KILLS_PER_JOB = 3;

function damageFile(app: App, random: Random): void {
  const path = random.pick([...app.files('shuffle'), ...app.files('block')]);
  const fraction = random.next();
  try {
    random.pick([
      () => rmSync(path),
      () => flipByte(path, fraction),
      () => truncateSync(path, Math.floor(fraction * 100)),
    ])();
  } catch {
    // There is no file yet, or the engine has just removed it.
  }
}

/** Strikes between the job's first task and its end. */
async function underFire<T>(app: App, random: Random, job: Promise<T>): Promise<T> {
  let ended = false;
  const outcome = job.finally(() => (ended = true));
  outcome.catch(() => {});
  const pace = random.pick([10, 40, 150]);
  for (let faults = 2 + random.below(8), kills = 0; faults > 0 && !ended;) {
    await sleep(random.below(pace));
    const executors = [...new Set(noted(app.notes, 'pids'))].filter(isRunning);
    if (executors.length === 0) continue;
    faults--;
    if (random.chance(0.3) && kills++ < KILLS_PER_JOB)
      process.kill(random.pick(executors), 'SIGKILL');
    else damageFile(app, random);
  }
  return outcome;
}

test.each(upTo(ROUNDS).map((round) => FIRST_SEED + round))(
  'round %i',
  { timeout: 180_000 },
  async (seed) => {
    const random = new Random(seed);
    const memory = random.pick(['64m', '256m']);
    const app = startApp(`local[${1 + random.below(3)}]`, { 'spark.executor.memory': memory });
    const { rdd, expected } = randomPipeline(app, random);
    const lines = rdd.map(([key, value]) => `${key} ${value}`);
    const wanted = expected.map(([key, value]) => `${key} ${value}`).sort();
    const expectAll = (found: string[]): void => {
      expect(found.length).toBe(wanted.length);
      expect(found.sort().find((line, index) => line !== wanted[index])).toBeUndefined();
    };

    expectAll(await underFire(app, random, lines.async.collect()));

    damageFile(app, random);
    const seen = app.sc.longAccumulator();
    await underFire(
      app,
      random,
      lines.async.foreach(() => seen.add(1)),
    );
    expect(seen.value).toBe(wanted.length);

    damageFile(app, random);
    const output = join(app.notes, 'output');
    await underFire(app, random, lines.async.saveAsTextFile(output));
    const parts = upTo(lines.getNumPartitions()).map(
      (index) => `part-${String(index).padStart(5, '0')}`,
    );
    expect(readdirSync(output).sort()).toEqual(['_SUCCESS', ...parts]);
    expectAll(
      parts.flatMap((part) => readFileSync(join(output, part), 'utf8').split('\n').slice(0, -1)),
    );

    app.sc.stop();
    expect([...readdirSync(app.localDir), ...noted(app.notes, 'pids').filter(isRunning)]).toEqual(
      [],
    );
  },
);
