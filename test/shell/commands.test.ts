import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, sparkShell } from '../support/commands';
import { piped, session } from './piped';

const helpers = `import { step } from './step';
const first = next(0);

function next(n: Count) {
  return n + step;
}
type Count = number;
const made = sc.parallelize([first]);
`;
const files = { 'lib/helpers.ts': helpers, 'lib/step.ts': 'export const step = 5;' };

test(':load, :type, :paste, :save, :reset, :history and :quit', async () => {
  const cwd = folderWith(files);
  const { input, out } = session(`
    > :load lib/helpers.ts
    imported step
    defined type Count
    first: number = 5
    next: (n: number) => number = [Function: next]
    made: RDD<number> = ParallelCollectionRDD[0] at parallelize at helpers.ts:8
    > :t made.map((n) => [String(console.log('not run')), n])
    RDD<[string, number]>
    > :paste
    Paste or type the lines, then press Ctrl-D to run them as one entry.
    | const sum = first
    | + 1
    | :end
    sum: number = 6
    > const sum = sum * 2
    sum: number = 12
    > :save saved.ts
    Saved 3 entries to saved.ts.
    > :reset
    Forgot every definition and cached RDD. sc is ready.
    > ['sum' in globalThis, sc.range(3).count() === 3]
    res0: boolean[] = [ false, true ]
    > :history sum * 2
        5  const sum = sum * 2
    > :quit
    > console.log('too late')
  `);
  expect(await piped(input, { cwd })).toEqual({ status: 0, out, err: '' });
  const replayed = await piped('', { cwd, args: ['-i', 'saved.ts'] });
  expect(replayed).toMatchObject({ status: 0, err: '' });
  expect(replayed.out.at(-1)).toBe('sum: number = 12');
});

test(':help and :doc explain, and a bad command says what is wrong', async () => {
  const cwd = folderWith({ 'mine.ts': 'precious', 'loop.ts': ':load loop.ts' });
  const commands = [
    ':help',
    ':doc reduceByKey',
    ':doc sc.textFile',
    ':doc nothing',
    ':nope',
    ':re',
  ];
  const more = [':load', ':load gone.ts', ':load loop.ts', ':save mine.ts', ':type nothing'];
  const { status, out, err } = await piped([...commands, ...more].join('\n'), { cwd });
  for (const name of 'help type doc load paste history save reset require quit'.split(' ')) {
    expect(out.join('\n')).toContain(`  :${name} `);
  }
  expect(out.join('\n')).toMatch(/reduceByKey[^]*Example:[^]*SparkContext\.textFile[^]*Example:/);
  expect(out.filter((line) => line.startsWith('RDD<T>.reduceByKey'))).toEqual([
    'RDD<T>.reduceByKey<K, V>(this: RDD<readonly [K, V]>, f: Merge<V>, parts?: Parts): RDD<[K, V]>',
    expect.stringContaining('V extends [unknown]'),
  ]);
  expect(err.split('\n')).toEqual([
    'Nothing is known of nothing. Try :doc sc.textFile or :doc map.',
    'There is no command :nope. :help lists them.',
    ':re could be :reset or :require.',
    'Usage: :load <file>',
    'Cannot read gone.ts: no such file or directory.',
    'loop.ts loads itself.',
    'mine.ts exists. To replace it, use :save -f mine.ts',
    "<console>:1: error: TS2304: Cannot find name 'nothing'.",
    '  nothing',
    '  ^^^^^^^',
    '',
  ]);
  expect(readFileSync(join(cwd, 'mine.ts'), 'utf8')).toBe('precious');
  expect(status).toBe(1);
});

test(':require gives a package, with its types, to the shell and to running executors', async () => {
  const cwd = folderWith({
    'shout/package.json': '{ "name": "shout", "version": "1.0.0" }',
    'shout/index.js': 'exports.shout = (text) => text.toUpperCase();',
    'shout/index.d.ts': 'export function shout(text: string): string;',
  });
  const { input, out } = session(`
    > sc.range(4).count()
    res0: number = 4
    > :require ./shout
    Added shout. Import it here, and tasks can use it too.
    > import { shout } from 'shout'
    imported shout
    > sc.parallelize(['a', 'b']).map((text) => shout(text)).collect()
    res1: string[] = [ 'A', 'B' ]
    > sc.parallelize(['c']).map((text) => require('shout').shout(text) as string).first()
    res2: string = 'C'
  `);
  const env = { XDG_CACHE_HOME: join(cwd, 'cache') };
  expect(await piped(input, { cwd, env })).toEqual({ status: 0, out, err: '' });
});

test('-e runs after -i, and --typecheck stops an entry with a type error', async () => {
  const cwd = folderWith(files);
  const code = ['-e', 'made.sum()', '-e', 'console.log(next("run"))', '-e', '"not reached"'];
  const args = ['--typecheck', '-i', 'lib/helpers.ts', ...code];
  const { status, out, err } = await piped('"not read"', { cwd, args });
  expect(out.at(-1)).toBe('res0: number = 5');
  expect(err).toMatch(/^<console>:1: error: TS2345/);
  expect(status).toBe(1);
});

test('a pipe gets the banner on stderr, without colour', async () => {
  const { stdout, stderr, status } = await sparkShell(['--master', 'local[1]'], { input: '' });
  expect(stderr).toMatch(
    /^Welcome to spark-ts \d+\.\d+\.\d+.*\n.*master = local\[1\], app id = \S+\)/,
  );
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});

test('--help lists the options, and an unknown one is refused', async () => {
  const { stdout } = await sparkShell(['--help']);
  for (const flag of ['--master', '--packages', '-i, --init', '-e, --eval', '--typecheck']) {
    expect(stdout).toContain(flag);
  }
  const { status, stderr } = await sparkShell(['--mastr', 'local']);
  expect(stderr).toContain('--mastr');
  expect(status).not.toBe(0);
});
