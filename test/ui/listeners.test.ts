import type { SparkListener } from 'spark-ts';
import { expect, test } from 'vitest';
import { errorOf, useContext } from '../support/context';
import { PATIENTLY } from './support';

const sc = useContext({ 'spark.log.level': 'ERROR' });

test('a listener has heard all of a job, in order, when the action returns', () => {
  const heard: string[] = [];
  const tracker = sc.statusTracker();
  const listener: SparkListener = {
    onJobStart({ jobId, stageIds }) {
      // A blocking call, during which later events arrive.
      while (tracker.getJobInfo(jobId)?.status === 'RUNNING');
      heard.push(`job of ${stageIds.length}`);
    },
    onStageSubmitted: ({ stageInfo }) => heard.push(`stage of ${stageInfo.numTasks}`),
    onTaskEnd: ({ taskMetrics }) => heard.push(`read ${taskMetrics?.inputMetrics.recordsRead}`),
    onStageCompleted: () => heard.push('stage done'),
    onJobEnd: ({ jobResult }) => heard.push(jobResult),
  };
  sc.addSparkListener(listener);
  sc.addSparkListener(listener);
  sc.parallelize([1, 2, 3, 4], 2).count();
  sc.removeSparkListener(listener);
  sc.range(1).count();
  expect(heard).toEqual([
    'job of 1',
    'stage of 2',
    'read 2',
    'read 2',
    'stage done',
    'JobSucceeded',
  ]);
});

test('a listener that throws or rejects fails nothing', () => {
  const listener = {
    onJobStart: () => Promise.reject(new Error('late')),
    onJobEnd: () => JSON.parse('{'),
  };
  sc.addSparkListener(listener);
  expect(sc.range(3).count()).toBe(3);
  sc.removeSparkListener(listener);
  expect(errorOf(() => sc.addSparkListener(null as never))).toMatchObject({ message: /listener/ });
});

test('the status tracker follows a job until it is cancelled', async () => {
  const tracker = sc.statusTracker();
  sc.setJobGroup('endless', 'Never ends');
  const job = sc
    .range(0, 1e15, 1, 1)
    .filter((x) => x < 0)
    .async.count();
  const [jobId] = tracker.getJobIdsForGroup('endless');
  const [stageId] = tracker.getJobInfo(jobId)!.stageIds;
  expect([tracker.getActiveJobIds(), tracker.getActiveStageIds()]).toEqual([[jobId], [stageId]]);
  await expect
    .poll(() => tracker.getStageInfo(stageId), PATIENTLY)
    .toMatchObject({ numTasks: 1, numActiveTasks: 1, numCompletedTasks: 0 });
  expect(tracker.getStageInfo(stageId)?.submissionTime).toBeGreaterThanOrEqual(1e12);
  expect(tracker.getExecutorInfos().filter((one) => one.numRunningTasks > 0)).toHaveLength(1);
  job.cancel();
  await job.catch(() => {});
  expect(tracker.getJobInfo(jobId)?.status).toBe('FAILED');
  expect(tracker.getJobIdsForGroup()).not.toContain(jobId);
  expect([tracker.getJobInfo(999), tracker.getStageInfo(-1)]).toEqual([undefined, undefined]);
});
