// Jobs and stages as the pages list them.
import { type Hint, hintsFor } from '../analysis/hints';
import { splitTime, statusOf, type TimeSplit } from '../analysis/tasks';
import { jobData, type JobData } from '../rest/jobs';
import { hasStarted } from '../rest/lookup';
import type { Request } from '../server/routes';
import type { JobRecord, StageRecord, StageStatus, Totals } from '../status/records';

const PAGE_SIZE = 50;
const MAX_HINTS = 6;
const MAX_FAILURES = 5;

export interface Paged<Row> {
  readonly rows: readonly Row[];
  readonly offset: number;
  readonly size: number;
  readonly total: number;
}

export function paged<T, Row>(
  items: readonly T[],
  request: Request,
  rowOf: (item: T) => Row,
): Paged<Row> {
  const offset = request.integer('offset', 0);
  const rows = items.slice(offset, offset + PAGE_SIZE).map(rowOf);
  return { rows, offset, size: PAGE_SIZE, total: items.length };
}

export interface JobRow extends JobData {
  readonly startTime: number;
  readonly duration: number;
  readonly failure?: JobRecord['failure'];
  readonly hints: readonly Hint['kind'][];
}

export function jobRow(job: JobRecord, now: number): JobRow {
  const { startTime, endTime = now, failure } = job;
  const hints = [...new Set(job.attempts.flatMap(hintsFor).map(({ kind }) => kind))];
  return { ...jobData(job), startTime, duration: endTime - startTime, failure, hints };
}

export interface StageRow {
  readonly id: number;
  readonly attempt: number;
  readonly name: string;
  readonly status: StageStatus;
  readonly numTasks: number;
  readonly running: number;
  readonly duration?: number;
  readonly failure?: string;
  readonly totals: Omit<Totals, 'add' | 'count'>;
  readonly time: TimeSplit;
  readonly hints: readonly Hint['kind'][];
}

export function stageRow(stage: StageRecord, now: number): StageRow {
  const { info, attempt, status, numTasks, startTime, endTime = now, failure } = stage;
  return {
    id: info.id,
    attempt,
    name: info.name,
    status,
    numTasks,
    running: stage.running.size,
    duration: startTime === undefined ? undefined : endTime - startTime,
    failure,
    totals: stage.liveTotals,
    time: splitTime(stage.totals),
    hints: hasStarted(stage) ? hintsFor(stage).map(({ kind }) => kind) : [],
  };
}

/** Those of the stages that took longest come first. */
export function topHints(stages: readonly StageRecord[]): Hint[] {
  const slowestFirst = stages.toSorted((a, b) => b.totals.runMs - a.totals.runMs);
  return slowestFirst.flatMap(hintsFor).slice(0, MAX_HINTS);
}

export interface Failure {
  /** The mapped stack, or else the message. */
  readonly text: string;
  /** Of the first task that failed in this way. */
  readonly stageId: number;
  readonly partition: number;
  readonly inputFile?: string;
  tasks: number;
}

export function failuresOf(stages: readonly StageRecord[]): Failure[] {
  const failures = new Map<string, Failure>();
  for (const { tasks, totals } of stages) {
    if (totals.failed === 0) continue;
    for (const task of tasks.filter((candidate) => statusOf(candidate) === 'FAILED')) {
      const text = task.stack ?? task.failure?.message ?? '';
      const { stageId, partition } = task.info;
      const { inputFile } = task.measured;
      const failure = failures.get(text) ?? { text, stageId, partition, inputFile, tasks: 0 };
      failures.set(text, failure);
      failure.tasks++;
    }
  }
  return [...failures.values()].slice(-MAX_FAILURES);
}
