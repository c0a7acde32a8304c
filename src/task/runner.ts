import { messageOf, SparkError } from '../base/errors';
import { log } from '../base/log';
import { beginTask } from '../closure';
import { type Settings, useRedaction } from '../config';
import { runAction } from './actions/run-action';
import type { TaskEnvironment } from './environment';
import { watchHiddenWork, type EngineLink } from './event-loop';
import { openPartition } from './open-partition';
import { writeShuffle } from './operators/shuffle-write';
import { closeValues, Connections } from './per-executor';
import { SetUps, type SetUp } from './set-ups';
import { SharedVariables } from './shared-variables';
import { drive, isThenable, resolved, type Guard, type Work } from './stream';
import { StuckWatch } from './stuck-watch';
import type { AccumulatorUpdate, Task, TaskOutcome } from './task';
import { setFilesDir, setTaskContext } from './task-context';
import { TaskScope } from './task-scope';
import { describeThrown } from './thrown-error';
import type { UserPromises } from './user-promises';
import { WorkOwner } from './work-owner';

/** An engine's own ids stay below this. */
const ATTEMPT_IDS = 2 ** 32;

/** Runs an executor's tasks, one at a time, for either engine. */
export class TaskRunner {
  private readonly owner = new WorkOwner();
  private readonly shared = new SharedVariables(() => this.owner.isOwn());
  private readonly setUps = new SetUps((closure) => this.shared.reviveLasting(closure));
  private readonly connections = new Connections();
  private abandon: ((reason: unknown) => void) | undefined;

  private promises: UserPromises | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly link?: EngineLink,
  ) {
    watchHiddenWork();
    useRedaction(settings);
  }

  /** Whether set-ups, connectors or `perExecutor` values may have timers and sockets of their own here. */
  get holdsResources(): boolean {
    const connected = this.connections.values.some((value) => value.isMade);
    return this.setUps.leftWork || this.shared.holdsValues || connected;
  }

  /** Whether a function of the latest task has yet to settle the promise that it returned. */
  get leftPromises(): boolean {
    return Boolean(this.promises?.unsettled);
  }

  /** Never rejects. Each synchronous stretch of the task runs inside `guard`. */
  run(task: Task, env: TaskEnvironment, guard: Guard = (work) => work()): Promise<TaskOutcome> {
    return this.owner.begin(this.holdsResources, () => this.perform(task, env, guard));
  }

  private async perform(task: Task, env: TaskEnvironment, guard: Guard): Promise<TaskOutcome> {
    const scope = new TaskScope(task, env, this.settings, this.connections);
    beginTask();
    setTaskContext(scope.context);
    setFilesDir(() => env.filesDir);
    this.shared.beginTask(env);

    this.promises = scope.promises;
    let watch: StuckWatch | undefined;
    const wait = (promise: Promise<unknown>): Promise<unknown> =>
      new Promise((resolve, reject) => {
        this.abandon = reject;
        watch ??= new StuckWatch(scope.promises, this.link, () => this.giveUp());
        watch.waiting();
        promise.then(resolve, reject);
      });
    const timed: Guard = (work) => {
      const started = performance.now();
      const result = guard(work);
      scope.busyMs += performance.now() - started;
      return result;
    };
    let accumulators: AccumulatorUpdate[] = [];
    const { shared, setUps } = this;
    function* whole(): Work {
      if (shared.closing) yield shared.closing;
      if (setUps.pending) yield* setUps.run(scope.promises);
      yield* computeAll(scope);
      yield* cleanUp(scope);
      if (!scope.failure) accumulators = shared.takeUpdates();
    }
    // After a failure, what is left of the cleanup still runs.
    for (let work: Work | undefined = whole(); work;) {
      try {
        await drive(work, timed, wait);
        work = undefined;
      } catch (error) {
        scope.fail(error);
        work = cleanUp(scope);
      }
    }
    watch?.stop();
    scope.releaseMemory();
    this.abandon = undefined;
    setTaskContext(undefined);

    const { metrics, failure, loops } = scope;
    if (loops.length > 0) metrics.loops = loops;
    if (!failure) return { ok: true, metrics, accumulators, notices: [...scope.notices.values()] };
    this.shared.endTask(false);
    return { ok: false, metrics, error: describeThrown(failure.error) };
  }

  /** Ends a task that is awaiting something. */
  cancel(): void {
    this.abandon?.(new SparkError('JOB_CANCELLED', 'The task was cancelled.'));
  }

  /**
   * Takes an exception, or the rejection of `promise`, that nothing caught. If it is the running
   * task's, it ends that task's wait and the result is true. An earlier task's gets a warning.
   */
  blameRunningTask(isRunning: boolean, error: unknown, promise?: object): boolean {
    const guilty = isRunning && !this.owner.isLeftover(promise);
    if (guilty) this.abandon?.(error);
    else log('WARN', `Something that a finished task left running threw: ${messageOf(error)}`);
    return guilty;
  }

  /** The next entries of the context's list. They run as the first part of the next task. */
  addSetUps(entries: readonly SetUp[]): void {
    this.setUps.add(entries);
  }

  forgetShared(ids: readonly number[]): void {
    this.shared.forget(ids);
  }

  /** Closes connections and `perExecutor` values, before the process ends, within `CLOSE_ALL_MS`. */
  async close(): Promise<void> {
    await Promise.all([this.shared.closeAll(), closeValues(this.connections.values)]);
  }

  private giveUp(): void {
    const site = this.setUps.abandon();
    const message =
      `${site ? `The ${site}` : 'The task'} awaits a promise that nothing is left to settle. ` +
      'Look for a path that calls neither resolve nor reject, or a wait for an event that has passed.';
    this.abandon?.(new SparkError('PROMISE_NEVER_SETTLES', message));
  }
}

/** A partition that shares a task still has its own context, ids, values and cleanup. */
function* computeAll(scope: TaskScope): Work {
  const last = scope.env.node(scope.lastNode);
  if (last.kind !== 'coalesce' || !last.apart) return yield* compute(scope);
  const { partition, attemptId } = scope.task;
  for (const [turn, member] of last.groups[partition].entries()) {
    scope.turnTo(last.parents[0], member, attemptId + turn * ATTEMPT_IDS);
    beginTask();
    setTaskContext(scope.context);
    yield* compute(scope);
    yield* cleanUp(scope);
    if (scope.failure) return;
  }
  scope.flushResult();
}

function* compute(scope: TaskScope): Work {
  const { goal, partition } = scope.task;
  const input = openPartition(scope, { node: scope.lastNode, partition });
  if (goal.kind === 'shuffle') {
    const shuffle = scope.env.node(goal.shuffle);
    if (shuffle.kind !== 'shuffle') throw new TypeError(`Node ${shuffle.id} is not a shuffle.`);
    yield* writeShuffle(scope, shuffle, input);
  } else {
    yield* runAction(scope, goal.action, input);
  }
  if (scope.failure) return;
  for (let work = scope.remainingWork.shift(); work; work = scope.remainingWork.shift()) yield work;
}

function* cleanUp(scope: TaskScope): Work {
  for (let cleanup = scope.takeCleanup(); cleanup; cleanup = scope.takeCleanup()) {
    const result = scope.promises.call(cleanup);
    if (isThenable(result)) yield* resolved(result);
  }
}
