import { join } from 'node:path';
import { SparkError } from '../base/errors';
import type { Task } from './task';

let current: TaskContext | undefined;
let filesDir: (() => string) | undefined;

/** What a running task can learn about itself. */
export class TaskContext {
  readonly #task: Task;
  readonly #onCompletion: (listener: () => unknown) => void;

  /** @internal */
  constructor(task: Task, onCompletion: (listener: () => unknown) => void) {
    this.#task = task;
    this.#onCompletion = onCompletion;
  }

  /**
   * The running task's context. On the driver, where no task runs, it is `undefined`; the type
   * leaves that out so that closures need no check.
   *
   * @example
   * sc.range(0, 2, 1, 2).map(() => TaskContext.get().partitionId()).collect(); // => [0, 1]
   */
  static get(): TaskContext {
    return current as TaskContext;
  }

  /**
   * The index of the partition that this task computes.
   *
   * @example
   * sc.runJob(sc.range(0, 4, 1, 2), (_, task) => task.partitionId()); // => [0, 1]
   */
  partitionId(): number {
    return this.#task.partition;
  }

  /**
   * The id of the task's stage.
   *
   * @example
   * const [stage] = sc.runJob(sc.range(0, 1, 1, 1), (_, task) => task.stageId());
   */
  stageId(): number {
    return this.#task.stageId;
  }

  /**
   * How many times this task was tried before.
   *
   * @example
   * sc.runJob(sc.range(0, 1, 1, 1), (_, task) => task.attemptNumber()); // => [0]
   */
  attemptNumber(): number {
    return this.#task.attemptNumber;
  }

  /**
   * An id that no other attempt in the application has.
   *
   * @example
   * new Set(sc.runJob(sc.range(0, 4, 1, 2), (_, task) => task.taskAttemptId())).size; // => 2
   */
  taskAttemptId(): number {
    return this.#task.attemptId;
  }

  /**
   * Calls `listener` when the task ends, whether or not it failed, last added first. A promise
   * that it returns is awaited.
   *
   * @example
   * const ended = sc.longAccumulator();
   * sc.range(0, 4, 1, 2).foreachPartition(() => {
   *   TaskContext.get().addTaskCompletionListener(() => ended.add(1));
   * });
   * ended.value; // => 2
   */
  addTaskCompletionListener(listener: (context: TaskContext) => unknown): this {
    this.#onCompletion(() => listener(this));
    return this;
  }
}

export function setTaskContext(context: TaskContext | undefined): void {
  current = context;
}

export function inTask(): boolean {
  return current !== undefined;
}

export function setFilesDir(locate: (() => string) | undefined): void {
  filesDir = locate;
}

/** Finds the files that `sc.addFile` and `--files` added, on the driver or in a task. */
export class SparkFiles {
  private constructor() {}

  /**
   * The absolute path of an added file.
   *
   * @example
   * const fs = await import('node:fs');
   * fs.writeFileSync('greeting.txt', 'hello');
   * sc.addFile('greeting.txt');
   * sc.range(1).map(() => fs.readFileSync(SparkFiles.get('greeting.txt'), 'utf8')).first(); // => 'hello'
   */
  static get(name: string): string {
    return join(SparkFiles.getRootDirectory(), name);
  }

  /**
   * The folder that holds the added files.
   *
   * @example
   * SparkFiles.get('a.txt').startsWith(SparkFiles.getRootDirectory()); // => true
   */
  static getRootDirectory(): string {
    if (filesDir) return filesDir();
    throw new SparkError('NO_CONTEXT', 'SparkFiles needs a SparkContext. Create one first.');
  }
}
