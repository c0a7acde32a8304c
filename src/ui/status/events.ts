import type { EngineEvent } from '../../engine/events';
import type { LoopReport, Obstacle, PartReport } from '../../optimizer/report';

/** All that the store is told, and so all that an event log holds. */
export type StatusEvent = EngineEvent | (MonitorFact & { readonly time: number });

/** What the monitor adds to the engine's events. */
export type MonitorFact =
  | { readonly type: 'environmentDescribed'; readonly environment: Environment }
  /** Follows a failed task's end, once the driver has mapped its stack to the user's source. */
  | {
      readonly type: 'stackMapped';
      readonly stageId: number;
      readonly attemptId: number;
      readonly stack: string;
    }
  /** Follows a job's end, with the values that the driver's named accumulators then have. */
  | {
      readonly type: 'accumulatorsMerged';
      readonly jobId: number;
      readonly values: readonly { readonly id: number; readonly text: string }[];
    }
  /** Once for each different thing that a stage's tasks say the optimizer did. */
  | { readonly type: 'loopReported'; readonly stageId: number; readonly loop: ShownLoop }
  | { readonly type: 'stageProfiled'; readonly stageId: number; readonly profile: Profile };

export interface Environment {
  readonly version: string;
  readonly user: string;
  readonly nodeVersion: string;
  readonly system: readonly (readonly [string, string])[];
  /** With secrets already hidden. */
  readonly settings: readonly (readonly [string, string])[];
}

export interface ShownLoop extends Omit<LoopReport, 'parts'> {
  readonly parts: readonly (Omit<PartReport, 'obstacles'> & {
    /** A `place` is such as `app.ts:12`. */
    readonly obstacles: readonly (Omit<Obstacle, 'position'> & { readonly place?: string })[];
  })[];
}

export interface Profile {
  readonly totalMs: number;
  /** The costliest first. */
  readonly rows: readonly ProfileRow[];
}

export interface ProfileRow {
  readonly ms: number;
  /** A function of the user's, or a kind of other work. */
  readonly name: string;
  /** Such as `app.ts:12`. */
  readonly place?: string;
  readonly source?: string;
}
