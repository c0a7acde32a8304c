import { expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { piped, session } from './piped';

test('all of TypeScript works across entries, and results echo with their types', async () => {
  const cwd = folderWith({ 'my lib/数.ts': 'export const triple = (n: number) => n * 3;' });
  const { input, out } = session(`
    > 7 + 8
    res0: number = 15
    > const { a, b: [c] } = { a: res0, b: ['x'] }
    a: number = 15
    c: string = 'x'
    > const a = [a, a]
    a: number[] = [ 15, 15 ]
    > let n: string | number = 1
    n: string | number = 1
    > n = 'one'
    n: string | number = 'one'
    > let n;
    n: any = undefined
    > for (var i = 0; i < 3; i++) {}
    i: number = 3
    > interface Point { x: number }
    defined interface Point
    > const Point = (x: number): Point => ({ x })
    Point: (x: number) => Point = [Function: Point]
    > const p: Point = Point(2)
    p: Point = { x: 2 }
    > enum Colour { Red, Green }
    defined enum Colour
    > enum Colour { Blue }
    defined enum Colour
    > Object.keys(Colour)
    res1: string[] = [ '0', 'Blue' ]
    > { x: 1,
    |   y: 2 }
    res2: { x: number; y: number } = { x: 1, y: 2 }
    > import path, { join, type ParsedPath } from 'node:path'
    imported path, join
    > import { triple } from './my lib/数'
    imported triple
    > const { EOL } = require('node:os')
    EOL: string = '\\n'
    > join('a', path.basename('/b/c')) + triple(2)
    res3: string = 'a/c6'
    > const late = await new Promise<number>((resolve) => setTimeout(resolve, 1, 4)) + 1
    late: number = 5
    > for await (const x of [Promise.resolve('awaited')]) console.log(x)
    awaited
    > (await import('node:path')).extname('a.ts')
    res4: string = '.ts'
    > Promise.resolve(1).then((x) => x).constructor.name
    res5: string = 'Promise'
    > export const shown = hoisted(); function hoisted() { return 1n }
    shown: bigint = 1n
    hoisted: () => bigint = [Function: hoisted]
    > const tag = (_: unknown, __: unknown) => {}; @tag class Tagged {}
    tag: (_: unknown, __: unknown) => void = [Function: tag]
    defined class Tagged
    > \`two
    |
    | lines\`;
    res6: string =
    two

    lines
    > .length
    res7: number = 10
    > function same(n: number): number;
    | function same(n: string): string;
    | function same(n: unknown)
    | { return n }
    same: { (n: number): number; (n: string): string } = [Function: same]
    > Array.from({ length: 9 }, (_, n) => ['key', n] as [string, number])
    res8: [string, number][] = [
      [ 'key', 0 ], [ 'key', 1 ], [ 'key', 2 ], [ 'key', 3 ], [ 'key', 4 ], [ 'key', 5 ], [ 'key', 6 ],
      [ 'key', 7 ], [ 'key', 8 ]
    ]
    > 'a' + 'b'
    res9: string = 'ab'
    > Math.abs(1); !0; // The compiler folds this to a constant.
    res10: boolean = true
  `);
  expect(await piped(input, { cwd })).toEqual({ status: 0, out, err: '' });
});

test('tasks see the newest definitions, and instances of a replaced class keep working', async () => {
  const cwd = folderWith({ 'words.txt': 'To be or\nnot to be\n' });
  const { input, out } = session(`
    > const lines = sc.textFile('words.txt')
    lines: RDD<string> = MapPartitionsRDD[1] at textFile at <console>:1
    > const shortest = 2
    shortest: number = 2
    > function words(line: string) {
    |   return line.toLowerCase().split(' ').filter((word) => word.length >= shortest);
    | }
    words: (line: string) => string[] = [Function: words]
    > const count = () => lines.flatMap((line) => words(line))
    |   // A comment does not end a chain.
    |   .map((word) => [word, 1])
    |
    |   .reduceByKey((a, b) => a + b).sortByKey().collect()
    count: () => [string, number][] = [Function: count]
    > count()
    res0: [string, number][] = [ [ 'be', 2 ], [ 'not', 1 ], [ 'or', 1 ], [ 'to', 2 ] ]
    > const shortest = 3
    shortest: number = 3
    > count()
    res1: [string, number][] = [ [ 'not', 1 ] ]
    > function words(line: string) { return [line[0]] }
    words: (line: string) => string[] = [Function: words]
    > count()
    res2: [string, number][] = [ [ 'T', 1 ], [ 'n', 1 ] ]
    > class Box { constructor(readonly n: number) {} size() { return this.n } }
    defined class Box
    > const old = new Box(2)
    old: Box = Box { n: 2 }
    > class Box { constructor(readonly n: number) {} size() { return this.n * 100 } }
    defined class Box
    > sc.parallelize([old, new Box(3)]).map((box) => [box.size(), box instanceof Box]).collect()
    res3: [number, boolean][] = [ [ 2, false ], [ 300, true ] ]
    > function process(n: number) { return n + window + URL.length }; const window = 10, URL = 'ab'
    process: (n: number) => number = [Function: process]
    window: number = 10
    URL: string = 'ab'
    > sc.parallelize([1]).map((n) => process(n)).collect()
    res4: number[] = [ 13 ]
    > import { basename } from 'node:path'
    imported basename
    > sc.parallelize(['/a/b']).map((path) => basename(path) + res4[0]).first()
    res5: string = 'b13'
    > { const seen = sc.longAccumulator(); lines.foreach(() => seen.add(1)); console.log(seen.value) }
    2
    > lines.keyBy((line) => line).partitionBy(new HashPartitioner(3)).keys().count()
    res6: number = 2
  `);
  expect(await piped(input, { cwd })).toEqual({ status: 0, out, err: '' });
});

test('an entry that fails changes nothing, and the pipe goes on to end with status 1', async () => {
  const { input, out } = session(`
    > const kept = 1
    kept: number = 1
    > const kept = 2, fresh = JSON.parse('{')
    > kept = 3
    > const broken = {
    |   a: 1 1,
    |   b: console.log('must not run'),
    | }
    > [kept, 'fresh' in globalThis]
    res0: (number | boolean)[] = [ 1, false ]
    > const wrong: string = kept
    wrong: string = 1
    > sc.range(3)
    |   .map((n) => n + 1)
    |   .map((n) => { throw new RangeError('bad record') })
    |   .count()
    > void Promise.reject(new Error('nobody listens'))
    > throw null
    > await new Promise(() => {})
    > 'still here'
    res1: string = 'still here'
    > function unfinished() {
  `);
  const result = await piped(input);
  expect(result).toMatchObject({ status: 1, out });
  expect(result.err).toContain('Cannot assign to the constant kept');
  expect(result.err).toContain(
    '<console>:2: error: Expected "}" but found "1"\n    a: 1 1,\n         ^\n',
  );
  expect(result.err).toContain(
    "<console>:1: warning: TS2322: Type 'number' is not assignable to type 'string'.\n" +
      '  const wrong: string = kept\n        ^^^^^\n',
  );
  expect(result.err).toMatch(/RangeError: bad record[^]*<console>:3/);
  expect(result.err).toContain('Uncaught (in promise) Error: nobody listens');
  expect(result.err).toContain('The awaited promise can never settle.');
  expect(result.err).toContain('error: Unexpected end of file');
  expect(result.err).not.toMatch(/runtime\.js|node:internal|<console-/);
});

test('huge results are cut short', async () => {
  const { out, status } = await piped(
    [
      'sc.range(200_000).collect()',
      "'x'.repeat(1e7)",
      'Object.fromEntries(res0.slice(0, 5000).map((n) => [n, res1]))',
      'res0.length',
    ].join('\n'),
  );
  expect(status).toBe(0);
  expect(out.join('\n')).toMatch(/199900 more items[^]*more characters[^]*cut short/);
  expect(out.length).toBeLessThan(70);
  expect(out.at(-1)).toBe('res3: number = 200000');
});

test('random redeclarations give the same on the driver and in tasks, even without types', async () => {
  const cwd = folderWith({
    'no-types.js':
      "if (require('node:worker_threads').workerData?.typeRoots) throw Error('broken');",
  });
  let seed = 7;
  const below = (n: number) => (seed = (seed * 48271) % 2147483647) % n;
  // Two of the names are Node's. Each may use those before it, as a value or through a function.
  const names = ['a', 'performance', 'b', 'self', 'c'];
  const model: (() => number)[] = names.map(() => () => 0);
  const entries = names.map((name) => `const ${name} = () => 0;`);
  const expected: string[] = [];
  for (let step = 0; step < 60; step++) {
    const index = below(names.length);
    const [name, n, lower] = [names[index], below(100), index && below(index)];
    const body = index ? `${names[lower]}() + ${n}` : `${n}`;
    const forms = [
      `function ${name}() { return ${body} };`,
      `const ${name} = () => ${body};`,
      `let [${name}] = [await (() => ${body})];`,
      `if (true) { var ${name} = function () { return ${body} } };`,
    ];
    const fails = below(5) === 0;
    entries.push(forms[below(forms.length)] + (fails ? ' throw 0;' : ''));
    if (!fails) model[index] = () => (index ? model[lower]() : 0) + n;
    const all = `[${names.map((each) => `${each}()`)}]`;
    entries.push(`console.log('is', ${all}.join(), sc.range(1).map(() => ${all}).first().join());`);
    const values = model.map((value) => value()).join();
    expected.push(`is ${values} ${values}`);
  }
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(`${cwd}/no-types.js`)}` };
  const { out, err } = await piped(entries.join('\n'), { env });
  expect(out.filter((line) => line.startsWith('is '))).toEqual(expected);
  expect(err).toContain('The shell goes on without types: broken');
});
