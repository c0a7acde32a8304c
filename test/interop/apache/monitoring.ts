import type { SparkContext } from 'spark-ts';
import { expect, it } from 'vitest';
import { eventually, getJson } from './cluster';

export function monitoringTests(sc: SparkContext, hdfs: (name: string) => string): void {
  const api = (path: string) =>
    getJson(`${sc.uiWebUrl}/api/v1/applications/${sc.applicationId}/${path}`);

  it("shows call sites, named accumulators and locality in Spark's own UI", async () => {
    sc.parallelize(['a', 'b', 'a'], 1).saveAsTextFile(hdfs('words'));
    const words = sc.longAccumulator('words');
    sc.setJobGroup('shown', 'A described job');
    sc.textFile(hdfs('words'), 1)
      .map((word) => (words.add(1), [word, 1] as const))
      .reduceByKey((a, b) => a + b)
      .collect();
    const shown = async () => {
      const jobs = await api('jobs?status=succeeded');
      return jobs.find((job: { jobGroup?: string }) => job.jobGroup === 'shown');
    };
    await eventually(shown).toMatchObject({ description: 'A described job' });
    const ids: number[] = (await shown()).stageIds;
    const [[map], [result]] = await Promise.all(
      ids.sort((a, b) => a - b).map((id) => api(`stages/${id}?details=true`)),
    );
    expect(map.name).toMatch(/^map at monitoring.ts:\d+$/);
    expect(result.name).toMatch(/^collect at monitoring.ts:\d+$/);
    expect(map.accumulatorUpdates).toMatchObject([{ name: 'words', value: '3' }]);
    expect(Object.values(map.tasks)).toMatchObject([{ taskLocality: 'NODE_LOCAL' }]);
  });

  it('has told listeners all of a job when its action returns', () => {
    const heard: string[] = [];
    const listener = {
      onJobStart: () => heard.push('job'),
      onStageSubmitted: () => heard.push('stage'),
      onTaskEnd: ({ taskInfo, taskMetrics }) =>
        heard.push(`task ${taskInfo.partitionId} read ${taskMetrics.inputMetrics.recordsRead}`),
      onJobEnd: ({ jobResult }) => heard.push(jobResult),
    };
    sc.addSparkListener(listener);
    sc.runJob(sc.range(0, 40, 1, 4), (numbers) => [...numbers].length, [3]);
    sc.removeSparkListener(listener);
    expect(heard).toEqual(['job', 'stage', 'task 3 read 10', 'JobSucceeded']);
  });
}
