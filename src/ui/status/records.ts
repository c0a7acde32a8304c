// What the store remembers of jobs, stages, tasks and executors.
import type {
  ExecutorInfo,
  JobInfo,
  NodeId,
  NodeInfo,
  StageInfo,
  TaskFailure,
  TaskInfo,
  TaskMeasurements,
} from '../../engine/events';
import type { Profile, ShownLoop } from './events';

export type Measured = Partial<TaskMeasurements>;

export interface TaskRecord {
  readonly info: TaskInfo;
  endTime: number | undefined;
  measured: Measured;
  failure: TaskFailure | undefined;
  stack: string | undefined;
  accumulators: readonly { id: number; name: string; text: string }[];
}

/** Sums over tasks. It outlives the tasks themselves, of which only so many are kept. */
export class Totals {
  succeeded = 0;
  failed = 0;
  killed = 0;
  runMs = 0;
  gcMs = 0;
  resultBytes = 0;
  inputRecords = 0;
  inputBytes = 0;
  outputRecords = 0;
  outputBytes = 0;
  shuffleReadRecords = 0;
  shuffleReadBytes = 0;
  shuffleReadMs = 0;
  shuffleWriteRecords = 0;
  shuffleWriteBytes = 0;
  shuffleWriteMs = 0;
  spilledBytes = 0;
  peakExecutionBytes = 0;

  count({ failure, measured }: TaskRecord): void {
    if (!failure) this.succeeded++;
    else if (failure.kind === 'killed') this.killed++;
    else this.failed++;
    this.add(measured);
  }

  /** Spelt out, as this runs for every task and a loop over names is many times slower. */
  add(measured: Measured): void {
    this.runMs += measured.runMs ?? 0;
    this.gcMs += measured.gcMs ?? 0;
    this.resultBytes += measured.resultBytes ?? 0;
    this.inputRecords += measured.inputRecords ?? 0;
    this.inputBytes += measured.inputBytes ?? 0;
    this.outputRecords += measured.outputRecords ?? 0;
    this.outputBytes += measured.outputBytes ?? 0;
    this.shuffleReadRecords += measured.shuffleReadRecords ?? 0;
    this.shuffleReadBytes += measured.shuffleReadBytes ?? 0;
    this.shuffleReadMs += measured.shuffleReadMs ?? 0;
    this.shuffleWriteRecords += measured.shuffleWriteRecords ?? 0;
    this.shuffleWriteBytes += measured.shuffleWriteBytes ?? 0;
    this.shuffleWriteMs += measured.shuffleWriteMs ?? 0;
    this.spilledBytes += measured.spilledBytes ?? 0;
    this.peakExecutionBytes += measured.peakExecutionBytes ?? 0;
  }
}

export type StageStatus = 'PENDING' | 'SKIPPED' | 'ACTIVE' | 'COMPLETE' | 'FAILED';

/** One attempt at a stage. */
export class StageRecord {
  startTime?: number;
  endTime?: number;
  failure?: string;
  readonly totals = new Totals();
  /** In the order of their launch. */
  readonly tasks: TaskRecord[] = [];
  readonly running = new Set<TaskRecord>();
  /** Its nodes that were persisted when it started; true for those that were stored in full. */
  cached?: ReadonlyMap<NodeId, boolean>;
  recomputed?: { readonly node: NodeInfo; readonly firstStageId: number };
  profile?: Profile;
  /** The first attempt holds them for all. */
  loops?: ShownLoop[];
  pool?: string;
  /** By id: the named accumulators that its tasks added to. They get a value when the job ends. */
  accumulators?: Map<number, { readonly name: string; value?: string }>;

  constructor(
    readonly info: StageInfo,
    public status: StageStatus,
    readonly attempt = 0,
    readonly numTasks = info.numTasks,
  ) {}

  /** The totals with what the running tasks have reported so far. */
  get liveTotals(): Totals {
    if (this.running.size === 0) return this.totals;
    const totals = Object.assign(new Totals(), this.totals);
    for (const task of this.running) totals.add(task.measured);
    return totals;
  }
}

export interface JobRecord {
  readonly info: JobInfo;
  readonly startTime: number;
  /** The attempts that ran for it, in the order in which they started. */
  readonly attempts: StageRecord[];
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'UNKNOWN';
  endTime?: number;
  failure?: { readonly code: string; readonly message: string };
}

export interface ExecutorRecord {
  readonly info: ExecutorInfo;
  readonly addTime: number;
  readonly totals: Totals;
  removed?: { readonly time: number; readonly reason: string };
}

export function recordsRead(measured: Measured): number {
  return (measured.inputRecords ?? 0) + (measured.shuffleReadRecords ?? 0);
}

/** Each stage of the job: its attempts, or a stand-in for one that has not started. */
export function stagesOf(job: JobRecord): StageRecord[] {
  const started = new Set(job.attempts.map(({ info }) => info.id));
  // A stage is still to come if one that is still to come needs it, and the last always is.
  const awaited = new Set(job.status === 'RUNNING' ? [job.info.stages.at(-1)?.id] : []);
  const others = job.info.stages
    .filter(({ id }) => !started.has(id))
    .sort((a, b) => b.id - a.id)
    .map((info) => {
      if (!awaited.has(info.id)) return new StageRecord(info, 'SKIPPED');
      for (const parent of info.parents) awaited.add(parent);
      return new StageRecord(info, 'PENDING');
    });
  return [...job.attempts, ...others].sort(newestFirst);
}

export function newestFirst(a: StageRecord, b: StageRecord): number {
  return b.info.id - a.info.id || b.attempt - a.attempt;
}
