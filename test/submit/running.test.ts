import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, projectRoot, run, startCommand } from '../support/commands';
import { project } from './helpers';

describe('running an app', () => {
  test('arguments after the app are its own, and stdout holds only what it prints', async () => {
    const { submit } = project({
      '我的 app/main.ts': `import { SparkContext } from 'spark-ts';
        const sc = new SparkContext();
        await Promise.resolve();
        console.log(sc.master, sc.appName, sc.parallelize(process.argv.slice(2)).collect());`,
    });
    expect(
      await submit('--master', 'local[2]', '我的 app/main.ts', '--help', '--', 'a b'),
    ).toMatchObject({
      status: 0,
      stdout: "local[2] main.ts [ '--help', '--', 'a b' ]\n",
      stderr: '',
    });
  });

  test('it works through a link from any folder', async () => {
    const cwd = folderWith();
    symlinkSync(join(projectRoot, 'bin', 'spark-submit'), join(cwd, 'link'));
    const { stdout } = await run('./link', ['--help'], { cwd });
    expect(stdout).toMatch(/General:[^]*--master[^]*Dependencies[^]*--packages[^]*Examples:/);
    expect((await run('./link', ['--version'], { cwd })).stdout).toMatch(
      /^spark-ts \d+\.\d+\.\d+\n$/,
    );
  });

  test('the exit status is passed on, after all output', async () => {
    const { submit } = project({
      'exit.ts': "console.log('x'.repeat(2 ** 21)); process.exit(7);",
      'code.ts': 'process.exitCode = 5;',
      'stuck.ts': 'await new Promise(() => {});',
    });
    const { status, stdout } = await submit('exit.ts');
    expect([status, stdout.length]).toEqual([7, 2 ** 21 + 1]);
    expect((await submit('code.ts')).status).toBe(5);
    expect(await submit('stuck.ts')).toMatchObject({
      status: 13,
      stderr: expect.stringContaining('awaited'),
    });
  });

  test('--class calls an export with the arguments', async () => {
    const { output, submit } = project({
      'app.ts': `export async function count(args: string[]) { await 0; console.log('count', args); }
        export class Job { static label = 'job'; static main(args: string[]) { console.log(this.label, args); } }`,
    });
    expect(await output('--class', 'count', 'app.ts', 'a')).toBe("count [ 'a' ]");
    expect(await output('--class', 'Job', 'app.ts')).toBe('job []');
    expect((await submit('--class', 'Main', 'app.ts')).stderr).toContain('It exports Job, count.');
  });

  test('--driver-memory sets the heap limit, and the status still comes through', async () => {
    const { submit } = project({
      'app.ts': `import { getHeapStatistics } from 'node:v8';
        console.log(Math.round(getHeapStatistics().heap_size_limit / 2 ** 30)); process.exitCode = 3;`,
    });
    expect(await submit('--driver-memory', '9G', 'app.ts')).toMatchObject({
      status: 3,
      stdout: '9\n',
      stderr: '',
    });
  });

  test.each([[[]], [['--driver-memory', '512m']]])(
    'Ctrl-C ends a job and leaves nothing behind %j',
    async (flags) => {
      const scratch = folderWith();
      const { folder, env } = project({
        'app.ts': `import { SparkContext } from 'spark-ts';
        new SparkContext().parallelize([0], 1).foreach(() => { console.log('running'); for (;;); });`,
      });
      const running = startCommand('spark-submit', [...flags, 'app.ts'], {
        cwd: folder,
        env: { ...env, TMPDIR: scratch },
      });
      await running.printed(/running/);
      running.interrupt();
      expect((await running.outcome).signal).toBe('SIGINT');
      await expect.poll(() => readdirSync(scratch), { timeout: 30_000 }).toEqual([]);
    },
  );
});

describe('errors', () => {
  const files = {
    'fine.ts': '',
    'app.py': '',
    'syntax.ts': "import './lib/broken';",
    'lib/broken.ts': 'const 名 = __dirname + ;\n',
    'missing.ts': "\nimport pad from 'left-pad/x';\npad();",
    'throws.ts':
      "interface A {}\nfunction fail() {\n  throw new RangeError('no', { cause: 'why' });\n}\nfail();",
    'later.ts': "type A = 1;\nsetTimeout(() => Promise.reject(new Error('late')));",
    'input.ts':
      "import { SparkContext } from 'spark-ts';\nnew SparkContext().textFile('gone').count();",
    'task.ts': `import { SparkContext } from 'spark-ts';
      new SparkContext('local', 'x').range(0, 2).map(() => {
        throw new Error('bad record');
      }).count();`,
  };

  test.each([
    [[], /name the app/],
    [['nowhere.ts'], /nowhere\.ts does not exist/],
    [['lib'], /is a folder/],
    [['app.py'], /not a \.ts or \.js file/],
    [['--mastr', 'local', 'fine.ts'], /unknown option '--mastr'\n.*--master/],
    [['--master', 'lokal', 'fine.ts'], /Unknown master 'lokal'.*--master/],
    [['--conf', 'spark.x', 'fine.ts'], /name=value/],
    [['--files', 'gone.txt', 'fine.ts'], /--files.*gone\.txt, which does not exist/],
    [['--deploy-mode', 'cluster', 'fine.ts'], /needs a cluster/],
    [['--driver-memory', '1k', 'fine.ts'], /needs at least/],
    [
      ['syntax.ts'],
      /^lib\/broken\.ts:1:23: Unexpected ";"\n {2}const 名 = __dirname \+ ;\n {25}\^\n$/,
    ],
    [['missing.ts'], /^missing\.ts:2:17: .*left-pad[^]*--packages left-pad\./],
    [
      ['throws.ts'],
      /^RangeError: no\n.*fail .*throws\.ts:3:9\)\n.*throws\.ts:5:1\)?\nCaused by: 'why'\n$/,
    ],
    [['later.ts'], /^Error: late\n.*later\.ts:2:/],
    [['input.ts'], /does not exist.*gone\n.*input\.ts:2:/],
    [['task.ts'], /bad record[^]*task\.ts:3/],
  ])('%j fails with a short message', async (args, message) => {
    const { status, stdout, stderr } = await project(files).submit(...args);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/runtime\.js|node:internal/);
    expect(stderr.split('\n').length).toBeLessThan(10);
    expect([status, stdout]).toEqual([1, '']);
  });

  test('a stack that the app prints itself names its source lines', async () => {
    const { folder, output } = project({
      'app.ts': "type A = 1;\nconsole.log(new Error('x').stack);",
    });
    expect(await output('app.ts')).toContain(`${join(folder, 'app.ts')}:2:13`);
  });

  test("the app's own handler takes an uncaught error", async () => {
    const { output } = project({
      'app.ts':
        "process.on('uncaughtException', (error) => console.log(error.message)); throw new Error('mine');",
    });
    expect(await output('app.ts')).toBe('mine');
  });
});
