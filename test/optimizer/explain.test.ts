import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, sparkSubmit } from '../support/commands';
import { errorOf, useContext } from '../support/context';
import { apiOf, contextWithUi, getJson, PATIENTLY, send, submitWithUi } from '../ui/support';
import { explained, loggingTo, loopsLoggedIn, type Sale, salesFiles } from './support';

const withoutSites = (text: string): string => text.replace(/ at explain\.test\.ts:\d+/g, '');

test('names the line, in another file, that keeps a step from being compiled', async () => {
  const cwd = folderWith({
    ...salesFiles(),
    'noise.ts': 'export function noisy(n: number): number {\n\n  return n + Math.random();\n}',
    'app.ts': `import { SparkContext } from 'spark-ts';
      import { noisy } from './noise';
      new SparkContext().csvFile('sales.csv', { minPartitions: 1 })
        .filter((sale) => sale.city !== 'Lima')
        .map((sale) => [sale.city, noisy(+sale.amount)])
        .groupByKey()
        .mapValues((amounts) => amounts.length)
        .explain();`,
  });
  const { stdout, stderr } = await sparkSubmit(['--master', 'local[1]', 'app.ts'], { cwd });
  expect(stdout, stderr).toBe(`Stage 1, for the shuffle of groupByKey at app.ts:6
  From csvFile at app.ts:3 (sales.csv)
    Columns read: city, amount
    filter at app.ts:4: compiled
    map at app.ts:5: called as written
      noise.ts:3: it calls random, which the optimizer cannot read: Math.random()
    Compiling stops at the shuffle.
Stage 2, for collect
  From the shuffle of groupByKey at app.ts:6
    Its records come already built, so there is nothing to gain.
    mapValues at app.ts:7: called as written
`);
});

describe('explain', () => {
  const sc = useContext({ 'spark.master': 'local[1]' });
  const fileWith = (name: string, text: string) => join(folderWith({ [name]: text }), name);

  test('calls no function, and leaves caches, accumulators and checkpoints alone', () => {
    const folder = folderWith(salesFiles());
    const mark = join(folder, 'mark');
    const seen = sc.longAccumulator();
    const touch = <T>(value: T): T => (writeFileSync(mark, ''), seen.add(1), value);
    sc.setCheckpointDir(join(folder, 'checkpoints'));
    const lines = sc.textFile(join(folder, 'sales.txt')).map(touch).cache().checkpoint();
    const counts = lines
      .mapPartitions(touch)
      .map((line) => [line[0], 1] as const)
      .foldByKey(0, (a, b) => touch(a + b));
    const text = withoutSites(explained(counts));
    expect(text).toContain('stops at the cache, which keeps whole records.\n  From the cache of');
    expect(text).toContain('stops at mapPartitions, which takes whole records.');
    expect([existsSync(mark), seen.value, lines.isCheckpointed()]).toEqual([false, 0, false]);
    expect(counts.count()).toBe(10);
    expect(seen.value).toBeGreaterThan(8000);
  });

  test.for([
    ['text', (path: string) => sc.textFile(path).map((line) => line.split(',')[1]), ''],
    [
      'CSV',
      (path: string) => sc.csvFile(path, { minPartitions: 3 }).map((row) => row.b.length),
      'Columns read: b\n    ',
    ],
  ] as const)('shows what small %s would get if it were larger', ([, job, columns]) => {
    expect(withoutSites(explained(job(fileWith('small', 'a,b\n1,2\n'))))).toContain(
      `minInputSize, so it runs as written. A larger one would get:\n    ${columns}map: compiled`,
    );
  });

  test('follows each side of a union, and counts from no column', () => {
    const folder = folderWith(salesFiles());
    const json = sc.jsonFile<Sale>(join(folder, 'sales.jsonl'));
    json.saveAsParquetFile(join(folder, 'sales'));
    const both = json.union(sc.parquetFile<Sale>(join(folder, 'sales')));
    const columns = (text: string) => text.match(/(?<=Columns read: ).*/g);
    const large = both.filter((sale) => sale.amount > 9);
    expect(columns(explained(large))).toEqual(['all', 'all']);
    expect(columns(explained(large, 'count'))).toEqual(['amount', 'amount']);
    expect(columns(explained(both, 'count'))).toEqual(['none', 'none']);
    expect(errorOf(() => both.explain('sum' as never))).toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  test('does not claim to compile CSV that is not scanned', () => {
    const rows = sc.csvFile(fileWith('a.csv', 'a::b\n1::2\n'), { delimiter: '::' });
    expect(withoutSites(explained(rows.map((row) => row.a)))).toContain(
      'Columns read: all\n    map: called as written',
    );
  });

  test('copes with empty and very long lineages', () => {
    expect(explained(sc.emptyRDD())).toContain('From emptyRDD');
    expect(explained(sc.csvFile(fileWith('empty.csv', '')))).toContain('From csvFile');
    let lines = sc.textFile(fileWith('a.txt', 'a\n'));
    for (let step = 0; step < 40; step++) lines = lines.map((line) => line.slice(1));
    expect(explained(lines).match(/^ +map at/gm)).toHaveLength(40);
    let numbers = sc.range(1);
    for (let step = 0; step < 300; step++) numbers = numbers.repartition(1);
    expect(explained(numbers)).toMatch(/^The lineage is long/);
  });
});

test("a stage's page and its log have one copy of what its tasks did, and no captured value", async () => {
  const [folder, logs] = [folderWith(salesFiles()), folderWith()];
  const sc = contextWithUi({ ...loggingTo(logs), 'spark.optimizer.minInputSize': '0' });
  const hidden = ['open', 'sesame'].join('-');
  const rows = sc.jsonFile<Record<string, string>>(join(folder, 'sales.jsonl'), {
    minPartitions: 4,
  });
  rows
    .filter((sale) => sale.city !== hidden && sale[hidden] === undefined)
    .map((sale) => sale.id + Math.random())
    .count();
  const loopsAt = async (url: unknown) => (await getJson(`${url}/ui/stages/0`)).view.loops;
  await expect.poll(() => loopsAt(sc.uiWebUrl), PATIENTLY).toHaveLength(1);
  const loops = await loopsAt(sc.uiWebUrl);
  const [filter, map] = loops[0].parts;
  expect(loops[0].columns).toEqual(['city', '(a captured name)', 'id']);
  expect(filter).toMatchObject({ isCompiled: true, obstacles: [] });
  expect(map.obstacles).toMatchObject([{ code: 'Math.random()', place: map.site.slice(7) }]);
  expect((await send(`${apiOf(sc)}/stages/0?details=true`)).text).not.toMatch(/loops|isCompiled/);

  const file = join(logs, `${sc.applicationId}.jsonl`);
  sc.stop();
  expect(loopsLoggedIn(logs)).toHaveLength(1);
  expect(readFileSync(file, 'utf8')).not.toMatch(/"loops"|sesame/);
  expect(await loopsAt((await submitWithUi(['--history', file])).url)).toEqual(loops);
});
