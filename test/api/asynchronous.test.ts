import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { errorOf, useContext } from '../support/context';

const sc = useContext();
const folder = mkdtempSync(join(tmpdir(), 'spark-ts-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('asynchronous functions', () => {
  it('keeps the order and the concurrency limit', () => {
    const load = { now: 0 };
    const results = sc.range(0, 40, 1, 1).mapAsync(
      async (n) => {
        const running = ++load.now;
        await sleep((n * 7) % 5);
        load.now--;
        return [n, running];
      },
      { concurrency: 5 },
    );
    expect(results.keys().collect()).toEqual([...Array(40).keys()]);
    expect(results.values().max()).toBe(5);
  });

  it('feeds blocking partition functions, also behind a union and a coalesce', () => {
    const late = sc.range(0, 3000, 1, 1).mapAsync(async (n) => n);
    const mixed = sc.range(0, 2, 1, 1).union(late).coalesce(1);
    expect(mixed.mapPartitions((it) => [it.toArray().length]).collect()).toEqual([3002]);
    expect(
      late
        .zip(late)
        .filter(([a, b]) => a === b)
        .count(),
    ).toBe(3000);
  });

  it('streams an endless async generator', () => {
    const ticks = sc.range(0, 1, 1, 1).mapPartitions(async function* () {
      for (let n = 0; ; n++) yield await sleep(0, n);
    });
    expect(ticks.map((n) => -n - 1).take(3)).toEqual([-1, -2, -3]);
  });

  it('awaits foreach and foreachPartition', () => {
    const total = sc.longAccumulator();
    sc.range(4).foreach(async (n) => total.add(await sleep(1, n)));
    sc.range(4).foreachPartition(async (it) => total.add(await sleep(1, it.toArray().length)));
    expect(total.value).toBe(10);
  });

  it('reports a rejection', () => {
    const failing = sc
      .range(9)
      .mapAsync((n) => (n === 5 ? Promise.reject(new RangeError('five')) : n));
    expect(errorOf(() => failing.count()).cause).toBeInstanceOf(RangeError);
  });

  it('points a promise returned to a blocking operator at mapAsync', () => {
    const numbers = sc.range(0, 4, 1, 1);
    const promise = (n) => Promise.resolve(n);
    const attempts = [
      () => numbers.map(async (n) => n),
      () => numbers.map(promise).count(),
      () => numbers.filter(promise).count(),
      () => numbers.flatMap(promise).count(),
      () => numbers.reduce(promise),
      () => sc.range(0, 2, 1, 2).reduce(promise),
      () =>
        numbers
          .keyBy(() => 0)
          .reduceByKey(promise)
          .count(),
    ];
    for (const attempt of attempts) expect(attempt).toThrow(/mapAsync/);
  });
});

describe('actions in the background', () => {
  it('keeps the broadcasts of concurrent jobs apart', async () => {
    const sums = [1, 2, 3, 4, 5, 6].map((factor) => {
      const shared = sc.broadcast(factor);
      return sc
        .range(0, 10, 1, 4)
        .map((n) => n * shared.value)
        .async.sum();
    });
    expect(sc.range(3).count()).toBe(3);
    expect(await Promise.all(sums)).toEqual([45, 90, 135, 180, 225, 270]);
  });

  it('rejects where the blocking form throws', async () => {
    await expect(sc.range(0).async.first()).rejects.toMatchObject({ code: 'EMPTY_COLLECTION' });
    await expect(sc.range(1).async.take(-1)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  it('cancels one group and leaves another', async () => {
    sc.setJobGroup('doomed');
    const doomed = sc.range(0, 1, 1, 1).async.foreach(() => new Promise(() => {}));
    sc.setJobGroup('spared');
    const spared = sc.range(5).countAsync();
    sc.clearJobGroup();
    sc.cancelJobGroup('doomed');
    await expect(doomed).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect(await spared).toBe(5);
  });

  it('leaves no output behind a cancelled save', async () => {
    const path = join(folder, 'cancelled');
    const save = sc
      .range(1e15)
      .filter((n) => n < 0)
      .async.saveAsTextFile(path);
    save.cancel();
    await expect(save).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect(existsSync(path)).toBe(false);
  });
});

describe('pipe', () => {
  const sh = (script) => ['sh', '-c', script];

  it('runs on empty partitions too', () => {
    expect(sc.parallelize([1, 2], 4).pipe('wc -l').map(Number).collect()).toEqual([0, 1, 0, 1]);
  });

  it('passes variables, and text that no shell reads', () => {
    const one = sc.parallelize(['é'], 1);
    expect(one.pipe(sh('read x; printf "$x\\r\\n$WORD"'), { WORD: 'last' }).collect()).toEqual([
      'é',
      'last',
    ]);
    expect(one.pipe('echo $HOME;  *').collect()).toEqual(['$HOME; *']);
  });

  it('passes a variable that is named like a field of a closure', () => {
    const piped = sc.range(0, 1, 1, 1).pipe(sh('echo $codeKey'), { codeKey: 'plain' });
    expect(piped.collect()).toEqual(['plain']);
  });

  it('does not stall on a command that writes before it reads', () => {
    expect(sc.range(0, 200_000, 1, 1).pipe(sh('seq 200000; cat')).count()).toBe(400_000);
  });

  it('lets a command ignore its input, but still reports a failure of that input', () => {
    const numbers = sc.range(0, 300_000, 1, 1);
    expect(numbers.pipe('echo done').collect()).toEqual(['done']);
    const failing = numbers.map((n) => (n === 299_999 ? JSON.parse('{') : n));
    expect(errorOf(() => failing.pipe('echo done').collect()).cause).toBeInstanceOf(SyntaxError);
  });

  it('names a command that fails or is missing', () => {
    expect(() => sc.range(1).pipe(sh('cat; exit 3')).count()).toThrow(
      /exit 3" exited with status 3/,
    );
    expect(() => sc.range(1).pipe('no-such-command').count()).toThrow(
      /"no-such-command" could not start/,
    );
  });

  it("ends the command's children when the reader stops", async () => {
    const pid = sc.range(0, 1, 1, 1).pipe(sh('sleep 600 & echo $!; wait')).first();
    const isRunning = () => {
      try {
        process.kill(Number(pid), 0);
        // Without an init that reaps it, a killed process lingers as a zombie.
        return !existsSync('/proc') || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
      } catch {
        return false;
      }
    };
    await vi.waitFor(() => expect(isRunning()).toBe(false), { timeout: 30_000 });
  });
});
