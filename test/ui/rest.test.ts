import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/commands';
import { errorOf, useContext } from '../support/context';
import { apiOf, contextWithUi, getJson, send, UI_ON } from './support';

describe('after two counts of a cached shuffle', () => {
  const sc = useContext(UI_ON);
  const get = (route: string) => getJson(apiOf(sc) + route);
  const view = async (route: string) => (await getJson(`${sc.uiWebUrl}/ui${route}`)).view;

  test('jobs are listed newest first, with their skipped stages', async () => {
    const folder = folderWith({ 'a.txt': 'a\nb\na\n', 'b.txt': 'c\n' });
    const lines = sc.longAccumulator('lines');
    const weights = { a: 2 };
    const counts = sc
      .textFile(join(folder, '*.txt'), 1)
      .map((word) => (lines.add(1), [word, weights.a] as const))
      .reduceByKey((a, b) => a + b, 3)
      .setName('counts')
      .cache();
    counts.count();
    sc.setJobGroup('again', 'Once more');
    counts.count();
    const common = { status: 'SUCCEEDED', numTasks: 5, numActiveTasks: 0 };
    expect(await get('/jobs')).toMatchObject([
      { ...common, jobId: 1, jobGroup: 'again', description: 'Once more', numSkippedTasks: 2 },
      { ...common, jobId: 0, stageIds: [0, 1], numCompletedTasks: 5, numCompletedStages: 2 },
    ]);
    expect((await get('/jobs/0')).name).toMatch(/^count at rest\.test\.ts:\d+$/);
    expect(await get('/jobs?status=failed&status=running')).toEqual([]);
  });

  test('stages have their totals', async () => {
    expect(await get('/stages')).toMatchObject([
      { stageId: 3, status: 'COMPLETE', shuffleReadRecords: 0 },
      { stageId: 2, status: 'SKIPPED' },
      { stageId: 1, status: 'COMPLETE', shuffleReadRecords: 3 },
      { stageId: 0, inputBytes: 8, inputRecords: 4, shuffleWriteRecords: 3 },
    ]);
    expect(await get('/stages/2')).toMatchObject([{ status: 'SKIPPED', numTasks: 2 }]);
    expect(Object.keys((await get('/stages/0/0')).tasks)).toEqual(['0', '1']);
  });

  test('tasks are paged, sorted and summarised', async () => {
    expect(await get('/stages/0/0/taskList?offset=1&length=5')).toHaveLength(1);
    const tasks = await get('/stages/1/0/taskList?sortBy=-runtime');
    const times = tasks.map((task) => task.taskMetrics.executorRunTime);
    expect(times).toEqual(times.toSorted((a, b) => b - a));
    const summary = await get('/stages/0/0/taskSummary?quantiles=0,0.5,1');
    expect(summary.inputMetrics.recordsRead).toEqual([1, 3, 3]);
  });

  test('a stage shows input files, accumulators and captured variables', async () => {
    const { tasks, captured } = await view('/stages/0?sort=records');
    expect(tasks.rows).toMatchObject([
      { measured: { inputFile: expect.stringMatching(/a\.txt$/) }, accumulators: [{ text: '3' }] },
      { measured: { inputFile: expect.stringMatching(/b\.txt$/) }, accumulators: [{ text: '1' }] },
    ]);
    expect(captured.map(({ name }) => name).sort()).toEqual(['lines', 'weights']);
  });

  test('the graph marks the shuffle, the cached RDD and the skipped stage', async () => {
    expect((await view('/jobs/1')).graph.stages).toMatchObject([
      { id: 2, status: 'SKIPPED' },
      { id: 3, parents: [2], nodes: [{ shuffle: true, cached: true }] },
    ]);
  });

  test('storage and executors agree', async () => {
    const [rdd] = await get('/storage/rdd');
    expect(rdd).toMatchObject({ name: 'counts', numPartitions: 3, numCachedPartitions: 3 });
    expect((await get(`/storage/rdd/${rdd.id}`)).partitions).toHaveLength(3);
    const executors = await get('/executors');
    const total = (field: string) => executors.reduce((sum, one) => sum + one[field], 0);
    expect([total('completedTasks'), total('memoryUsed')]).toEqual([8, rdd.memoryUsed]);
    sc.getPersistentRDDs().get(rdd.id)?.unpersist();
    await expect.poll(() => get('/storage/rdd')).toEqual([]);
  });

  test.each([
    [404, ['/jobs/99', '/jobs/-1', '/stages/99', '/stages/0/1', '/storage/rdd/99', '/x', 'x/jobs']],
    [400, ['/jobs/one', '/jobs?status=odd', '/stages/0/x', '/stages?details=2', '/jobs/%zz']],
    [400, ['length=-1', 'offset=1.5', 'sortBy=size'].map((q) => `/stages/0/0/taskList?${q}`)],
    [400, ['2', 'a', '0.5,'].map((q) => `/stages/0/0/taskSummary?quantiles=${q}`)],
  ])('%i is the answer to %j', async (status, routes) => {
    for (const route of routes) expect((await send(apiOf(sc) + route)).status, route).toBe(status);
  });
});

test('hints name skew, a spill, a large closure and an RDD that is computed twice', async () => {
  const sc = contextWithUi({ 'spark.executor.memory': '128m', 'spark.log.level': 'ERROR' });
  const hints = async (job: number) => (await getJson(`${sc.uiWebUrl}/ui/jobs/${job}`)).view.hints;
  const about = async (job: number, kind: string) =>
    (await hints(job)).filter((hint) => hint.kind === kind).map((hint) => hint.finding);

  const pairs = sc.range(0, 40_000, 1, 4).map((x) => [x % 4 ? 0 : x, x] as const);
  pairs.partitionBy(4).count();
  expect(await about(0, 'Skew')).toEqual([expect.stringContaining('Partition 0 read 40,000')]);
  expect(await about(0, 'Computed twice')).toEqual([]);
  pairs.count();
  expect(await about(1, 'Computed twice')).toEqual([expect.stringContaining(`RDD ${pairs.id} `)]);
  pairs.cache().count();
  expect(await about(2, 'Computed twice')).toEqual([]);

  const table = new Uint8Array(2 << 20);
  sc.range(1)
    .map((x) => table[x])
    .count();
  expect(await about(3, 'Large closure')).toEqual([expect.stringContaining('table (2.0 MiB)')]);

  const wide = sc.range(0, 100_000, 1, 1).map((x) => [x, String(x).padEnd(1500, 'x')] as const);
  wide.groupByKey(1).count();
  expect(await about(4, 'Spill')).not.toEqual([]);
});

test('a lost executor and its task are listed', async () => {
  const sc = contextWithUi({ 'spark.ui.retainedDeadExecutors': '1', 'spark.log.level': 'OFF' });
  errorOf(() => sc.parallelize([1], 1).foreach(() => process.exit(3)));
  const failed = await getJson(`${apiOf(sc)}/stages/0/0/taskList?status=failed`);
  expect(failed.map((task) => task.attempt)).toEqual([0, 1, 2, 3]);
  const all = await getJson(`${apiOf(sc)}/allexecutors`);
  expect(all.filter((executor) => !executor.isActive)).toMatchObject([{ failedTasks: 1 }]);
});
