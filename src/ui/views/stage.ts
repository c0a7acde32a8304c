import { type Hint, hintsFor } from '../analysis/hints';
import {
  quantilesOf,
  runTimeOf,
  sortedBy,
  splitTime,
  statusOf,
  succeededTasks,
  TASK_STATUSES,
  type TaskStatus,
  type TimeSplit,
} from '../analysis/tasks';
import { hasStarted, jobsWith, requestedAttempts, requestedStage } from '../rest/lookup';
import type { Request } from '../server/routes';
import type { Profile, ShownLoop } from '../status/events';
import { type Measured, recordsRead, type StageRecord, type TaskRecord } from '../status/records';
import { type Graph, graphOf } from './graph';
import { type Failure, failuresOf, paged, type Paged, stageRow, type StageRow } from './rows';
import { type Timeline, timelineOf } from './timeline';

const QUARTILES = [0, 0.25, 0.5, 0.75, 1];

/** What tasks can be sorted and summarised by. */
const MEASURES = {
  partition: ({ info }) => info.partition,
  duration: runTimeOf,
  compute: ({ measured }) => splitTime(measured).compute,
  shuffle: ({ measured }) => splitTime(measured).shuffle,
  gc: ({ measured }) => splitTime(measured).gc,
  records: ({ measured }) => recordsRead(measured),
  input: ({ measured }) => measured.inputBytes ?? 0,
  output: ({ measured }) => measured.outputBytes ?? 0,
  shuffleRead: ({ measured }) => measured.shuffleReadBytes ?? 0,
  shuffleWrite: ({ measured }) => measured.shuffleWriteBytes ?? 0,
  spill: ({ measured }) => measured.spilledBytes ?? 0,
  memory: ({ measured }) => measured.peakExecutionBytes ?? 0,
} satisfies Record<string, (task: TaskRecord, now: number) => number>;

export type Measure = keyof typeof MEASURES;
const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];

export interface TaskRow {
  readonly id: number;
  readonly partition: number;
  readonly attempt: number;
  readonly executorId: string;
  readonly status: TaskStatus;
  readonly duration: number;
  readonly time: TimeSplit;
  readonly measured: Measured;
  readonly accumulators: TaskRecord['accumulators'];
  readonly failure?: string;
}

export interface StageView {
  readonly stage: StageRow;
  readonly attempts: readonly number[];
  readonly jobIds: readonly number[];
  readonly hints: readonly Hint[];
  readonly failures: readonly Failure[];
  readonly quartiles: Partial<Record<Measure, number[]>>;
  readonly timeline: Timeline;
  readonly graph: Graph;
  readonly captured: readonly { callSite: string; name: string; bytes: number }[];
  readonly profile?: Profile;
  readonly loops: readonly ShownLoop[];
  readonly tasks: Paged<TaskRow>;
  readonly forgottenTasks: number;
}

export function stageView(request: Request): StageView {
  const { store } = request;
  const { now } = store;
  const stage = requestedStage(request);
  const { succeeded, failed, killed } = stage.totals;
  return {
    stage: stageRow(stage, now),
    attempts: requestedAttempts(request).map(({ attempt }) => attempt),
    jobIds: jobsWith(store, stage.info.id).map(({ info }) => info.id),
    hints: hasStarted(stage) ? hintsFor(stage) : [],
    failures: failuresOf([stage]),
    quartiles: quartilesOf(stage),
    timeline: timelineOf([stage], now),
    graph: graphOf([stage], store),
    captured: stage.info.nodes
      .flatMap(({ callSite, captured }) => captured.map((variable) => ({ callSite, ...variable })))
      .sort((a, b) => b.bytes - a.bytes),
    profile: stage.profile,
    loops: telling(store.stages.get(stage.info.id)?.[0].loops ?? []),
    tasks: paged(requestedTasks(stage, request), request, (task) => taskRow(task, now)),
    forgottenTasks: succeeded + failed + killed + stage.running.size - stage.tasks.length,
  };
}

/** A task whose split was empty compiled nothing, which says nothing of the stage. */
function telling(loops: readonly ShownLoop[]): ShownLoop[] {
  const tried = loops.filter(({ parts, skipped }) => parts.length > 0 || skipped);
  return tried.length > 0 ? tried : loops.filter(({ columns }) => columns);
}

function quartilesOf(stage: StageRecord): StageView['quartiles'] {
  const tasks = succeededTasks(stage);
  if (tasks.length === 0) return {};
  const spread = (name: Measure): number[] =>
    quantilesOf(tasks, (task) => MEASURES[name](task, 0), QUARTILES);
  return Object.fromEntries(MEASURE_NAMES.map((name) => [name, spread(name)]));
}

function requestedTasks(stage: StageRecord, request: Request): TaskRecord[] {
  const { now } = request.store;
  const [sort = 'duration'] = request.choices('sort', MEASURE_NAMES);
  const isWanted = request.statusFilter(TASK_STATUSES);
  const tasks = stage.tasks.filter((task) => isWanted(statusOf(task)));
  const sign = request.flag('ascending', false) ? 1 : -1;
  return sortedBy(tasks, (task) => MEASURES[sort](task, now), sign);
}

function taskRow(task: TaskRecord, now: number): TaskRow {
  const { info, measured, accumulators } = task;
  const duration = runTimeOf(task, now);
  return {
    id: info.attemptId,
    partition: info.partition,
    attempt: info.attemptNumber,
    executorId: info.executorId,
    status: statusOf(task),
    duration,
    time: splitTime(measured, duration),
    measured,
    accumulators,
    failure: task.failure?.message,
  };
}
