import {
  durationOf,
  quantilesOf,
  runTimeOf,
  sortedBy,
  statusOf,
  succeededTasks,
  TASK_STATUSES,
} from '../analysis/tasks';
import { HttpError } from '../server/http-error';
import { badParameter, type Request } from '../server/routes';
import type { Measured, StageRecord, TaskRecord } from '../status/records';
import type { StatusStore } from '../status/store';
import { type Json, sparkTime } from './json';

export const NANOS_PER_MS = 1e6;
const DEFAULT_QUANTILES = '0.05,0.25,0.5,0.75,0.95';
const SORT_SIGNS = {
  ID: 0,
  runtime: 1,
  '-runtime': -1,
  INCREASING_RUNTIME: 1,
  DECREASING_RUNTIME: -1,
};

type Measure = Exclude<keyof Measured, 'inputFile' | 'loops'>;

export function taskData(task: TaskRecord, store: StatusStore): Json {
  const { info, measured } = task;
  const value = (name: Measure, scale = 1): number => Math.round((measured[name] ?? 0) * scale);
  return {
    taskId: info.attemptId,
    index: info.partition,
    attempt: info.attemptNumber,
    partitionId: info.partition,
    launchTime: sparkTime(info.launchTime),
    duration: durationOf(task, store.now),
    executorId: info.executorId,
    host: store.executors.get(info.executorId)?.info.host ?? 'localhost',
    status: statusOf(task),
    speculative: false,
    accumulatorUpdates: task.accumulators.map(({ id, name, text }) => ({ id, name, update: text })),
    errorMessage: task.stack ?? task.failure?.message,
    schedulerDelay: Math.round(schedulerDelay(task)),
    taskMetrics: {
      executorRunTime: value('runMs'),
      resultSize: value('resultBytes'),
      jvmGcTime: value('gcMs'),
      diskBytesSpilled: value('spilledBytes'),
      peakExecutionMemory: value('peakExecutionBytes'),
      inputMetrics: { bytesRead: value('inputBytes'), recordsRead: value('inputRecords') },
      outputMetrics: { bytesWritten: value('outputBytes'), recordsWritten: value('outputRecords') },
      shuffleReadMetrics: {
        fetchWaitTime: value('shuffleReadMs'),
        remoteBytesRead: 0,
        localBytesRead: value('shuffleReadBytes'),
        recordsRead: value('shuffleReadRecords'),
      },
      shuffleWriteMetrics: {
        bytesWritten: value('shuffleWriteBytes'),
        writeTime: value('shuffleWriteMs', NANOS_PER_MS),
        recordsWritten: value('shuffleWriteRecords'),
      },
    },
  };
}

function schedulerDelay({ info, endTime, measured }: TaskRecord): number {
  if (endTime === undefined || measured.runMs === undefined) return 0;
  return Math.max(0, endTime - info.launchTime - measured.runMs);
}

export function taskList(stage: StageRecord, request: Request): Json[] {
  const { store } = request;
  const offset = request.integer('offset', 0);
  const length = request.integer('length', 20);
  const orders = Object.keys(SORT_SIGNS) as (keyof typeof SORT_SIGNS)[];
  const sign = SORT_SIGNS[request.choices('sortBy', orders)[0] ?? 'ID'];
  const isWanted = request.statusFilter(TASK_STATUSES);
  const { now } = store;
  const tasks = stage.tasks.filter((task) => isWanted(statusOf(task)));
  const sorted = sign === 0 ? tasks : sortedBy(tasks, (task) => runTimeOf(task, now), sign);
  return sorted.slice(offset, offset + length).map((task) => taskData(task, store));
}

export function requestedQuantiles(request: Request): number[] {
  const texts = (request.text('quantiles') ?? DEFAULT_QUANTILES).split(',');
  const quantiles = texts.map((text) => (text.trim() === '' ? NaN : Number(text)));
  if (quantiles.every((q) => q >= 0 && q <= 1)) return quantiles;
  throw badParameter('quantiles', 'numbers from 0 to 1, separated by commas');
}

export function taskSummary(stage: StageRecord, quantiles: number[]): Json {
  const tasks = succeededTasks(stage);
  if (tasks.length === 0) throw new HttpError(404, 'No task of this stage has succeeded yet.');
  const spread = (valueOf: (task: TaskRecord) => number): number[] =>
    quantilesOf(tasks, valueOf, quantiles).map(Math.round);
  const of = (name: Measure, scale = 1): number[] =>
    spread((task) => (task.measured[name] ?? 0) * scale);
  return {
    quantiles,
    duration: spread((task) => durationOf(task, 0)),
    executorRunTime: of('runMs'),
    resultSize: of('resultBytes'),
    jvmGcTime: of('gcMs'),
    schedulerDelay: spread(schedulerDelay),
    peakExecutionMemory: of('peakExecutionBytes'),
    diskBytesSpilled: of('spilledBytes'),
    inputMetrics: { bytesRead: of('inputBytes'), recordsRead: of('inputRecords') },
    outputMetrics: { bytesWritten: of('outputBytes'), recordsWritten: of('outputRecords') },
    shuffleReadMetrics: {
      readBytes: of('shuffleReadBytes'),
      readRecords: of('shuffleReadRecords'),
      fetchWaitTime: of('shuffleReadMs'),
    },
    shuffleWriteMetrics: {
      writeBytes: of('shuffleWriteBytes'),
      writeRecords: of('shuffleWriteRecords'),
      writeTime: of('shuffleWriteMs', NANOS_PER_MS),
    },
  };
}
