// Runs seeded random pipelines on spark-ts and on Scala Spark, and compares what Spark defines.
// ORACLE_SEEDS=1000-1999 runs other pipelines, and ORACLE_SEEDS=17 just one.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RDD } from 'spark-ts';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { projectRoot, run } from '../support/commands';
import { useContext } from '../support/context';
import { actions } from './oracle/actions';
import { generate, operators } from './oracle/generate';
import { definedPart, runPipeline, type Outcome } from './oracle/outcome';
import type { Pipeline } from './oracle/pipeline';
import { compileScala, installSpark, type Spark } from './support/spark';

const [first, last = first] = (process.env.ORACLE_SEEDS ?? '0-419').split('-').map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

const sc = useContext();
const folder = mkdtempSync(join(tmpdir(), 'spark-ts-oracle-'));
let pipelines: Pipeline[];
let expected: Outcome[];
const actual: Outcome[] = [];

beforeAll(async () => {
  const spark = await installSpark('4.3.0');
  const sources = join(projectRoot, 'test', 'interop', 'oracle');
  const scala = readdirSync(sources).filter((name) => name.endsWith('.scala'));
  const compiling = compileScala(
    spark,
    scala.map((name) => join(sources, name)),
  );
  sc.setCheckpointDir(join(folder, 'checkpoints-ts'));
  pipelines = seeds.map((seed) => generate(sc, seed, folder));
  const running = runOnScalaSpark(spark, await compiling);
  for (const pipeline of pipelines) actual.push(await runPipeline(sc, pipeline));
  expected = await running;
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function runOnScalaSpark(spark: Spark, jar: string): Promise<Outcome[]> {
  const settings = [
    'spark.ui.enabled=false',
    `spark.local.dir=${folder}`,
    // Otherwise coalesce groups partitions by where the shuffle's blocks happen to be.
    'spark.shuffle.reduceLocality.enabled=false',
    // These only make many tiny jobs quicker.
    'spark.shuffle.compress=false',
    'spark.broadcast.compress=false',
    'spark.shuffle.sort.bypassMergeThreshold=0',
    'spark.driver.extraJavaOptions=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Dfile.encoding=UTF-8',
  ];
  writeFileSync(join(folder, 'pipelines.json'), JSON.stringify(pipelines));
  const flags = ['--master', 'local[2]', ...settings.flatMap((setting) => ['--conf', setting])];
  const { status, stderr } = await run(
    join(spark.home, 'bin', 'spark-submit'),
    [...flags, '--class', 'oracle.Oracle', jar, folder],
    { cwd: folder, env: spark.env },
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(readFileSync(join(folder, 'outcomes.json'), 'utf8'));
}

test.each(seeds)('pipeline %i', (seed) => {
  const pipeline = pipelines[seed - first];
  const [ours, theirs] = [actual[seed - first], expected[seed - first]];
  const report = [
    ...[...pipeline.steps, pipeline.action].map((step, i) => `${i}: ${JSON.stringify(step)}`),
    `spark-ts: ${ours.error ?? 'no error'}`,
    `Spark: ${theirs.error ?? 'no error'}\n`,
  ];
  expect(definedPart(ours, pipeline), report.join('\n')).toEqual(definedPart(theirs, pipeline));
});

test.skipIf(process.env.ORACLE_SEEDS)('every operator and action gave records to compare', () => {
  const answered = pipelines.filter(
    (_, i) => expected[i].result && expected[i].partitions?.flat().length,
  );
  const compared = new Set(
    answered.flatMap(({ steps, action }) => [steps.at(-1)?.name, action.name]),
  );
  const missing = Object.keys({ ...operators, ...actions }).filter((name) => !compared.has(name));
  expect(missing).toEqual(['emptyRDD']);
});

test('the pipelines draw on every method of RDD that computes something', () => {
  const describesTheRdd =
    /^(constructor|get[A-Z].*|is.*Checkpointed|preferredLocations|setName|to.*String)$/;
  // An estimate, two displays, and the formats that have interop tests of their own.
  const notComparable = /^(countApproxDistinct.*|show|explain|saveAs(?!Text|Object).*|saveTo.*)$/;
  const missing = Object.entries(Object.getOwnPropertyDescriptors(RDD.prototype))
    .filter(([name, { get }]) => !get && !describesTheRdd.test(name) && !notComparable.test(name))
    .filter(([name]) => !(name in operators) && !(name in actions));
  expect(missing.map(([name]) => name)).toEqual([]);
});
