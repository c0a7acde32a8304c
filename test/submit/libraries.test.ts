import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sparkSubmit, writeFiles } from '../support/commands';
import { filesOf, npmPackage, printsTwice, project, registryOf, tarballOf } from './helpers';

const base1 = npmPackage('base@1.0.0', 'module.exports = "base1";');
const base2 = npmPackage('base@2.0.0', 'module.exports = "base2";');
const top = npmPackage(
  'top@1.0.0',
  'module.exports = () => { try { return require("base"); } catch { return "none"; } };',
  { dependencies: { base: '1' } },
);
const callsTop = printsTwice("import top from 'top';", 'top()');

describe('--jars', () => {
  test('source files, package folders and tarballs are importable by name', async () => {
    const { output } = project({
      'lib/util.ts': 'export const a = (): string => "a";',
      'lib/plain.js': 'exports.b = () => "b";',
      ...filesOf(
        'folder',
        npmPackage('@my/c@1.0.0', 'exports.c = () => require("spark-ts").SparkConf.name;'),
      ),
      'd.tgz': tarballOf(
        filesOf(
          'package',
          npmPackage(
            'd@1.0.0',
            'import { SparkFiles } from "spark-ts"; export const d = () => typeof SparkFiles.get;',
            {
              type: 'module',
              peerDependencies: { 'spark-ts': '*' },
            },
          ),
        ),
      ),
      'app.ts': printsTwice(
        "import { a } from 'util'; import { b } from 'plain'; import { c } from '@my/c'; import { d } from 'd';",
        '[a(), b(), c(), d()].join()',
      ),
    });
    expect(await output('--jars', 'lib/util.ts,lib/plain.js,folder,d.tgz', 'app.ts')).toBe(
      'a,b,SparkConf,function a,b,SparkConf,function',
    );
  });

  test('a tarball that changes is installed again', async () => {
    const { folder, output } = project({ 'app.ts': "console.log(require('base'));" });
    for (const version of [base1, base2]) {
      writeFiles(folder, { 'base.tgz': tarballOf(filesOf('package', version)) });
      expect(version.code).toContain(`"${await output('--jars', 'base.tgz', 'app.ts')}"`);
    }
  });

  test('a folder gets the dependencies that it lacks, and is left as it was', async () => {
    const { url } = await registryOf(base1);
    const { folder, output } = project(
      { ...filesOf('top', top), 'app.ts': callsTop },
      { npm_config_registry: url },
    );
    expect(await output('--jars', 'top', 'app.ts')).toBe('base1 base1');
    expect(readdirSync(join(folder, 'top'))).toEqual(['index.js', 'package.json']);
  });

  test.each([
    ['a/x.ts,b/x.ts', /both be imported as 'x'/],
    ['data.csv', /Give data with --files/],
    ['a', /not an npm package/],
  ])('%s is refused', async (jars, message) => {
    const { submit } = project({ 'a/x.ts': '', 'b/x.ts': '', 'data.csv': '', 'app.ts': '' });
    expect(await submit('--jars', jars, 'app.ts')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });
});

describe('--packages', () => {
  test('runs at the same time share the cache, which then needs no npm', async () => {
    const { url } = await registryOf(base1, base2, top);
    const files = { 'package.json': '{ "name": "mine" }', 'app.ts': callsTop };
    const { folder, env, output } = project(files, { npm_config_registry: url });
    const args = ['--packages', 'top@1,base@2', 'app.ts'];
    expect(await Promise.all([output(...args), output(...args)])).toEqual([
      'base1 base1',
      'base1 base1',
    ]);
    expect(readdirSync(join(env.SPARK_TS_CACHE_DIR as string, 'packages'))).toHaveLength(1);
    expect(await sparkSubmit(args, { cwd: folder, env: { ...env, PATH: '' } })).toMatchObject({
      stdout: 'base1 base1\n',
      stderr: '',
    });
    expect(readdirSync(folder)).toEqual(['app.ts', 'package.json']);
    expect(readFileSync(join(folder, 'package.json'), 'utf8')).toBe(files['package.json']);
  });

  test('an excluded dependency is never fetched, and another may take its place', async () => {
    const { url, requests } = await registryOf(base1, top);
    const files = { 'app.ts': callsTop, 'mine.tgz': tarballOf(filesOf('package', base2)) };
    const { output } = project(files, { npm_config_registry: url });
    const flags = ['--packages', 'top', '--exclude-packages', 'base'];
    expect(await output(...flags, 'app.ts')).toBe('none none');
    expect(await output(...flags, '--jars', 'mine.tgz', 'app.ts')).toBe('base2 base2');
    expect(requests).not.toContain('base');
  });

  test('--repositories are asked in order, and a scope has its own', async () => {
    const scoped = await registryOf(npmPackage('@my/x@1.0.0', 'module.exports = "x";'));
    const first = await registryOf(base1);
    const usual = await registryOf(base2, npmPackage('y@1.0.0', 'module.exports = "y";'));
    const files = { 'app.ts': "console.log(require('base'), require('y'), require('@my/x'));" };
    const { output } = project(files, { npm_config_registry: usual.url });
    const flags = [
      '--packages',
      'base,y,@my/x',
      '--repositories',
      `${first.url},@my=${scoped.url}`,
    ];
    expect(await output(...flags, 'app.ts')).toBe('base1 y x');
  });

  test('install scripts run only when asked', async () => {
    const scripts = { postinstall: 'echo "module.exports = true" > index.js' };
    const { url } = await registryOf(
      npmPackage('built@1.0.0', 'module.exports = false;', { scripts, hasInstallScript: true }),
    );
    const { output } = project(
      { 'app.ts': "console.log(require('built'));" },
      { npm_config_registry: url },
    );
    expect(await output('--packages', 'built', 'app.ts')).toBe('false');
    expect(await output('--packages', 'built', '--install-scripts', 'app.ts')).toBe('true');
  });

  test('a package that does not exist fails briefly, and caches nothing', async () => {
    const { url } = await registryOf();
    const { env, submit } = project(
      { 'app.ts': '' },
      { npm_config_registry: url.replace('//', '//me:hunter2@') },
    );
    const { status, stderr } = await submit('--packages', 'absent@1', 'app.ts');
    expect(stderr).toMatch(/npm could not install absent@1:[^]*404/);
    expect([status, stderr.includes('hunter2')]).toEqual([1, false]);
    expect(readdirSync(join(env.SPARK_TS_CACHE_DIR as string, 'packages'))).toEqual([]);
  });
});
