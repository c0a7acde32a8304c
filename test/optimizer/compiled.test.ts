// The differential test would pass if nothing were compiled. These go by what tasks report.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launchers } from '../closure/project';
import { typicalJobs } from '../fixtures/optimizer/jobs';
import { piped } from '../shell/piped';
import { folderWith, projectRoot } from '../support/commands';
import { newContext, useContext } from '../support/context';
import {
  explained,
  inputBytesOf,
  loggingTo,
  loopsLoggedIn,
  type Sale,
  SALES,
  salesFiles,
} from './support';

const JOBS = 10;
const TOTAL = SALES.reduce((sum, { city, amount }) => sum + (city === 'Oslo' ? amount : 0), 0);
const ANSWERS = Array<number>(JOBS).fill(TOTAL);
const fixture = (name: string): string =>
  readFileSync(join(projectRoot, 'test/fixtures/optimizer', name), 'utf8');

function expectAllCompiled(logs: string): void {
  const loops = loopsLoggedIn(logs).filter(({ loop }) => loop.skipped || loop.parts.length > 0);
  const parts = loops.flatMap(({ loop }) => loop.parts);
  expect(parts.filter((part) => !part.isCompiled || part.obstacles.length > 0)).toEqual([]);
  expect(loops.map(({ loop }) => loop.skipped)).toEqual(Array(JOBS).fill(undefined));
}

function runHere(settings: Record<string, string> = {}) {
  const [folder, logs] = [folderWith(salesFiles()), folderWith()];
  const sc = newContext({ 'spark.master': 'local[1]', ...loggingTo(logs), ...settings });
  onTestFinished(() => sc.stop());
  expect(typicalJobs(sc, folder)).toEqual(ANSWERS);
  const text = explained(sc.csvFile(join(folder, 'sales.csv')).map((row) => row.id));
  sc.stop();
  return { logs, text };
}

describe('typical spellings are compiled', () => {
  test('under vitest', () => expectAllCompiled(runHere().logs));

  test.for(['spark-submit', 'tsx, as CommonJS', 'node, as ES modules'] as const)(
    'under %s',
    async (launcher) => {
      const [folder, logs] = [folderWith(salesFiles()), folderWith()];
      const settings = { 'spark.ui.enabled': 'false', ...loggingTo(logs) };
      const { stdout, stderr } = await launchers[launcher]({
        'helpers.ts': fixture('helpers.ts'),
        'jobs.ts': fixture('jobs.ts'),
        'main.ts': `import { SparkConf, SparkContext } from 'spark-ts';
          import { typicalJobs } from './jobs.js';
          const conf = new SparkConf().setMaster('local[1]').setAll(${JSON.stringify(settings)});
          const sc = new SparkContext(conf);
          console.log(typicalJobs(sc, ${JSON.stringify(folder)}).join());
          sc.stop();`,
      });
      expect(stdout.trim(), stderr).toBe(ANSWERS.join());
      expectAllCompiled(logs);
    },
  );

  test('in the shell, where explain prints too', async () => {
    const [cwd, logs] = [folderWith(salesFiles()), folderWith()];
    const entries = ['helpers.ts', 'jobs.ts'].map((name) => {
      const source = fixture(name).replace(/^(import .*|export )/gm, '');
      return transformSync(source, { loader: 'ts' }).code;
    });
    const settings = { ...loggingTo(logs), 'spark.default.parallelism': '1' };
    const args = Object.entries(settings).flatMap((pair) => ['--conf', pair.join('=')]);
    const explain = "sc.parquetFile('sales').map((sale) => Math.random()).explain()";
    const input = `${entries.join('')}console.log(typicalJobs(sc, '.').join())\n${explain}\n`;
    const { out, err } = await piped(input, { args, cwd });
    expect(out, err).toContain(ANSWERS.join());
    expect(out.join('\n')).toMatch(/map at (<console>:\d+): called as written\n +\1: it calls/);
    expectAllCompiled(logs);
  });
});

test.for([
  ['spark.optimizer.enabled', 'false', 'spark.optimizer.enabled is false'],
  ['spark.executorEnv.NODE_OPTIONS', '--jitless', 'the executors have no WebAssembly'],
])('with %s=%s, jobs run as written', ([name, value, why]) => {
  const { logs, text } = runHere({ [name]: value });
  expect(loopsLoggedIn(logs)).toEqual([]);
  expect(text).toContain('Columns read: all');
  expect(text).toContain(`The optimizer is off: ${why}.`);
});

describe('Parquet', () => {
  const sc = useContext();

  function saved(partitionBy?: string[]) {
    const path = join(folderWith(), 'sales');
    sc.parallelize(SALES, partitionBy ? 1 : 4).saveAsParquetFile(path, { partitionBy });
    const table = sc.parquetFile<Sale>(path);
    const whole = inputBytesOf(sc, () => table.collect());
    const shareRead = (job: () => unknown, answer: unknown): number =>
      inputBytesOf(sc, () => expect(job()).toEqual(answer)) / whole;
    return { table, shareRead };
  }

  test('reads only the columns that are used, and counts from the footer', () => {
    const { table, shareRead } = saved();
    const ids = table.map((sale) => sale.id);
    const oneColumn = shareRead(() => ids.max(), SALES.length - 1);
    expect(oneColumn).toBeLessThan(0.25);
    expect(shareRead(() => table.count(), SALES.length)).toBeLessThan(oneColumn / 4);
  });

  test('skips row groups', () => {
    const { table, shareRead } = saved();
    const first = table.filter((sale) => sale.id < 10);
    expect(shareRead(() => first.collect(), SALES.slice(0, 10))).toBeLessThan(0.3);
  });

  test('skips partition folders', () => {
    const { table, shareRead } = saved(['city']);
    const inLima = (sale: Sale) => sale.city === 'Lima';
    expect(shareRead(() => table.filter(inLima).collect(), SALES.filter(inLima))).toBeLessThan(0.4);
  });
});
