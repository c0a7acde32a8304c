import { types } from 'node:util';
import { ownValue } from '../../closure/common/reflection';
import { ScannedBatch, type Scan } from '../../io/scan/scan';
import type { CompiledStage, Optimizer } from '../../optimizer';
import type { LoopStep, Sink } from '../../optimizer/loop';
import { type Batch, PairBatch } from '../../records/batch';
import { Broadcast } from '../broadcast';
import { COUNTER_FIELDS } from '../shared-variables';
import type { Stream } from '../stream';
import type { TaskScope } from '../task-scope';
import { compiledLoop, plainLoop, type Loop } from './generate-loop';

/** Built records come with no size, so each is taken for this many bytes. */
const RECORD_BYTES = 8;

/** Undefined if it is turned off, or if this Node has no WebAssembly. */
export function optimizerFor(
  scope: TaskScope,
  steps: readonly LoopStep[],
  sink: Sink,
): Optimizer | undefined {
  if (!scope.io.settings.get('spark.optimizer.enabled')) return undefined;
  if (Loaded === undefined) {
    // If an interrupt cuts the loading short, what is half loaded is never used.
    Loaded = false;
    Loaded = load();
  }
  return Loaded
    ? new Loaded(steps, sink, { task: scope, isBroadcast, fieldsOfCounter })
    : undefined;
}

const isBroadcast = (value: object): boolean => value instanceof Broadcast;

/** One that has its own `add` passes what it is given on to another. */
function fieldsOfCounter(value: object): readonly string[] | undefined {
  if (types.isProxy(value) || Object.hasOwn(value, 'add')) return undefined;
  return ownValue(Object.getPrototypeOf(value) ?? {}, COUNTER_FIELDS) as string[] | undefined;
}

let Loaded: typeof Optimizer | false | undefined;

function load(): typeof Optimizer | false {
  try {
    return (require('../../optimizer') as typeof import('../../optimizer')).Optimizer;
  } catch (error) {
    // Under a limit on virtual memory, WebAssembly is there but gets none.
    if (!('WebAssembly' in globalThis) || error instanceof RangeError) return false;
    throw error;
  }
}

/** Runs each batch of a flow through its steps and its sink, in the best loop that there is for it. */
export class LoopRunner {
  private readonly fns: readonly unknown[];
  private readonly plain: Loop[] = [];
  private compiled: [CompiledStage, Loop] | undefined;
  private optimizer: Optimizer | undefined;
  /** How many more built records come before the optimizer is asked about them. */
  private untilWorthIt: number;
  private hasStrings = false;
  /** The records of the last batch, if a compiled loop ran over it. */
  private unjudged = 0;

  constructor(
    private readonly steps: readonly LoopStep[],
    private readonly sink: Sink,
    private readonly scope?: TaskScope,
  ) {
    // Unlike `map`, this always makes one kind of array, so a loop that reads it stays optimised.
    this.fns = Array.from(steps, (step) => step.fn);
    this.untilWorthIt = scope
      ? scope.io.settings.get('spark.optimizer.minInputSize') / RECORD_BYTES
      : Infinity;
  }

  scan(): Scan | undefined {
    const keepsAll =
      this.steps.length === 0 &&
      !this.sink.readers &&
      !('takes' in this.sink.code && this.sink.code.takes === 'nothing');
    return keepsAll
      ? undefined
      : (this.optimizer ??= optimizerFor(this.scope!, this.steps, this.sink));
  }

  /** Every loop is handed straight on: one more frame could push a user's line out of an error's stack. */
  run(batch: Batch | ScannedBatch): Stream {
    const { steps, sink, fns } = this;
    if (this.unjudged > 0) this.optimizer!.judge(this.compiled![0], this.unjudged);
    const stage = this.stageFor(batch);
    this.unjudged = stage ? batch.length : 0;
    if (stage) {
      if (this.compiled?.[0] !== stage)
        this.compiled = [stage, compiledLoop(steps, sink, stage.text)];
      return this.compiled[1](batch, fns, sink, stage.constants);
    }
    const isPairs = batch instanceof PairBatch;
    const loop = (this.plain[Number(isPairs)] ??= plainLoop(steps, sink, isPairs));
    return loop(batch instanceof ScannedBatch ? batch.records() : batch, fns, sink);
  }

  close(): void {
    if (!this.optimizer) return;
    this.scope!.noteLoop(this.optimizer.report());
    this.optimizer.close();
  }

  /** Of built records, only strings leave anything to gain. */
  private stageFor(batch: Batch | ScannedBatch): CompiledStage | undefined {
    if (batch instanceof ScannedBatch) return this.optimizer!.loopFor(batch);
    if (this.untilWorthIt >= 0 && (this.untilWorthIt -= batch.length) < 0) {
      const first = batch instanceof PairBatch ? batch.values[0] : batch[0];
      this.hasStrings = typeof first === 'string' && !this.optimizer;
      if (this.hasStrings) this.scan();
    }
    return this.hasStrings ? this.optimizer?.loopFor(batch) : undefined;
  }
}
