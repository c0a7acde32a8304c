import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { errorOf, useContext } from '../support/context';
import { launchers } from './project';

const sc = useContext({ 'spark.master': 'local[1]' });

const files = {
  'parse.ts': `interface Row { id: number }

export class Parser {
  #limit = 0;
  parse(text: string): Row {
    const check = () => this.#limit;
    if (text.length > check())
      throw new RangeError('too long');
    return { id: 1 };
  }
}`,
  'main.ts': `import { SparkContext } from 'spark-ts';
import { Parser } from './parse.js';

const sc = new SparkContext('local[1]', 'stacks');
const lines = (job: () => unknown) => {
  try { job(); } catch (error: any) {
    const frames = error.cause.stack.match(/\\w+\\.[tj]s:\\d+/g) ?? [];
    console.log([/ at (\\S+)/.exec(error.message)![1], ...frames].join(' '));
  }
};
type Unused = string;
lines(() => sc.parallelize(['a'])
  .map((text) => new Parser().parse(text))
  .count());
lines(() => sc.parallelize([null]).map((x: any) => x.a).count());
lines(() => sc.parallelize([null]).map((x: any) => x.ab).count());
let seen = 0;
lines(() => sc.parallelize([null]).map((x: any) => [seen++, seen++,
  x.a,
  seen++]).count());
lines(() => sc.parallelize([null]).map((x: any) => x.a).count());
sc.stop();`,
};

test.for(Object.entries(launchers))(
  "a task's stack has the user's lines under %s",
  async ([name, launch]) => {
    const { stdout, stderr } = await launch(files);
    const lines = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(' '));
    const [first, second, third, fourth, repeated] = lines.map(([, ...frames]) => frames);
    expect([first, second, third, fourth], stderr).toEqual([
      ['parse.ts:8', 'main.ts:13'],
      ['main.ts:15'],
      ['main.ts:16'],
      ['main.ts:19'],
    ]);
    // Without a compile step, two functions with one text cannot be told apart.
    expect(repeated).toEqual(name === 'spark-submit' ? ['main.ts:21'] : []);
    if (!name.startsWith('node')) expect(lines[0][0]).toBe('main.ts:14');
  },
);

test("a task's stack has the user's lines under vitest", () => {
  const fail = (): never => {
    throw new Error('here');
  };
  const local = errorOf(fail) as Error;
  const remote = (errorOf(() => sc.range(1).map(fail).count()) as Error).cause as Error;
  const line =
    readFileSync(__filename, 'utf8')
      .split('\n')
      .findIndex((text) => text.includes(`'${local.message}'`)) + 1;
  expect(remote.stack!.split('\n').slice(1)).toEqual([
    expect.stringContaining(`at fail (${__filename}:${line}:`),
  ]);
});
