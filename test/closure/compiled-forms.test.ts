import { expect, test } from 'vitest';
import { sparkShell } from '../support/commands';
import { launchers } from './project';

const check = `
  const sc = new SparkContext('local[1]', 'forms');
  const both = async (fn: () => unknown) =>
    console.log(JSON.stringify(sc.range(1).mapAsync(async () => fn()).first()), JSON.stringify(await fn()));`;

async function pairsPrintedBy(files: Record<string, string>): Promise<string[]> {
  const { stdout, stderr } = await launchers['spark-submit'](files);
  const pairs = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
  for (const [remote, local] of pairs) expect(remote, stderr).toBe(local);
  return pairs.map(([remote]) => remote);
}

test('standard decorators, lazy modules and require under spark-submit', async () => {
  const printed = await pairsPrintedBy({
    'legacy.cjs':
      'let n = 0; exports.next = () => ++n; exports.twice = function () { return this.next() + this.next(); };',
    'lazy.ts': 'export const table = [1, 2, 3].map((n) => n * n);',
    'data.json': '{ "limit": 5 }',
    'main.ts': `import { SparkContext } from 'spark-ts';
      import legacy from './legacy.cjs';
      import data from './data.json';
      ${check}
      const doubled = (method: any) => function (this: any, n: number) { return method.call(this, n) * 2; };
      const plusOne = () => (value: number) => value + 1;
      class Meter {
        #base = 10;
        static #made = 0;
        @plusOne offset = 1;
        accessor label = 'm';
        constructor() { Meter.#made++; }
        @doubled read(n: number) { return this.#scaled(n) + this.offset + Meter.#made; }
        #scaled(n: number) { return this.#base * n; }
      }
      const meter = new Meter();
      await both(() => [meter.read(1), new Meter().read(2), meter.label]);
      await both(() => isMeter(meter));
      function isMeter(value: Meter) { return value instanceof Meter; }
      console.log(sc.parallelize([meter]).repartition(2).first().read(1), meter.read(1));
      await both(() => legacy.twice() + data.limit);
      await both(async () => (await import('./lazy.js')).table);
      await both(() => [require('node:path').sep, typeof require('cli-table3'), __dirname === process.cwd(), import.meta.url.endsWith('main.ts')]);
      await both(() => { const log: string[] = []; { using _ = { [Symbol.dispose]: () => log.push('closed') }; } return log; });`,
  });
  expect(printed).toEqual([
    '[26,48,"m"]',
    'true',
    '28',
    '8',
    '[1,4,9]',
    '["/","function",true,true]',
    '["closed"]',
  ]);
});

test('experimental decorators under spark-submit', async () => {
  const printed = await pairsPrintedBy({
    'tsconfig.json':
      '{ "compilerOptions": { "experimentalDecorators": true, "useDefineForClassFields": false } }',
    'main.ts': `import { SparkContext } from 'spark-ts';
      ${check}
      const negated = (_: object, __: string, descriptor: PropertyDescriptor) => {
        const method = descriptor.value;
        descriptor.value = function (n: number) { return -method.call(this, n); };
      };
      const tagged = (Base: any): any => class extends Base { tag = 'tagged'; };
      class Base { read(n: number) { return n; } }
      @tagged class Meter extends Base {
        #offset = 1;
        static unit = 'm';
        @negated read(n: number) { return super.read(n) + this.#offset; }
      }
      const meter: any = new Meter();
      await both(() => [meter.read(1), meter.tag, new Meter().read(2), Meter.unit]);`,
  });
  expect(printed).toEqual(['[-2,"tagged",-3,"m"]']);
});

test('in the shell, tasks see the newest definitions, and instances of a replaced class keep working', async () => {
  const entries = [
    'class Tag { #n = 1; label() { return `old ${this.#n * rate}`; } }',
    'let rate = 1',
    'const old = sc.parallelize([new Tag()], 1).cache()',
    'console.log("=", old.map((tag) => tag.label()).first())',
    'class Tag { label() { return "new"; } }',
    'rate = 5',
    'function process(tag: any) { return [tag.label(), new Tag().label(), tag instanceof Tag].join(); }',
    'console.log("=", old.map((tag) => process(tag)).first(), old.first().label())',
    'class Job { k = 3; run() { return sc.range(3).map((n) => n * this.k).sum(); } }',
    'console.log("=", new Job().run())',
    'try { sc.range(1).map((n) => {\n  return (null as any).x;\n}).count() } catch (error: any) { console.log("=", /<console>:\\d+/.exec(error.cause.stack)![0]) }',
  ];
  const { stdout, stderr } = await sparkShell(['--master', 'local[1]'], {
    input: entries.join('\n'),
  });
  expect(stdout.match(/^= .*/gm), stderr).toEqual([
    '= old 1',
    '= old 5,new,false old 5',
    '= 9',
    '= <console>:2',
  ]);
});
