import { isDeepStrictEqual } from 'node:util';
import { classes, revive } from '../closure';
import type { Closure } from '../closure/closure';
import type { Settings } from '../config';
import type { IoContext } from '../io';
import type { LoopReport } from '../optimizer/report';
import type { NodeId } from '../plan/nodes';
import { encodeBatch, type Workspace } from '../records';
import type { Batch } from '../records/batch';
import type { MemoryPool } from '../records/memory-pool';
import type { TaskEnvironment } from './environment';
import type { Connections } from './per-executor';
import type { Work } from './stream';
import { mergeNotices, type Notice, type Task, type TaskMetrics } from './task';
import { TaskContext } from './task-context';
import { UserPromises } from './user-promises';

/** One running task: what its operators share, and what must be undone when it ends. */
export class TaskScope implements Workspace {
  readonly classes = classes;
  context: TaskContext;
  readonly memory: MemoryPool;
  readonly io: IoContext;
  readonly encrypts: boolean;
  readonly promises = new UserPromises();
  readonly notices = new Map<string, Notice>();
  /** They join the metrics only at the end, so that no heartbeat carries them. */
  readonly loops: LoopReport[] = [];
  /** Runs once the action is done, if it succeeded. */
  readonly remainingWork: Work[] = [];
  readonly metrics: TaskMetrics = {
    inputRecords: 0,
    inputBytes: 0,
    outputRecords: 0,
    outputBytes: 0,
    shuffleReadRecords: 0,
    shuffleReadBytes: 0,
    shuffleReadMs: 0,
    shuffleWriteRecords: 0,
    shuffleWriteBytes: 0,
    shuffleWriteMs: 0,
    spilledBytes: 0,
    peakExecutionBytes: 0,
  };
  /** How long the task's own steps have kept the event loop from turning. */
  busyMs = 0;
  /** The first failure. It stands even if the user's code caught it and went on. */
  failure: { readonly error: unknown } | undefined;

  private readonly cleanups: (() => unknown)[] = [];
  private readonly enders: (() => void)[] = [];
  private readonly failureListeners: ((error: unknown) => unknown)[] = [];
  private readonly numbers: unknown[] = [];
  private heldBytes = 0;
  private last: NodeId | undefined;

  constructor(
    public task: Task,
    readonly env: TaskEnvironment,
    settings: Settings,
    readonly connections: Connections,
  ) {
    this.context = new TaskContext(this);
    this.memory = this.meteredMemory(env.memory);
    this.encrypts = settings.get('spark.io.encryption.enabled');
    this.io = {
      settings,
      classes,
      fileSystem: (url) => env.hadoop?.fileSystem(url),
      notice: (key, message, count) => this.notice({ key, message, count }),
      expectAlike: (key, claim, message) => this.notice({ key, message, claim }),
      reading: (file) => void (this.metrics.inputFile = file),
      read: (bytes) => void (this.metrics.inputBytes += bytes),
      wrote: (bytes) => void (this.metrics.outputBytes += bytes),
      scratchDir: () => env.scratchDir,
      heartbeat: () => this.heartbeat(),
      onClose: (cleanup) => this.onClose(cleanup),
    };
  }

  get scratchDir(): string {
    return this.env.scratchDir;
  }

  get numPartitions(): number {
    return this.env.node(this.lastNode).numPartitions;
  }

  /** The node whose records the task's goal is given. */
  get lastNode(): NodeId {
    const { goal } = this.task;
    return (this.last ??=
      goal.kind === 'result' ? goal.node : this.env.node(goal.shuffle).parents[0]);
  }

  /** From here on it is the task for this partition of `node`. */
  turnTo(node: NodeId, partition: number, attemptId: number): void {
    this.releaseMemory();
    this.last = node;
    this.task = { ...this.task, partition, attemptId };
    this.context = new TaskContext(this);
    this.metrics.inputPartition = partition;
  }

  revive<T>(closure: Closure): T {
    return revive(closure) as T;
  }

  /** Adds to the task's result. The lone numbers of many partitions travel as one batch. */
  emit(batch: Batch): void {
    const lone = Array.isArray(batch) && batch.length === 1 && typeof batch[0] === 'number';
    if (lone && this.metrics.inputPartition !== undefined) return void this.numbers.push(batch[0]);
    this.flushResult();
    this.env.writeResult(encodeBatch(batch, classes));
  }

  flushResult(): void {
    if (this.numbers.length > 0) this.env.writeResult(encodeBatch(this.numbers.splice(0), classes));
  }

  spilled(bytes: number): void {
    this.metrics.spilledBytes += bytes;
  }

  /** A task that reads many partitions says the same of each only once. */
  noteLoop(report: LoopReport): void {
    const { loops } = this;
    if (!loops.some((other) => isDeepStrictEqual(other, report))) loops.push(report);
  }

  heartbeat(): void {
    this.env.heartbeat(this.metrics);
  }

  fail(error: unknown): void {
    this.failure ??= { error };
  }

  onClose(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  onFailure(listener: (error: unknown) => unknown): void {
    this.failureListeners.push(listener);
  }

  /** For stopping work in flight, which must not wait behind a slow cleanup. */
  onEnd(stop: () => void): void {
    this.enders.push(stop);
  }

  /** The next cleanup to run, last added first. */
  takeCleanup(): (() => unknown) | undefined {
    const { failure } = this;
    if (this.enders.length > 0) return this.enders.pop();
    const listener = failure && this.failureListeners.pop();
    return listener ? () => listener(failure.error) : this.cleanups.pop();
  }

  releaseMemory(): void {
    if (this.heldBytes > 0) this.memory.release(this.heldBytes);
  }

  private notice(notice: Notice): void {
    this.notices.set(notice.key, mergeNotices(this.notices.get(notice.key), notice));
  }

  private meteredMemory(pool: MemoryPool): MemoryPool {
    return {
      capacity: pool.capacity,
      acquire: (bytes) => {
        if (!pool.acquire(bytes)) return false;
        this.heldBytes += bytes;
        this.metrics.peakExecutionBytes = Math.max(this.metrics.peakExecutionBytes, this.heldBytes);
        return true;
      },
      release: (bytes) => {
        this.heldBytes -= bytes;
        pool.release(bytes);
      },
    };
  }
}
