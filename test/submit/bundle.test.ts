import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../support/commands';
import { filesOf, npmPackage, project, registryOf, tarballOf } from './helpers';

const version = (n: number) => npmPackage(`base@${n}.0.0`, `module.exports = ${n};`);
const needing = (name: string, n: number) =>
  npmPackage(`${name}@1.0.0`, 'module.exports = () => require("base");', {
    dependencies: { base: `${n}` },
  });

test('a bundle runs elsewhere, offline, with the sources gone', async () => {
  const { url } = await registryOf(version(1), needing('fetched', 1));
  const source = project(
    {
      ...filesOf('node_modules/own', needing('own', 2)),
      ...filesOf('node_modules/base', version(2)),
      ...filesOf('src/node_modules/base', version(3)),
      'lib/greet.ts': 'export const greet = (name: string) => `hello ${name}`;',
      'data/name.txt': '世界',
      'src/app.ts': `import { SparkContext, SparkFiles } from 'spark-ts';
        import { readFileSync } from 'node:fs';
        import own from 'own'; import fetched from 'fetched'; import base from 'base'; import { greet } from 'greet';
        export function main([mode]: string[]) {
          if (mode === 'fail') throw new Error('asked to');
          const inTask = () => [fetched(), own(), base, greet(readFileSync(SparkFiles.get('name.txt'), 'utf8'))];
          const beside = readFileSync(new URL('../data/name.txt', import.meta.url), 'utf8');
          console.log(...new SparkContext('local', 'x').range(0, 1).map(inTask).first(), beside);
        }`,
    },
    { npm_config_registry: url },
  );
  const flags = [
    '--class',
    'main',
    '--packages',
    'fetched',
    '--jars',
    'lib/greet.ts',
    '--files',
    'data/name.txt',
  ];
  expect(await source.output(...flags, '--bundle', 'app.tgz', 'src/app.ts')).toBe('');
  const elsewhere = project(
    { '应用 1.tgz': readFileSync(join(source.folder, 'app.tgz')) },
    { PATH: '' },
  );
  for (const folder of [source.folder, source.env.SPARK_TS_CACHE_DIR as string])
    rmSync(folder, { recursive: true });

  expect(await elsewhere.output('应用 1.tgz')).toBe('1 2 3 hello 世界 世界');
  expect((await elsewhere.submit('应用 1.tgz', 'fail')).stderr).toMatch(
    /asked to\n.*src\/app\.ts:5:/,
  );
});

test('a bundle of version 1 still runs', async () => {
  const fixture = join(projectRoot, 'test', 'fixtures', 'bundle-v1.tar.gz');
  expect(await project({}).output('--master', 'local', fixture, '3')).toBe('[ 0, 2, 4 ]');
});

test('a failed bundle leaves the old one', async () => {
  const { folder, submit } = project({ 'app.ts': 'const = 1;', 'app.tgz': 'old' });
  expect((await submit('--bundle', 'app.tgz', 'app.ts')).status).toBe(1);
  expect(readdirSync(folder)).toEqual(['app.tgz', 'app.ts']);
  expect(readFileSync(join(folder, 'app.tgz'), 'utf8')).toBe('old');
});

test.each([
  [['--bundle', 'app.ts', 'app.ts'], /must name the \.tgz file/],
  [['other.tgz'], /not written by spark-submit --bundle/],
  [['future.tgz'], /version 99/],
])('%j is refused', async (args, message) => {
  const { submit } = project({
    'app.ts': '',
    'other.tgz': tarballOf({ 'a.txt': 'a' }),
    'future.tgz': tarballOf({ 'spark-ts-bundle.json': '{ "version": 99 }' }),
  });
  expect(await submit(...args)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});
