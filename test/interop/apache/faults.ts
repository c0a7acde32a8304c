import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type SparkContext, StorageLevel, TaskContext } from 'spark-ts';
import { expect, it } from 'vitest';
import { folderWith } from '../../support/commands';
import { errorOf } from '../../support/context';
import { eventually } from './cluster';

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A step for `mapPartitions` that kills its worker or its executor JVM, the first time only. */
function killOnce(victim: 'pid' | 'ppid') {
  const marker = join(folderWith(), 'killed');
  return <T>(records: Iterable<T>): T[] => {
    const all = [...records];
    if (TaskContext.get().partitionId() === 2 && !existsSync(marker)) {
      writeFileSync(marker, '');
      process.kill(process[victim], 'SIGKILL');
      for (;;);
    }
    return all;
  };
}

export function faultTests(sc: SparkContext): void {
  it.each([
    ['a Node worker', 'pid'],
    ['an executor JVM', 'ppid'],
  ] as const)('gives the same answer when %s is killed mid-job', (_, victim) => {
    const seen = sc.longAccumulator();
    const dealt = () =>
      sc
        .range(0, 20_000, 1, 4)
        .map((n) => (seen.add(1), [n % 1000, n] as const))
        .reduceByKey((a, b) => a + b, 3)
        .repartition(4);
    const expected = dealt().glom().collect();
    expect(dealt().mapPartitions(killOnce(victim)).glom().collect()).toEqual(expected);
    expect(seen.value).toBe(40_000);
  });

  it('counts once the updates of a block that a failed task cached', () => {
    const seen = sc.longAccumulator();
    const numbers = sc.range(0, 400, 1, 4).map((n) => (seen.add(1), n));
    expect(numbers.cache().mapPartitions(killOnce('pid')).sum()).toBe(79_800);
    expect([numbers.count(), seen.value]).toEqual([400, 400]);
  });

  it('reads a shuffle in map order', () => {
    const arrived = sc
      .range(0, 100_000, 1, 16)
      .keyBy(() => 0)
      .groupByKey(2)
      .values()
      .first();
    expect([...arrived].every((n, index) => n === index)).toBe(true);
  });

  it('reads persisted nodes through union, coalesce, cartesian and zip', () => {
    const seen = sc.longAccumulator();
    const base = sc.range(0, 12, 1, 12).map((n) => (seen.add(1), n));
    const sums = base
      .union(base)
      .coalesce(2)
      .keyBy((n) => n % 2)
      .reduceByKey((a, b) => a + b);
    base.persist(StorageLevel.MEMORY_AND_DISK).count();
    expect(sums.sortByKey().collect()).toEqual([
      [0, 60],
      [1, 72],
    ]);
    expect(base.coalesce(2).cartesian(base.coalesce(2)).count()).toBe(144);
    expect([base.zip(base).count(), seen.value]).toEqual([12, 12]);
  });

  it('keeps the cached values when a local checkpoint raises their level', () => {
    const random = sc.range(0, 4, 1, 2).map(Math.random).cache();
    const before = random.collect();
    expect(random.localCheckpoint().collect()).toEqual(before);
    expect(random.collect()).toEqual(before);
  });

  it('is not disturbed by what tasks print', () => {
    const noisy = sc.range(0, 4, 1, 2).map((n) => {
      process.stdout.write(Buffer.alloc(100_000, n));
      console.error('\0\0\0\0');
      execSync('head -c 70000 /dev/zero; cat', { stdio: 'inherit' });
      return n;
    });
    expect(noisy.collect()).toEqual([0, 1, 2, 3]);
  });

  it('keeps its workers, even when a task reads only the start of its input', () => {
    const large = sc.range(0, 1_000_000, 1, 1).cache();
    const pids = Array.from({ length: 6 }, () => large.map(() => process.pid).first());
    expect(new Set(pids).size).toBeLessThanOrEqual(2);
  });

  it('never uses a worker again that a task left half-read', async () => {
    const folder = folderWith();
    const endless = sc.range(0, 1e12, 1, 1).map((n) => {
      if (n === 0) writeFileSync(join(folder, 'pid'), String(process.pid));
      return [n, 'no number'] as const;
    });
    const format = 'org.apache.hadoop.mapred.lib.NullOutputFormat';
    const number = 'org.apache.hadoop.io.IntWritable';
    const options = { keyClass: number, valueClass: number };
    const error = errorOf(() => endless.saveAsHadoopFile(join(folder, 'out'), format, options));
    expect(error.code).toBe('RECORD_NOT_WRITABLE');
    await eventually(() => isAlive(Number(readFileSync(join(folder, 'pid'), 'utf8')))).toBe(false);
    expect(sc.range(3).collect()).toEqual([0, 1, 2]);
  });

  it('cancels a task that never returns', async () => {
    const marker = join(folderWith(), 'started');
    const job = sc.range(0, 1, 1, 1).async.foreach(() => {
      writeFileSync(marker, '');
      for (;;);
    });
    await eventually(() => existsSync(marker)).toBe(true);
    job.cancel();
    await expect(job).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect(sc.range(0, 4, 1, 4).count()).toBe(4);
  });

  it('says why a worker keeps dying', () => {
    const one = sc.range(0, 1, 1, 1);
    expect(errorOf(() => one.foreach(() => process.exit(3)))).toMatchObject({
      code: 'EXECUTOR_LOST',
      message: expect.stringMatching(/exited with status 3.\n.*throw an error instead/),
    });
    const hoard = () => Array.from({ length: 1000 }, () => new Array(1e6).fill(0.5));
    expect(errorOf(() => one.foreach(hoard))).toMatchObject({
      code: 'EXECUTOR_OUT_OF_MEMORY',
      message: expect.stringContaining('Raise spark.node.memory'),
    });
  });
}
