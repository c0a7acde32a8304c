import { rmSync } from 'node:fs';
import { StorageLevel } from 'spark-ts';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../support/context';
import {
  type App,
  firstTime,
  flipByte,
  note,
  noted,
  PATIENTLY,
  sorted,
  startApp,
  upTo,
} from './support/app';

const SMALL = { 'spark.executor.memory': '64m' };

/** Partitions of `megabytes` of heap each, which note down when they are computed. */
function tracked({ sc, notes }: App, topic: string, partitions: number, megabytes = 0.01) {
  return sc.parallelize(upTo(partitions), partitions).flatMap(function* (partition) {
    note(notes, topic, partition);
    for (let i = 0; i < megabytes * 1000; i++)
      yield `${partition} ${(i * 7919) % 10007} ${i} `.padEnd(1000, 'x');
  });
}

function killExecutor({ sc, notes }: App): void {
  sc.parallelize([0], 1).foreach(
    () => void (firstTime(notes, 'killed') && process.kill(process.pid, 'SIGKILL')),
  );
}

describe('storage levels', () => {
  const survives = {
    MEMORY_ONLY: false,
    MEMORY_ONLY_SER: false,
    MEMORY_AND_DISK: false,
    MEMORY_AND_DISK_SER: false,
    OFF_HEAP: false,
    DISK_ONLY: true,
    MEMORY_ONLY_2: true,
    MEMORY_ONLY_SER_2: true,
    MEMORY_AND_DISK_2: true,
    MEMORY_AND_DISK_SER_2: true,
    DISK_ONLY_2: true,
  };

  test('each computes once, and those with a copy on disk survive the executor', async () => {
    const app = startApp('local');
    const levels = Object.keys(survives) as (keyof typeof survives)[];
    const rdds = levels.map((level) => tracked(app, level, 2).persist(StorageLevel[level]));
    const expected = tracked(app, 'plain', 2).collect();
    const computations = (): number[] => {
      for (const rdd of rdds) expect(rdd.collect()).toEqual(expected);
      return levels.map((level) => noted(app.notes, level).length);
    };
    computations();
    expect(computations()).toEqual(levels.map(() => 2));
    killExecutor(app);
    expect(computations()).toEqual(levels.map((level) => (survives[level] ? 2 : 4)));
    for (const rdd of rdds) rdd.unpersist();
    await expect.poll(() => app.files('block'), PATIENTLY).toEqual([]);
  });

  test('a damaged or missing disk block alone is computed again', () => {
    const app = startApp('local');
    const rdd = tracked(app, 'computed', 3, 3).persist(StorageLevel.DISK_ONLY);
    const expected = rdd.collect();
    flipByte(app.files('block')[0], 0.99);
    rmSync(app.files('block')[2]);
    expect(rdd.collect().join()).toBe(expected.join());
    expect(noted(app.notes, 'computed')).toEqual([0, 0, 1, 2, 2]);
  });

  test("tasks read blocks from each other's executors instead of computing them again", () => {
    const { sc } = startApp('local[2]');
    sc.range(0, 2, 1, 2).count();
    const random = sc
      .range(0, 8, 1, 4)
      .map(() => Math.random())
      .cache();
    const values = random.collect();
    expect(random.cartesian(random).collect().map(String).sort()).toEqual(
      values.flatMap((a) => values.map((b) => `${a},${b}`)).sort(),
    );
    expect(random.coalesce(1).collect()).toEqual(values);
  });

  test('a local checkpoint survives the executor', () => {
    const app = startApp('local');
    const rdd = app.sc
      .range(0, 8, 1, 2)
      .map(() => Math.random())
      .cache();
    const values = rdd.collect();
    rdd.localCheckpoint();
    rdd.count();
    killExecutor(app);
    expect(rdd.collect()).toEqual(values);
  });
});

describe('in a small executor', () => {
  test('what does not fit is computed again or read from disk, and what fits stays', () => {
    const app = startApp('local', SMALL);
    const dropping = tracked(app, 'dropping', 16, 5).cache();
    expect([dropping.count(), dropping.count()]).toEqual([80_000, 80_000]);
    expect(noted(app.notes, 'dropping').length).toBeGreaterThan(16);
    expect(noted(app.notes, 'dropping').length).toBeLessThan(32);
    const moving = tracked(app, 'moving', 2, 60).persist(StorageLevel.MEMORY_AND_DISK);
    expect([moving.count(), moving.count()]).toEqual([120_000, 120_000]);
    expect(noted(app.notes, 'moving')).toEqual([0, 1]);
  });

  test('the least recently used RDD goes first', () => {
    const app = startApp('local', SMALL);
    const [a, b, c] = ['a', 'b', 'c'].map((name) => tracked(app, name, 1, 6).cache());
    for (const rdd of [a, b, a, c, a, c, b]) rdd.count();
    expect(['a', 'b', 'c'].map((name) => noted(app.notes, name).length)).toEqual([1, 2, 1]);
  });

  test('the cache gives way to a sort of the very block that it holds', () => {
    const app = startApp('local', SMALL);
    const lines = tracked(app, 'computed', 1, 18).persist(StorageLevel.MEMORY_AND_DISK);
    lines.count();
    const groups = lines
      .flatMap((line) => upTo(4).map((i) => [`${i}${line}`, i] as [string, number]))
      .reduceByKey((a, b) => a + b, 1);
    expect(groups.sortByKey().values().sum()).toBe(18_000 * 6);
    expect(lines.count()).toBe(18_000);
    expect(noted(app.notes, 'computed')).toEqual([0]);
  });

  test('cached pieces of large strings do not keep those alive', () => {
    const { sc } = startApp('local', SMALL);
    const pieces = sc
      .range(0, 400, 1, 40)
      .map((n) => ({ tags: [{ text: Buffer.alloc(500_000, `${n} `).toString().slice(1, 40) }] }))
      .cache();
    expect([pieces.count(), pieces.count()]).toEqual([400, 400]);
  });
});

test('results over spark.driver.maxResultSize fail before they are all computed', () => {
  const app = startApp('local', { 'spark.driver.maxResultSize': '2m' });
  const error = errorOf(() => tracked(app, 'computed', 50, 1).collect());
  expect(error).toMatchObject({
    code: 'RESULT_TOO_LARGE',
    message: expect.stringContaining('maxResultSize'),
  });
  expect(noted(app.notes, 'computed').length).toBeLessThan(10);
  expect(sorted(app.sc.range(5).collect())).toEqual(upTo(5));
});
