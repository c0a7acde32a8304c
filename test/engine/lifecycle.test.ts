import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, projectRoot, type Running, type RunOptions, start } from '../support/commands';
import { isRunning, PATIENTLY } from './support/app';

interface Script extends Running {
  /** Waits until the processes that it printed as `pid N` and its temporary files are gone. */
  leavesNothing(): Promise<void>;
}

/** Runs `body` under plain node, with `sc`. `shell` is a command line in which `"$@"` stands for that. */
function script(
  body: string,
  { shell = 'exec "$@"', ...options }: RunOptions & { shell?: string } = {},
): Script {
  const localDir = folderWith();
  const folder = folderWith({
    'app.js': `
      const { SparkConf, SparkContext } = require(${JSON.stringify(join(projectRoot, 'dist', 'index.js'))});
      const conf = new SparkConf().setMaster('local[2]').set('spark.local.dir', ${JSON.stringify(localDir)});
      const sc = new SparkContext(conf.set('spark.executor.memory', '64m').set('spark.executorEnv.GIVEN', 'yes'));
      const two = sc.parallelize([0, 1], 2);
      ${body}`,
    'in-worker.js': `new (require('node:worker_threads').Worker)(__dirname + '/app.js');`,
    // Gives the engine thread so little heap that a large plan ends it.
    'small-thread.js': `
      const threads = require('node:worker_threads');
      threads.Worker = class extends threads.Worker {
        constructor(file, options) { super(file, { ...options, resourceLimits: { maxOldGenerationSizeMb: 16 } }); }
      };`,
    'preload.js': `console.log('preloaded');`,
  });
  const running = start('sh', ['-c', shell, 'sh', process.execPath, 'app.js'], {
    ...options,
    cwd: folder,
  });
  async function leavesNothing(): Promise<void> {
    const pids = [...(await running.outcome).stdout.matchAll(/pid (\d+)/g)].map(([, pid]) =>
      Number(pid),
    );
    expect(pids).not.toEqual([]);
    await expect
      .poll(() => [...pids.filter(isRunning), ...readdirSync(localDir)], PATIENTLY)
      .toEqual([]);
  }
  return { ...running, leavesNothing };
}

const PRINT_PIDS = `two.repartition(2).foreachPartition(() => console.log('pid', process.pid));`;
const SPIN = `two.foreach(() => { console.log('spinning, pid', process.pid); for (;;); });`;

describe('nothing outlives a driver', () => {
  test.each([
    ['that forgets stop()', PRINT_PIDS, 0],
    ['that throws', `${PRINT_PIDS} throw new Error('oops');`, 1],
    [
      'that exits while a job runs',
      `${PRINT_PIDS} two.async.foreach(() => { for (;;); }); process.exit(4);`,
      4,
    ],
  ])('%s', async (_, body, status) => {
    const app = script(body);
    expect(await app.outcome).toMatchObject({ status });
    await app.leavesNothing();
  });

  test('that is a worker thread', async () => {
    const app = script(PRINT_PIDS, { shell: 'exec "$1" in-worker.js' });
    expect(await app.outcome).toMatchObject({ status: 0, stderr: '' });
    await app.leavesNothing();
  });

  test('that is killed while a task spins and a piped command runs', async () => {
    const app = script(`
      sc.parallelize([0], 1).pipe(['sh', '-c', 'echo piped, pid $$; exec sleep 1000']).async.foreach(console.log);
      ${SPIN}`);
    await Promise.all([app.printed(/piped/), app.printed(/spinning/)]);
    app.child.kill('SIGKILL');
    await app.leavesNothing();
  });

  test('that gets Ctrl-C', async () => {
    const app = script(SPIN);
    await app.printed(/spinning/);
    app.interrupt();
    expect(await app.outcome).toMatchObject({ signal: 'SIGINT' });
    await app.leavesNothing();
  });

  test('whose engine thread dies, which wakes it', async () => {
    const app = script(
      `
      try { ${PRINT_PIDS} sc.range(0, 1e6, 1, 1e6).count(); } catch (error) { console.log(error.code); }`,
      { shell: 'exec "$1" -r ./small-thread.js app.js' },
    );
    expect((await app.outcome).stdout).toContain('ENGINE_FAILED');
    await app.leavesNothing();
  });
});

describe('executors', () => {
  test('have printed everything when the job returns, even through a slow pipe', async () => {
    const body = `
      sc.range(0, 40000, 1, 4).foreach((n) => console.log('line ' + n));
      require('node:fs').writeSync(3, 'returned');
      process.kill(process.pid, 'SIGKILL');`;
    const { stdout } = await script(body, {
      shell: '{ "$@" | { sleep 1; sort -u | wc -l; }; } 3>&1',
    }).outcome;
    expect(stdout).toMatch(/^returned\s*40000\n$/);
  });

  test("get their own variables, and neither the driver's stdin nor its preloads", async () => {
    const body = `
      const { readFileSync } = require('node:fs');
      console.log(two.map(() => process.env.GIVEN + process.env.INHERITED + readFileSync(0)).first());
      console.log(readFileSync(0, 'utf8'));`;
    const env = { NODE_OPTIONS: '-r ./preload.js', INHERITED: '!' };
    const { stdout } = await script(body, { env, input: 'typed' }).outcome;
    expect(stdout).toBe('preloaded\nyes!\ntyped\n');
  });

  test("that run out of heap are reported as that, without V8's trace", async () => {
    const { stdout, stderr } = await script(`
      try {
        sc.parallelize([0], 1).foreach(() => { for (const all = []; ; ) all.push([all.length, {}]); });
      } catch (error) {
        console.log(error.code, error.message, two.count());
      }`).outcome;
    expect(stdout).toMatch(/^EXECUTOR_OUT_OF_MEMORY .*stage 0.*spark\.executor\.memory.* 2\n$/s);
    expect(stderr).not.toMatch(/GCs|FATAL|v8::/);
  });

  test('report a disk that takes no more, and go on', async () => {
    const body = `
      const shuffled = (n) => sc.range(0, n, 1, 2).map((i) => 'record ' + i).repartition(2);
      try { shuffled(1e6).count(); } catch (error) { console.log(error.message); }
      console.log(shuffled(100).count());`;
    const { stdout } = await script(body, { shell: 'ulimit -f 1000; exec "$@"' }).outcome;
    expect(stdout).toMatch(/No space is left.*spark\.local\.dir.*\n100\n$/s);
  });
});
