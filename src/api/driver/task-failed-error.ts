import { SparkError } from '../../base/errors';
import type { JobFailure } from '../../engine';
import { rebuildThrown } from '../../task/thrown-error';

const FRAMES_IN_MESSAGE = 3;

/**
 * A task threw. `cause` is what it threw, with its stack mapped to the user's source.
 *
 * @example
 * try {
 *   sc.parallelize(['{'], 1).map((text) => JSON.parse(text)).count();
 * } catch (error) {
 *   (error as TaskFailedError).cause instanceof SyntaxError; // => true
 * }
 */
export class TaskFailedError extends SparkError {
  override name = 'TaskFailedError';
  readonly stageId: number;
  readonly partition: number;
  /** The file that the task was reading, if any. */
  readonly inputFile: string | undefined;

  /** @internal */
  constructor(task: NonNullable<JobFailure['task']>, callSite: string) {
    const { error, stageId, partition, attempts, inputFile } = task;
    const cause = rebuildThrown(error);
    const place = [
      `stage ${stageId}`,
      `partition ${partition}`,
      attempts > 1 && `after ${attempts} attempts`,
      inputFile !== undefined && `reading ${inputFile}`,
    ];
    const named = error.name && error.name !== 'SparkError';
    const lines = [
      `${callSite} failed: ${named ? `${error.name}: ` : ''}${error.message}`,
      ...framesOf(cause).slice(0, FRAMES_IN_MESSAGE),
      `  in ${place.filter(Boolean).join(', ')}`,
    ];
    super('TASK_FAILED', lines.join('\n'), { cause });
    this.stageId = stageId;
    this.partition = partition;
    this.inputFile = inputFile;
  }
}

export function jobError(failure: JobFailure, callSite: string): SparkError {
  if (failure.task) return new TaskFailedError(failure.task, callSite);
  return new SparkError(failure.code, failure.message);
}

function framesOf(thrown: unknown): string[] {
  const stack = thrown instanceof Error ? (thrown.stack ?? '') : '';
  return [...stack.matchAll(/^ {4}(at .*)$/gm)].map(([, frame]) => `  ${frame}`);
}
