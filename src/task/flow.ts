import { type Scan, ScannedBatch } from '../io/scan/scan';
import type { LoopStep, Sink } from '../optimizer/loop';
import { PairBatch } from '../records/batch';
import { recut } from './batch-sizer';
import { LoopRunner } from './fusion/loop-runner';
import { EmitSink } from './fusion/sinks';
import { isBatch, type Pause, type Stream, type Work } from './stream';
import type { TaskScope } from './task-scope';

/** V8 does not optimise very long functions, so a longer run of steps becomes several loops. */
export const MAX_FUSED_STEPS = 32;

interface Extras<P> {
  /** Gives the same records as the source, as soon as they are there. */
  readonly prompt?: Stream<P>;
  /** Gives the same records, with what a loop does not need left unbuilt. */
  readonly scanned?: (scan: Scan) => Stream<P | ScannedBatch>;
  /** Without it, every step is called as written. */
  readonly scope?: TaskScope;
}

/**
 * A partition that is about to be read, once: a stream, and the record-by-record steps still to be
 * applied to it. Its reader picks a sink, and the steps and the sink then run as one loop.
 */
export class Flow<P = Pause> {
  /** Only one of the streams is read. */
  constructor(
    private readonly source: Stream<P>,
    private readonly steps: readonly LoopStep[] = [],
    private readonly extras: Extras<P> = {},
  ) {}

  /**
   * Size estimates sample batches, spills follow the estimates, and the order of keyed output
   * follows the spills. So that timing cannot move any of these, the batches are cut again.
   */
  static cutByTiming(source: Stream): Flow {
    return new Flow(recut(source), [], { prompt: source });
  }

  /** For a reader that should not wait for a batch to fill, and to which the cuts mean nothing. */
  promptly(): Flow<P> {
    return new Flow(this.extras.prompt ?? this.source, this.steps, this.extras);
  }

  through(step: LoopStep, scope = this.extras.scope): Flow<P> {
    if (this.steps.length === MAX_FUSED_STEPS) return new Flow(this.batches(), [step], { scope });
    return new Flow(this.source, [...this.steps, step], { ...this.extras, scope });
  }

  /** Batches in whichever shape costs least. */
  batches(): Stream<P> {
    return this.steps.length === 0 ? this.source : this.run(new EmitSink('either'));
  }

  /** Batches that are plain arrays. Nothing is computed beyond the `wanted`-th record. */
  records(wanted?: number): Stream<P> {
    return this.run(new EmitSink('records', wanted));
  }

  /** Batches that are all `PairBatch`es. */
  pairs(): Stream<P> {
    return this.run(new EmitSink('pairs'), this.steps.length === 0);
  }

  /** For a sink that yields no batches. */
  into(sink: Sink): Work<void, P> {
    return this.run(sink) as Work<void, P>;
  }

  private *run(sink: Sink, passPairsOn = false): Stream<P> {
    const { scanned, scope } = this.extras;
    const runner = new LoopRunner(this.steps, sink, scope);
    try {
      const scan = scanned && runner.scan();
      for (const item of scan ? scanned(scan) : this.source) {
        if (!isBatch(item) && !(item instanceof ScannedBatch)) yield item;
        else if (passPairsOn && item instanceof PairBatch) yield item;
        else yield* runner.run(item) as Stream<P>;
      }
    } finally {
      runner.close();
    }
    for (const step of this.steps) step.end?.();
  }
}
