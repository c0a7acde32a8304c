// Figures that are derived from tasks.
import type { Measured, StageRecord, TaskRecord } from '../status/records';

export const TASK_STATUSES = ['RUNNING', 'SUCCESS', 'FAILED', 'KILLED', 'UNKNOWN'] as const;
export type TaskStatus = (typeof TASK_STATUSES)[number];

export function statusOf({ endTime, failure }: TaskRecord): TaskStatus {
  if (endTime === undefined) return 'RUNNING';
  if (!failure) return 'SUCCESS';
  return failure.kind === 'killed' ? 'KILLED' : 'FAILED';
}

export function durationOf({ info, endTime }: TaskRecord, now: number): number {
  return (endTime ?? now) - info.launchTime;
}

export function runTimeOf(task: TaskRecord, now: number): number {
  return task.measured.runMs ?? durationOf(task, now);
}

export function succeededTasks({ tasks }: StageRecord): TaskRecord[] {
  return tasks.filter((task) => statusOf(task) === 'SUCCESS');
}

export interface TimeSplit {
  readonly compute: number;
  readonly shuffle: number;
  readonly gc: number;
}

/** A collection in the middle of a shuffle is in both measures, so the parts are cut to fit. */
export function splitTime(measured: Measured, runMs = measured.runMs ?? 0): TimeSplit {
  const gc = Math.min(measured.gcMs ?? 0, runMs);
  const inShuffle = (measured.shuffleReadMs ?? 0) + (measured.shuffleWriteMs ?? 0);
  const shuffle = Math.min(inShuffle, runMs - gc);
  return { compute: runMs - gc - shuffle, shuffle, gc };
}

/** By Spark's rule: the value at `floor(q * n)`, without interpolation. */
export function quantilesOf<T>(
  items: readonly T[],
  valueOf: (item: T) => number,
  quantiles: readonly number[],
): number[] {
  const values = new Float64Array(items.length);
  for (let at = 0; at < items.length; at++) values[at] = valueOf(items[at]);
  values.sort();
  return quantiles.map((q) => values[Math.min(Math.floor(q * values.length), values.length - 1)]);
}

/** A stable sort that asks for each key once. */
export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => number, sign: number): T[] {
  const keys = items.map(keyOf);
  const order = keys.map((_, at) => at).sort((a, b) => sign * (keys[a] - keys[b]));
  return order.map((at) => items[at]);
}
