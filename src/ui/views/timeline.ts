import { splitTime, statusOf, type TaskStatus, type TimeSplit } from '../analysis/tasks';
import type { StageRecord } from '../status/records';

/** Tasks that are narrower than one part in so many are drawn as one with their neighbours. */
const RESOLUTION = 300;

export interface Bar {
  readonly stageId: number;
  readonly partition: number;
  readonly status: TaskStatus;
  readonly start: number;
  end: number;
  tasks: number;
  time: TimeSplit;
}

export interface Timeline {
  readonly start: number;
  readonly end: number;
  readonly lanes: readonly { readonly executorId: string; readonly bars: readonly Bar[] }[];
}

/** The stages' tasks by executor, in a number of bars that does not grow with that of the tasks. */
export function timelineOf(stages: readonly StageRecord[], now: number): Timeline {
  let start = now;
  let end = 0;
  for (const { tasks, endTime } of stages) {
    if (tasks.length === 0) continue;
    start = Math.min(start, tasks[0].info.launchTime);
    end = Math.max(end, endTime ?? now);
  }
  const narrow = (end - start) / RESOLUTION;
  const lanes = new Map<string, Bar[]>();
  for (const stage of stages) {
    for (const task of stage.tasks) {
      const { executorId, launchTime, stageId, partition } = task.info;
      const until = Math.min(task.endTime ?? now, end);
      const status = statusOf(task);
      const time = splitTime(task.measured, task.measured.runMs ?? until - launchTime);
      if (!lanes.has(executorId)) lanes.set(executorId, []);
      const bars = lanes.get(executorId) as Bar[];
      const last = bars[bars.length - 1];
      if (last?.stageId === stageId && last.status === status && until - last.start < narrow) {
        const { compute, shuffle, gc } = last.time;
        last.time = {
          compute: compute + time.compute,
          shuffle: shuffle + time.shuffle,
          gc: gc + time.gc,
        };
        last.end = until;
        last.tasks++;
      } else {
        bars.push({ stageId, partition, status, start: launchTime, end: until, tasks: 1, time });
      }
    }
  }
  const sorted = [...lanes].sort(([a], [b]) => Number(a) - Number(b));
  return { start, end, lanes: sorted.map(([executorId, bars]) => ({ executorId, bars })) };
}
