import { readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/commands';
import { filesOf, npmPackage, printsTwice, project } from './helpers';

describe('an app behaves as its author expects', () => {
  test('each file has its own __dirname and import.meta', async () => {
    const { folder, output } = project({
      'app.ts': printsTwice("import { where } from './lib 库/where';", 'where()'),
      'lib 库/where.ts': `#!/usr/bin/env node
        import { fileURLToPath } from 'node:url';
        const __filename = fileURLToPath(import.meta.url);
        export const where = () => [__dirname, __filename, import.meta.url, import.meta.main].join();`,
    });
    const file = join(folder, 'lib 库', 'where.ts');
    const expected = [join(folder, 'lib 库'), file, pathToFileURL(file), false].join();
    expect(await output('app.ts')).toBe(`${expected} ${expected}`);
  });

  test('tsconfig paths and decorators, and JSON imports', async () => {
    const { output } = project({
      'base.json':
        '{ "compilerOptions": { "experimentalDecorators": true, "paths": { "@/*": ["./src/*"] } } }',
      'tsconfig.json': '{ "extends": "./base.json" } // a comment',
      'src/rate.json': '{ "rate": 3 }',
      'src/double.ts': `export function double(_: object, __: string, method: PropertyDescriptor) {
        const plain = method.value; method.value = () => 2 * plain(); }`,
      'app.ts': printsTwice(
        `import { double } from '@/double.js'; import data from '@/rate.json' with { type: 'json' };
        class Rates { @double static get() { return data.rate; } }`,
        'Rates.get()',
      ),
    });
    expect(await output('app.ts')).toBe('6 6');
  });

  test('emitDecoratorMetadata', async () => {
    const { output } = project({
      'tsconfig.json':
        '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
      'app.ts': `Object.assign(Reflect, { metadata: (key: string, type: Function) => () => console.log(key, type.name) });
        const column = (_: object, __: string) => {};
        class Row {
          @column when?: Date;
        }`,
    });
    expect(await output('app.ts')).toBe('design:type Date');
  });

  test('sloppy CommonJS, with require.main and a computed require', async () => {
    const { output } = project({
      'app.js': `const { SparkContext } = require('spark-ts');
        const helper = require('./helper');
        const typed = ['.', 'typed'].join('/');
        total = require(typed).two + 010;
        if (require.main === module) console.log(helper, new SparkContext('local', 'x').range(0, total).count());`,
      'helper.js': 'module.exports = require.main === module;',
      'typed.ts': 'export const two: number = 2;',
    });
    expect(await output('app.js')).toBe('false 10');
  });

  test.each(['app.ts', 'app.mts'])('%s imports CommonJS and ES packages', async (app) => {
    const { output } = project({
      ...filesOf('node_modules/old', npmPackage('old@1.0.0', 'module.exports = () => "old";')),
      ...filesOf(
        'node_modules/new',
        npmPackage('new@1.0.0', 'export let n = 0; export default () => (n = 1, "new");', {
          type: 'module',
          exports: { import: './index.js' },
        }),
      ),
      [app]: printsTwice(
        "import old from 'old'; import fresh, { n } from 'new'; (await import('new')).default();",
        'old() + fresh() + n',
      ),
    });
    expect(await output(app)).toBe('oldnew1 oldnew1');
  });

  test('a package with top-level await loads on the driver', async () => {
    const { output } = project({
      ...filesOf(
        'node_modules/slow',
        npmPackage('slow@1.0.0', 'export default await 4;', { type: 'module' }),
      ),
      'app.ts': "import four from 'slow'; console.log(four);",
    });
    expect(await output('app.ts')).toBe('4');
  });

  test('a task may load a package or a file itself', async () => {
    const { output } = project({
      ...filesOf('node_modules/a', npmPackage('a@1.0.0', 'exports.n = 1;')),
      'b.ts': 'export const n = 2;',
      'app.ts': `import { SparkContext } from 'spark-ts';
        const load = async () => require('a').n + (await import('a')).n + (await import('./b')).n;
        console.log(new SparkContext('local', 'x').range(0, 1).mapAsync(load).first());`,
    });
    expect(await output('app.ts')).toBe('4');
  });
});

describe('the caches', () => {
  test('never hide a change', async () => {
    const { folder, output } = project({
      'app.ts':
        "import { word } from './word'; class A { x?: number; } console.log(word, 'x' in new A());",
      'word.js': "export const word = 'one';",
      'other.ts': "export const word = 'six';",
    });
    expect(await output('app.ts')).toBe('one true');
    writeFiles(folder, { 'word.js': "export const word = 'two';" });
    expect(await output('app.ts')).toBe('two true');
    writeFiles(folder, { 'word.ts': "export const word = 'ten';" });
    expect(await output('app.ts')).toBe('ten true');
    rmSync(join(folder, 'word.ts'));
    symlinkSync('other.ts', join(folder, 'word.ts'));
    expect(await output('app.ts')).toBe('six true');
    writeFiles(folder, {
      'tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }',
    });
    expect(await output('app.ts')).toBe('six false');
  });

  test('spare the compiler, and may be damaged or unwritable', async () => {
    const app = "console.log(Object.keys(require.cache).some((file) => file.includes('esbuild')));";
    const { env, output } = project({ 'app.ts': app });
    expect([await output('app.ts'), await output('app.ts')]).toEqual(['true', 'false']);
    const cache = env.SPARK_TS_CACHE_DIR as string;
    for (const kind of ['apps', 'code']) {
      for (const name of readdirSync(join(cache, kind)))
        writeFileSync(join(cache, kind, name), 'damaged');
    }
    expect(await output('app.ts')).toBe('true');
    rmSync(cache, { recursive: true });
    writeFileSync(cache, 'not a folder');
    expect(await output('app.ts')).toBe('true');
  });
});

test('--typecheck stops an app with a type error, and passes one without', async () => {
  const app = (type: string) => `import { SparkContext } from 'spark-ts';
    import { twice } from 'maths';
    const count: ${type} = twice(new SparkContext('local', process.argv[1]).range(0, 2).count());
    console.log(await count);`;
  const { submit, output } = project({
    'lib/maths.ts': 'export const twice = (n: number) => 2 * n;',
    'good.ts': app('number'),
    'bad.ts': app('string'),
  });
  const flags = ['--typecheck', '--jars', 'lib/maths.ts'];
  const [good, bad] = await Promise.all([output(...flags, 'good.ts'), submit(...flags, 'bad.ts')]);
  expect(good).toBe('4');
  expect(bad).toMatchObject({ status: 1, stdout: '' });
  expect(bad.stderr).toMatch(/^bad\.ts:3:11: error TS2322: .*\nFound 1 type error\.\n$/);
});
