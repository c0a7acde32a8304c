import { PairBatch } from '../records/batch';
import { loopFor, type Loop, type LoopStep, type Sink } from './fusion/generate-loop';
import { EmitSink } from './fusion/sinks';
import { isBatch, type Stream, type Work } from './stream';

/** V8 does not optimise very long functions, so a longer run of steps becomes several loops. */
export const MAX_FUSED_STEPS = 32;

/**
 * A partition that is about to be read, once: a stream, and the record-by-record steps still to be
 * applied to it. Its reader picks a sink, and the steps and the sink then run as one loop.
 */
export class Flow {
  constructor(
    private readonly source: Stream,
    private readonly steps: readonly LoopStep[] = [],
  ) {}

  through(step: LoopStep): Flow {
    if (this.steps.length === MAX_FUSED_STEPS) return new Flow(this.batches(), [step]);
    return new Flow(this.source, [...this.steps, step]);
  }

  /** Batches in whichever shape costs least. */
  batches(): Stream {
    return this.steps.length === 0 ? this.source : this.run(new EmitSink('either'));
  }

  /** Batches that are plain arrays. Nothing is computed beyond the `wanted`-th record. */
  records(wanted?: number): Stream {
    return this.run(new EmitSink('records', wanted));
  }

  /** Batches that are all `PairBatch`es. */
  pairs(): Stream {
    return this.run(new EmitSink('pairs'), this.steps.length === 0);
  }

  /** For a sink that yields nothing but pauses. */
  into(sink: Sink): Work {
    return this.run(sink) as Work;
  }

  private *run(sink: Sink, passPairsOn = false): Stream {
    const fns = this.steps.map((step) => step.fn);
    let overRecords: Loop | undefined;
    let overPairs: Loop | undefined;
    for (const item of this.source) {
      if (!isBatch(item)) yield item;
      else if (!(item instanceof PairBatch)) {
        yield* (overRecords ??= loopFor(this.steps, sink, false))(item, fns, sink);
      } else if (passPairsOn) yield item;
      else yield* (overPairs ??= loopFor(this.steps, sink, true))(item, fns, sink);
    }
  }
}
