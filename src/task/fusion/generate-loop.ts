import type { ScannedBatch } from '../../io/scan/scan';
import { loopAsWritten } from '../../optimizer/as-written';
import type { LoopStep, Sink } from '../../optimizer/loop';
import { PairBatch, type Batch } from '../../records/batch';
import { notAPair, notIterable, promiseReturned } from '../misuse';
import type { Stream } from '../stream';

/** Runs the steps and the sink over one batch, and yields what the sink yields. */
export type Loop = (
  batch: Batch | ScannedBatch,
  fns: readonly unknown[],
  sink: Sink,
  constants?: readonly unknown[],
) => Stream;

const MAX_LOOPS = 512;
const loops = new Map<string, Loop>();
let generated = 0;

/** The loop that calls each function as written. */
export function plainLoop(steps: readonly LoopStep[], sink: Sink, fromPairs: boolean): Loop {
  return kept(steps, sink, String(fromPairs), () => loopAsWritten(steps, sink, fromPairs));
}

/** Every task writes its loop anew, and those that write the same text share V8's work on it. */
export function compiledLoop(steps: readonly LoopStep[], sink: Sink, text: string): Loop {
  return kept(steps, sink, text, () => text);
}

function kept(steps: readonly LoopStep[], sink: Sink, variant: string, write: () => string): Loop {
  const sinkName = 'name' in sink.code ? sink.code.name : `${sink.code.record.name}+`;
  const parts = steps.map((step) => `${step.op}:${step.codeKey}`);
  const key = [variant, ...parts, sinkName, sink.codeKey].join();
  const loop = loops.get(key) ?? compile(write());
  loops.delete(key);
  loops.set(key, loop);
  if (loops.size > MAX_LOOPS) loops.delete(loops.keys().next().value!);
  return loop;
}

function compile(source: string): Loop {
  const helpers = { PairBatch, notAPair, notIterable, promiseReturned };
  // V8 shares type feedback among equal sources, so each loop's text is made unique.
  const text = `'use strict'; return ${source}\n// ${generated++}\n//# sourceURL=spark-ts:loop`;
  return new Function(...Object.keys(helpers), text)(...Object.values(helpers)) as Loop;
}
