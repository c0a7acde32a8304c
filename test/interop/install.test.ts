// spark-ts as users get it, on each supported Node. Needs the npm registry and git.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, projectRoot, run, type RunOptions, writeFiles } from '../support/commands';

const QUIET = ['--no-audit', '--no-fund', '--prefer-offline'];

const APP = `import { SparkContext } from 'spark-ts';
const sc = new SparkContext('local[2]', 'installed');
const counts = sc.parallelize(['a', 'b', 'a']).map((word) => [word, 1]).reduceByKey((a, b) => a + b);
console.log(JSON.stringify(counts.sortByKey().collect()));
`;
const COUNTS = '[["a",2],["b",1]]\n';

async function output(command: string, args: string[], options: RunOptions): Promise<string> {
  const { status, stdout, stderr } = await run(command, args, options);
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

async function nodeOf(major: number): Promise<string> {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const cwd = join(homedir(), '.cache', 'spark-ts-tools', `node-${major}`);
  const name = `node-${process.platform}-${process.arch}`;
  const binary = join(cwd, 'node_modules', name, 'bin', 'node');
  if (!existsSync(binary)) {
    mkdirSync(cwd, { recursive: true });
    await output('npm', ['install', '--prefix', cwd, ...QUIET, `${name}@${major}`], { cwd });
  }
  return binary;
}

/** A repository of the working files, committed or not, with nothing installed or built. */
async function freshRepository(): Promise<string> {
  const cwd = join(folderWith(), '源 code');
  const listed = await output(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    { cwd: projectRoot },
  );
  for (const file of listed
    .split('\0')
    .filter((name) => name && existsSync(join(projectRoot, name)))) {
    cpSync(join(projectRoot, file), join(cwd, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']])
    await output('git', args, { cwd });
  return cwd;
}

async function checkInstall(spec: string, majors: number[]): Promise<void> {
  const cwd = join(folderWith(), '我的 project');
  writeFiles(cwd, {
    'package.json': '{ "private": true }',
    'app.mjs': APP,
    'app.cjs': APP.replace(/import (.*) from (.*);/, 'const $1 = require($2);'),
    'app.mts': `${APP}// @ts-expect-error The values are numbers.\ncounts.mapValues((n: string) => n);`,
    'app.cts': APP,
  });
  await output('npm', ['install', ...QUIET, spec], { cwd });
  const bin = (name: string) => join(cwd, 'node_modules', '.bin', name);
  const strict = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
  await output(bin('tsc'), [...strict, 'app.mts', 'app.cts'], { cwd });

  for (const major of majors) {
    const node = await nodeOf(major);
    const env = {
      PATH: dirname(node) + delimiter + process.env.PATH,
      SPARK_TS_CACHE_DIR: join(cwd, '缓存 folder'),
    };
    const clean = { status: 0, stdout: COUNTS, stderr: '' };
    for (const app of ['app.mjs', 'app.cjs'])
      expect(await run(node, [app], { cwd, env })).toMatchObject(clean);
    for (const flags of [['--typecheck'], ['--driver-memory', '512m']]) {
      expect(await run(bin('spark-submit'), [...flags, 'app.mts'], { cwd, env })).toMatchObject(
        clean,
      );
    }
    const input = 'sc.range(0, 5).map((n) => n * 2).sum()\n';
    expect(await output(bin('spark-shell'), [], { cwd, env, input })).toContain(
      'res0: number = 20',
    );
  }
}

test('a fresh clone runs an app with one command, and its npm pack installs', async () => {
  const clone = await freshRepository();
  const cwd = folderWith({ 'app.ts': APP });
  const first = await run(join(clone, 'bin', 'spark-submit'), ['app.ts'], { cwd });
  expect(first).toMatchObject({
    stdout: COUNTS,
    stderr: expect.stringMatching(/^.*installing.*\n$/),
  });
  expect(await output('git', ['status', '--porcelain'], { cwd: clone })).toBe('');

  await output('npm', ['pack', '--pack-destination', cwd], { cwd: clone });
  const tarball = readdirSync(cwd).find((name) => name.endsWith('.tgz')) as string;
  await checkInstall(join(cwd, tarball), [20, 22, 24]);
});

test('it installs from a git URL', async () => {
  const url = `git+file://${await freshRepository()}`;
  await checkInstall(url, [parseInt(process.versions.node)]);
});

test('packages from the registry work in tasks and in a bundle, native code included', async () => {
  const cwd = folderWith({
    'app.ts': `import { SparkContext } from 'spark-ts';
      import { crc32 } from '@node-rs/crc32';
      import { camelCase } from 'lodash-es';
      const words = new SparkContext('local', 'packages').parallelize(['a b']);
      console.log(words.map((word) => [camelCase(word), crc32('123456789').toString(16)]).first());`,
  });
  const submit = (...args: string[]) =>
    output(join(projectRoot, 'bin', 'spark-submit'), args, {
      cwd,
      env: { SPARK_TS_CACHE_DIR: join(cwd, 'cache') },
    });
  const packages = ['--packages', '@node-rs/crc32@1.10.6,lodash-es@4.17.21'];
  expect(await submit(...packages, 'app.ts')).toBe("[ 'aB', 'cbf43926' ]\n");
  await submit(...packages, '--bundle', 'app.tgz', 'app.ts');
  for (const path of ['cache', 'app.ts']) rmSync(join(cwd, path), { recursive: true });
  expect(await submit('app.tgz')).toBe("[ 'aB', 'cbf43926' ]\n");
});
