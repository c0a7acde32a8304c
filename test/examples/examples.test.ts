import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, projectRoot, sparkSubmit } from '../support/commands';

const examples = join(projectRoot, 'examples');

/** The lines that an example prints, when run from a folder that holds only `files`. */
async function runExample(name: string, args: string[] = [], files = {}): Promise<string[]> {
  const command = ['--master', 'local[2]', join(examples, `${name}.ts`), ...args];
  const { status, stdout, stderr } = await sparkSubmit(command, { cwd: folderWith(files) });
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/WARN|ERROR/);
  return stdout.trimEnd().split('\n');
}

function sample(name: string): string {
  return readFileSync(join(examples, 'data', name), 'utf8');
}

function tally(items: string[]): string[] {
  return [...new Set(items)].map((item) => `${item}: ${items.filter((i) => i === item).length}`);
}

test('log-status counts the statuses of its sample', async () => {
  const statuses = sample('access.log').match(/(?<=HTTP\/1\.1" )\d+/g) ?? [];
  expect(statuses).toHaveLength(40);
  expect(await runExample('log-status')).toEqual(tally(statuses).sort());
});

test('log-status reads the log that it is given, blank lines and all', async () => {
  const line = (status: number) =>
    `192.0.2.1 - - [02/Mar/2026:09:00:00 +0000] "GET / HTTP/1.1" ${status} 1\n`;
  const files = { 'my.log': `${line(404).repeat(3)}\n${line(200).repeat(5000)}${line(500)}` };
  expect(await runExample('log-status', ['my.log'], files)).toEqual([
    '200: 5000',
    '404: 3',
    '500: 1',
  ]);
});

test('word-count prints the commonest words, with ties in alphabetical order', async () => {
  const counts = tally(sample('words.txt').toLowerCase().split(/\W+/).filter(Boolean).sort());
  const countIn = (line: string) => Number(line.split(' ')[1]);
  expect(await runExample('word-count')).toEqual(
    counts.sort((a, b) => countIn(b) - countIn(a)).slice(0, 10),
  );
});

test('pi comes near π', async () => {
  const [line] = await runExample('pi', ['4000000']);
  // Twelve standard deviations.
  expect(Math.abs(Number(line.split(' ').at(-1)) - Math.PI)).toBeLessThan(0.01);
});

test('page-rank reaches the ranks that satisfy the PageRank equation', async () => {
  const lines = await runExample('page-rank', [join(examples, 'data', 'links.txt'), '50']);
  const ranks = new Map(lines.map((line) => [line.split(':')[0], Number(line.split(' ')[1])]));
  const links = sample('links.txt')
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
  expect([...ranks.keys()]).toEqual(['docs', 'home', 'api', 'blog', 'download', 'about']);
  for (const [page, rank] of ranks) {
    const received = links
      .filter(([, to]) => to === page)
      .map(([from]) => ranks.get(from)! / links.filter(([other]) => other === from).length);
    expect(rank).toBeCloseTo(0.15 + 0.85 * received.reduce((a, b) => a + b, 0), 3);
  }
});

test("k-means finds the means of the sample's three clusters", async () => {
  expect((await runExample('k-means')).sort()).toEqual(['1.00 1.00', '9.00 1.50', '9.00 9.50']);
});

test('k-means moves points between clusters until they settle', async () => {
  // From the centres 0 and 10, 4 first joins the lower cluster, and then the upper.
  const files = { 'line.txt': [0, 0, 0, 0, 0, 4, 6, 6, 6, 10].join('\n') };
  expect(await runExample('k-means', ['line.txt', '2'], files)).toEqual(['0.00', '6.40']);
});

test('logistic-regression finds the weights of greatest likelihood', async () => {
  // The sample's odds are 1 to 4; the first feature multiplies them by 8 and the second by 1/2.
  const weights = [1 / 4, 8, 1 / 2].map((odds) => Math.log(odds).toFixed(3));
  expect(await runExample('logistic-regression')).toEqual([
    `weights: ${weights.join(' ')}`,
    'right: 16 of 21',
  ]);
});

test('broadcast-join totals the orders of the known products', async () => {
  // Each product has 25,000 orders, of 3 items on average.
  const items = 25_000 * 3;
  expect(await runExample('broadcast-join')).toEqual([
    `kettle: ${items * 30}`,
    `mug: ${items * 4}`,
    `teapot: ${items * 18}`,
  ]);
});

test('averages gives the mean of each key', async () => {
  expect(await runExample('averages')).toEqual(['attic: 27', 'cellar: 11.5', 'kitchen: 21']);
});

test("custom-partitioner keeps each site's pages together and in order", async () => {
  const partitions = (await runExample('custom-partitioner')).map((line) =>
    line.split(' ').slice(2),
  );
  expect(partitions).toHaveLength(5);
  expect(partitions.filter((urls) => urls.length > 0).sort()).toEqual([
    ['https://example.com/', 'https://example.com/cart', 'https://example.com/shop'],
    ['https://example.net/'],
    ['https://example.org/about', 'https://example.org/news'],
  ]);
});

test('custom-accumulator counts each rejected record once', async () => {
  expect(await runExample('custom-accumulator')).toEqual([
    'total: 40',
    'empty: 3',
    'negative: 1',
    'not a number: 2',
  ]);
});
