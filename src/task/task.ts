import type { Claim } from '../io/context';
import type { LoopReport } from '../optimizer/report';
import type { Action } from '../plan/actions';
import type { NodeId } from '../plan/nodes';

/** One attempt at one partition of a stage. */
export interface Task {
  /** Unique within the application. */
  readonly attemptId: number;
  readonly attemptNumber: number;
  readonly stageId: number;
  readonly stageAttempt: number;
  readonly partition: number;
  readonly goal: TaskGoal;
  /** The local properties of the job that its stage runs for. */
  readonly properties: Properties;
}

export type Properties = readonly (readonly [name: string, value: string])[];

export type TaskGoal =
  /** Compute a partition of the shuffle node's parent, and write it as that shuffle's input. */
  | { readonly kind: 'shuffle'; readonly shuffle: NodeId }
  | { readonly kind: 'result'; readonly node: NodeId; readonly action: Action };

export interface TaskMetrics {
  inputRecords: number;
  inputBytes: number;
  outputRecords: number;
  outputBytes: number;
  shuffleReadRecords: number;
  shuffleReadBytes: number;
  /** Fetching and decoding. */
  shuffleReadMs: number;
  shuffleWriteRecords: number;
  shuffleWriteBytes: number;
  /** Encoding and writing. */
  shuffleWriteMs: number;
  spilledBytes: number;
  peakExecutionBytes: number;
  /** What the optimizer did, for each loop that it was given. Only a task that has ended has it. */
  loops?: LoopReport[];
  /** The file that was opened last. */
  inputFile?: string;
  /** In a task that computes several partitions, the one that it began last. */
  inputPartition?: number;
}

export interface AccumulatorUpdate {
  readonly id: number;
  /** The task's copy of the accumulator, encoded. */
  readonly state: Uint8Array;
  /** Its value as short text; only for named accumulators, which the UI shows. */
  readonly shown?: { readonly name: string; readonly text: string };
}

/** Something to tell the user once for each `key`. The `count`s of a job's tasks are added up. */
export interface Notice {
  readonly key: string;
  /** `{count}` in it stands for the total. */
  readonly message: string;
  readonly count?: number;
  /** While it has one, it is not told: no task has claimed anything else. */
  readonly claim?: Claim;
}

export function mergeNotices(earlier: Notice | undefined, later: Notice): Notice {
  if (!earlier) return later;
  if (earlier.claim) {
    if (!later.claim) return later;
    if (later.claim.value === earlier.claim.value) return earlier;
    const both = [earlier.claim.statement, later.claim.statement].sort().join(', but ');
    return { key: earlier.key, message: `${both}. ${earlier.message}` };
  }
  return later.count === undefined
    ? earlier
    : { ...earlier, count: (earlier.count ?? 0) + later.count };
}

/** A thrown value as plain data. */
export interface ThrownError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly code?: string;
  /** The value itself as an encoded batch, if it can travel. */
  readonly encoded?: Uint8Array;
  readonly cause?: ThrownError;
}

export type TaskOutcome =
  | {
      readonly ok: true;
      readonly metrics: TaskMetrics;
      readonly accumulators: readonly AccumulatorUpdate[];
      readonly notices: readonly Notice[];
    }
  | { readonly ok: false; readonly metrics: TaskMetrics; readonly error: ThrownError };
