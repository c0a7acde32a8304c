import { expect, test } from 'vitest';
import { Settings } from '../../src/config';
import type { EngineFact, StageInfo } from '../../src/engine/events';
import { formatDuration } from '../../src/ui/format';
import { readStatus } from '../../src/ui/rest/routes';
import { StatusStore } from '../../src/ui/status/store';
import { timelineOf } from '../../src/ui/views/timeline';

function scripted(settings: Record<string, string> = {}) {
  const store = new StatusStore(new Settings(Object.entries(settings)));
  let time = 0;
  let attemptId = 0;
  const tell = (fact: EngineFact) => store.apply({ ...fact, time: time++ });
  const start = (id: number, stages: StageInfo[]) =>
    tell({ type: 'jobStarted', job: { id, callSite: 'count', stages } });
  const end = (jobId: number) => tell({ type: 'jobEnded', jobId, skippedStages: [] });
  function run(stage: StageInfo, attempt = 0, numTasks = stage.numTasks): void {
    tell({ type: 'stageStarted', stage, attempt, numTasks });
    for (let partition = 0; partition < numTasks; partition++) {
      const where = { stageId: stage.id, stageAttempt: attempt, partition, executorId: '0' };
      const task = { ...where, attemptId: attemptId++, attemptNumber: 0, launchTime: time };
      tell({ type: 'taskStarted', task });
      tell({ type: 'taskEnded', task, accumulators: [] });
    }
    tell({ type: 'stageEnded', stageId: stage.id, attempt });
  }
  return { store, start, run, end };
}

function stageOf(id: number, numTasks: number, parents: number[] = []): StageInfo {
  return { id, name: 'count', numTasks, parents, nodes: [] };
}

test('10,000 jobs stay within the retained settings, and a running one is kept', () => {
  const { store, start, run, end } = scripted({
    'spark.ui.retainedJobs': '50',
    'spark.ui.retainedStages': '20',
    'spark.ui.retainedTasks': '30',
  });
  start(0, [stageOf(0, 1)]);
  for (let id = 1; id <= 10_000; id++) {
    start(id, [stageOf(id, 3)]);
    run(stageOf(id, 3));
    end(id);
  }
  const reachable = [...store.jobs.values()].flatMap((job) => job.attempts);
  expect(store.jobs.size).toBeLessThanOrEqual(50);
  expect(store.stages.size).toBeLessThanOrEqual(20);
  expect(reachable.flatMap((stage) => stage.tasks).length).toBeLessThanOrEqual(30);
  expect(readStatus(store, '/jobs/0')).toMatchObject({ status: 'RUNNING' });
  expect(readStatus(store, '/jobs/1')).toBeUndefined();
  expect(readStatus(store, '/jobs/9960')).toMatchObject({ numCompletedTasks: 3 });
  expect(readStatus(store, '/stages/10000/0/taskList')).toHaveLength(3);
});

test('a stage of 100,000 tasks is paged, and drawn in a few hundred bars', () => {
  const { store, start, run } = scripted();
  start(0, [stageOf(0, 100_000)]);
  run(stageOf(0, 100_000));
  expect(readStatus(store, '/stages/0/0/taskList?offset=99999')).toMatchObject([{ index: 99_999 }]);
  const [{ bars }] = timelineOf(store.stages.get(0)!, store.now).lanes;
  expect(bars.length).toBeLessThan(700);
  expect(bars.reduce((sum, bar) => sum + bar.tasks, 0)).toBe(100_000);
});

test('a stage that runs again has two attempts, and its partitions count once', () => {
  const { store, start, run } = scripted();
  start(0, [stageOf(0, 1), stageOf(1, 4, [0]), stageOf(2, 1, [1])]);
  run(stageOf(1, 4, [0]));
  run(stageOf(1, 4, [0]), 1, 2);
  expect(readStatus(store, '/jobs/0')).toMatchObject({
    numCompletedTasks: 6,
    numCompletedIndices: 4,
    numCompletedStages: 1,
  });
  expect(readStatus(store, '/stages')).toMatchObject([
    { stageId: 2, status: 'PENDING' },
    { stageId: 1, attemptId: 1, numTasks: 2 },
    { stageId: 1, attemptId: 0, numTasks: 4 },
    { stageId: 0, status: 'SKIPPED' },
  ]);
});

test('durations round up into the next unit', () => {
  const texts = [0, 0.26, 999.7, 59_990, 3_599_900].map(formatDuration);
  expect(texts).toEqual(['0 ms', '0.3 ms', '1.0 s', '1 min 0 s', '1 h 0 min']);
});
