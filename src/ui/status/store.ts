import type { Settings } from '../../config';
import type { JobInfo, TaskInfo } from '../../engine/events';
import type { Environment, StatusEvent } from './events';
import { Rdds } from './rdds';
import {
  type ExecutorRecord,
  type JobRecord,
  StageRecord,
  type TaskRecord,
  Totals,
} from './records';
import { excessOver, trim } from './trim';

type EventOf<Type> = Extract<StatusEvent, { type: Type }>;

/** A job lists all the stages behind it, so those of a long loop grow without end. */
const LISTED_STAGES_PER_RETAINED = 100;
const NOTHING_YET = {};
const NO_ACCUMULATORS: TaskRecord['accumulators'] = [];

/** The state of an application, made from its events alone: live ones, or those of a log. */
export class StatusStore {
  application = { id: '', name: '', master: '', startTime: 0 };
  environment?: Environment;
  /** `cutOff` if the events stop without the application's end. */
  ended?: { readonly time: number; readonly cutOff: boolean };
  lastEventTime = 0;
  jobsStarted = 0;
  readonly jobs = new Map<number, JobRecord>();
  readonly activeJobs = new Set<JobRecord>();
  /** The attempts at each stage that has started. */
  readonly stages = new Map<number, StageRecord[]>();
  readonly activeStages = new Set<StageRecord>();
  readonly executors = new Map<string, ExecutorRecord>();
  readonly runningTasks = new Map<number, TaskRecord>();
  readonly rdds = new Rdds();
  private keptTasks = 0;
  private listedStages = 0;
  private readonly limits: Record<'jobs' | 'stages' | 'tasks' | 'deadExecutors', number>;

  /** Without `keepsTasks`, tasks are only counted. */
  constructor(settings: Settings, keepsTasks = true) {
    this.limits = {
      jobs: settings.get('spark.ui.retainedJobs'),
      stages: settings.get('spark.ui.retainedStages'),
      tasks: keepsTasks ? settings.get('spark.ui.retainedTasks') : 0,
      deadExecutors: settings.get('spark.ui.retainedDeadExecutors'),
    };
  }

  get now(): number {
    return this.ended?.time ?? Date.now();
  }

  apply(event: StatusEvent): void {
    const { time } = event;
    this.lastEventTime = time;
    switch (event.type) {
      case 'taskStarted':
        return this.startTask(event.task);
      case 'taskProgressed': {
        const task = this.runningTasks.get(event.task.attemptId);
        if (task) task.measured = event.metrics;
        return;
      }
      case 'taskEnded':
        return this.endTask(event);
      case 'stageStarted':
        return this.startStage(event);
      case 'stageEnded':
        return this.endStage(this.attemptAt(event.stageId, event.attempt), time, event.failure);
      case 'jobStarted':
        return this.startJob(event.job, time);
      case 'jobEnded': {
        const job = this.jobs.get(event.jobId);
        if (job) job.failure = event.failure;
        return job && this.endJob(job, time, event.failure ? 'FAILED' : 'SUCCEEDED');
      }
      case 'executorAdded': {
        const info = event.executor;
        return void this.executors.set(info.id, { info, addTime: time, totals: new Totals() });
      }
      case 'executorRemoved':
        return this.removeExecutor(event);
      case 'applicationStarted': {
        const { applicationId: id, appName: name, master } = event;
        return void (this.application = { id, name, master, startTime: time });
      }
      case 'applicationEnded':
        return void (this.ended = { time, cutOff: false });
      case 'environmentDescribed':
        return void (this.environment = event.environment);
      case 'stackMapped':
        for (const { tasks } of this.stages.get(event.stageId) ?? []) {
          const task = tasks.findLast(({ info }) => info.attemptId === event.attemptId);
          if (task) task.stack = event.stack;
        }
        return;
      case 'accumulatorsMerged':
        return this.showAccumulators(event);
      case 'loopReported': {
        const first = this.stages.get(event.stageId)?.[0];
        return void (first && (first.loops ??= []).push(event.loop));
      }
      case 'stageProfiled':
        for (const stage of this.stages.get(event.stageId) ?? []) stage.profile = event.profile;
        return;
      default:
        return this.rdds.apply(event);
    }
  }

  /** No more events will come: what still runs never finished, as far as anyone knows. */
  close(): void {
    const time = this.lastEventTime;
    const message = 'The event log ends here.';
    for (const { info: task } of this.runningTasks.values()) {
      const failure = { kind: 'killed', message } as const;
      this.endTask({ type: 'taskEnded', time, task, failure, accumulators: NO_ACCUMULATORS });
    }
    for (const stage of this.activeStages) this.endStage(stage, time, message);
    for (const job of this.activeJobs) this.endJob(job, time, 'UNKNOWN');
    this.ended ??= { time, cutOff: true };
  }

  private attemptAt(stageId: number, attempt: number): StageRecord | undefined {
    return this.stages.get(stageId)?.findLast((stage) => stage.attempt === attempt);
  }

  private startJob(info: JobInfo, startTime: number): void {
    const attempts = [...this.activeStages].filter((stage) => includes(info, stage));
    const job: JobRecord = { info, startTime, attempts, status: 'RUNNING' };
    this.jobs.set(info.id, job);
    this.activeJobs.add(job);
    this.jobsStarted++;
    this.listedStages += info.stages.length;
    this.trimJobs();
  }

  private endJob(job: JobRecord, time: number, status: JobRecord['status']): void {
    job.status = status;
    job.endTime = time;
    this.activeJobs.delete(job);
  }

  private trimJobs(): void {
    const overfull = this.listedStages > this.limits.stages * LISTED_STAGES_PER_RETAINED;
    trim(this.jobs, overfull ? this.jobs.size - 1 : this.limits.jobs, (job) => {
      if (job.status === 'RUNNING') return false;
      this.listedStages -= job.info.stages.length;
      return true;
    });
  }

  private startStage({ stage: info, attempt, numTasks, time }: EventOf<'stageStarted'>): void {
    const stage = new StageRecord(info, 'ACTIVE', attempt, numTasks);
    stage.startTime = time;
    this.stages.set(info.id, [...(this.stages.get(info.id) ?? []), stage]);
    this.activeStages.add(stage);
    this.rdds.stageStarted(stage);
    for (const job of this.activeJobs) {
      if (!includes(job.info, stage)) continue;
      job.attempts.push(stage);
      stage.pool ??= job.info.pool;
    }
    trim(this.stages, this.limits.stages, (attempts) => {
      if (attempts.some((old) => old.status === 'ACTIVE' || old.running.size > 0)) return false;
      for (const old of attempts) this.keptTasks -= old.tasks.splice(0).length;
      return true;
    });
  }

  private endStage(stage: StageRecord | undefined, time: number, failure?: string): void {
    if (!stage) return;
    stage.status = failure === undefined ? 'COMPLETE' : 'FAILED';
    stage.failure = failure;
    stage.endTime = time;
    this.activeStages.delete(stage);
    if (failure === undefined) this.rdds.stageSucceeded(stage);
  }

  private startTask(info: TaskInfo): void {
    const stage = this.attemptAt(info.stageId, info.stageAttempt);
    if (!stage) return;
    const task: TaskRecord = {
      info,
      endTime: undefined,
      measured: NOTHING_YET,
      failure: undefined,
      stack: undefined,
      accumulators: NO_ACCUMULATORS,
    };
    this.runningTasks.set(info.attemptId, task);
    stage.running.add(task);
    if (this.limits.tasks === 0) return;
    stage.tasks.push(task);
    if (++this.keptTasks > this.limits.tasks) this.trimTasks();
  }

  private endTask(event: EventOf<'taskEnded'>): void {
    const { attemptId, stageId, stageAttempt, executorId } = event.task;
    const task = this.runningTasks.get(attemptId);
    if (!task) return;
    this.runningTasks.delete(attemptId);
    task.endTime = event.time;
    task.measured = event.measurements ?? task.measured;
    task.failure = event.failure;
    if (event.accumulators.length > 0) task.accumulators = event.accumulators;
    const stage = this.attemptAt(stageId, stageAttempt);
    stage?.running.delete(task);
    stage?.totals.count(task);
    this.executors.get(executorId)?.totals.count(task);
    if (!stage) return;
    for (const { id, name } of event.accumulators)
      (stage.accumulators ??= new Map()).set(id, { name });
  }

  private showAccumulators({ jobId, values }: EventOf<'accumulatorsMerged'>): void {
    for (const { accumulators } of this.jobs.get(jobId)?.attempts ?? []) {
      for (const { id, text } of values) {
        const accumulator = accumulators?.get(id);
        if (accumulator) accumulator.value ??= text;
      }
    }
  }

  private trimTasks(): void {
    const wanted = this.keptTasks - excessOver(this.limits.tasks, this.keptTasks);
    for (const attempts of this.stages.values()) {
      for (const { tasks } of attempts) {
        this.keptTasks -= tasks.splice(0, this.keptTasks - wanted).length;
        if (this.keptTasks === wanted) return;
      }
    }
  }

  private removeExecutor({ executorId, reason, time }: EventOf<'executorRemoved'>): void {
    const executor = this.executors.get(executorId);
    if (executor) executor.removed = { time, reason };
    const alive = [...this.executors.values()].filter(({ removed }) => !removed).length;
    trim(this.executors, alive + this.limits.deadExecutors, ({ removed }) => Boolean(removed));
  }
}

function includes(job: JobInfo, stage: StageRecord): boolean {
  return job.stages.some(({ id }) => id === stage.info.id);
}
