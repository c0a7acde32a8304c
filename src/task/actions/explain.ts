// Asks the optimizer what it would do. The real operators build each loop, and none is run.
import { lengthen, readSplit, type Source, type Split } from '../../io';
import type { Scan, Shape } from '../../io/scan/scan';
import type { Optimizer } from '../../optimizer';
import type { LoopStep, Sink } from '../../optimizer/loop';
import type { LoopReport, PartReport } from '../../optimizer/report';
import type { ExplainedLoop } from '../../plan/explained-loop';
import type { NodeOf, RecordStep } from '../../plan/nodes';
import { PairBatch } from '../../records/batch';
import { Flow, MAX_FUSED_STEPS } from '../flow';
import { optimizerFor } from '../fusion/loop-runner';
import { CountSink, EmitSink } from '../fusion/sinks';
import { aggregate } from '../operators/aggregate';
import { foldPartition } from '../operators/fold-partition';
import { applyRecordStep } from '../operators/record-steps';
import { writeShuffle } from '../operators/shuffle-write';
import { isWorthScanning } from '../operators/sources';
import { unshared } from '../operators/unshare';
import { streamOf } from '../stream';
import type { TaskScope } from '../task-scope';

export interface Forecast extends LoopReport {
  /** Unset if the parts hold as they are. */
  readonly proviso?: 'off' | 'tooSmall' | 'built' | 'ifStrings';
}

/** A reader that has given so many batches without asking the loop does not scan this file. */
const MAX_BATCHES = 4;
const MAY_GIVE_STRINGS = new Set(['text', 'object', 'avro']);

/** Thrown where an operator would start to read. */
class Reached {
  constructor(readonly sink: Sink) {}
}

/** A flow that only notes what it is asked to do. */
class Probe extends Flow {
  readonly noted: LoopStep[] = [];

  constructor() {
    super(streamOf<never>({ next: () => undefined }));
  }

  override through(step: LoopStep): this {
    this.noted.push(step);
    return this;
  }

  override batches(): never {
    throw new Reached(new EmitSink('either'));
  }

  override pairs(): never {
    throw new Reached(new EmitSink('pairs'));
  }

  override into(sink: Sink): never {
    throw new Reached(sink);
  }
}

/** More than one if the steps are too many for a single loop. */
export function forecast(scope: TaskScope, { input, steps, end }: ExplainedLoop): Forecast[] {
  const probe = new Probe();
  for (const { node, changed } of steps) {
    applyRecordStep(scope, node.step as RecordStep, probe, 0, node.numPartitions);
    unshared(scope, node, probe, changed);
  }
  const sink = sinkOf(scope, end, probe);
  const forecasts: Forecast[] = [];
  do {
    const fused = probe.noted.splice(0, MAX_FUSED_STEPS);
    const ending = probe.noted.length > 0 ? new EmitSink('either') : sink;
    forecasts.push(ask(scope, forecasts.length > 0 ? 'records' : input, fused, ending));
  } while (probe.noted.length > 0);
  return forecasts;
}

function sinkOf(scope: TaskScope, end: ExplainedLoop['end'], probe: Probe): Sink {
  if (typeof end === 'string') return end === 'count' ? new CountSink() : new EmitSink('either');
  const step = end.kind === 'narrow' ? end.step : undefined;
  try {
    if (end.kind === 'shuffle') writeShuffle(scope, end, probe).next();
    if (step?.op === 'aggregate') aggregate(scope, step.aggregation, probe, 'values').next();
    if (step?.op === 'foldPartition') foldPartition(scope, step, probe).next();
  } catch (reached) {
    if (reached instanceof Reached) return reached.sink;
    throw reached;
  }
  return new EmitSink('either');
}

function ask(
  scope: TaskScope,
  input: ExplainedLoop['input'],
  steps: readonly LoopStep[],
  sink: Sink,
): Forecast {
  const asWritten = [...steps, sink].flatMap(({ site }): PartReport[] =>
    site ? [{ site, isCompiled: false, obstacles: [] }] : [],
  );
  const optimizer = optimizerFor(scope, steps, sink);
  if (!optimizer) return { proviso: 'off', parts: asWritten };
  const report = (proviso?: Forecast['proviso']): Forecast => {
    const told = optimizer.report();
    return { ...told, proviso, parts: told.parts.length > 0 ? told.parts : asWritten };
  };
  const built: Forecast = { proviso: 'built', parts: asWritten };
  try {
    if (input === 'rows') {
      // A database gives a column whole.
      const columns = optimizer.report().columns?.map((path) => path.split('.')[0]);
      return { ...built, columns: columns && [...new Set(columns)] };
    }
    if (input === 'numbers') return built;
    if (input === 'files') {
      const { source, id } = scope.env.node(scope.lastNode) as NodeOf<'source'>;
      const split = lengthen(scope.env.input(id, scope.task.partition).split!);
      const asLarge = { ranges: split.ranges.map((range) => ({ ...range, end: Infinity })) };
      if (isWorthScanning(source, asLarge, scope.io.settings)) {
        const isSmall = !isWorthScanning(source, split, scope.io.settings);
        const shape: Shape | undefined =
          isSmall && source.format === 'text'
            ? { kind: 'lines' }
            : shapeOf(scope, source, split, optimizer);
        if (shape) {
          optimizer.wants(shape);
          return report(isSmall ? 'tooSmall' : undefined);
        }
      }
      if (!MAY_GIVE_STRINGS.has(source.format)) return built;
    }
    optimizer.loopFor(input === 'pairs' ? new PairBatch([], []) : []);
    const ifStrings = report('ifStrings');
    return ifStrings.parts.some(({ isCompiled }) => isCompiled) ? ifStrings : built;
  } finally {
    optimizer.close();
  }
}

/** Reads until the reader offers a shape, and tells the user nothing of the records on the way. */
function shapeOf(
  scope: TaskScope,
  source: Source,
  split: Split,
  optimizer: Optimizer,
): Shape | undefined {
  let offered: Shape | undefined;
  const enough = new Error('The shape is known.');
  const scan: Scan = {
    demand: optimizer.demand,
    wants(shape) {
      offered = shape;
      throw enough;
    },
    pathsOf: () => [],
    rulesOut: () => false,
    region: () => optimizer.region(),
  };
  // The split itself may own no record.
  const ranges = split.ranges.map((range) => ({ ...range, start: 0, end: range.size }));
  const io = { ...scope.io, notice() {}, expectAlike() {} };
  const reader = readSplit(source, { ...split, ranges }, io, scan);
  try {
    for (let batches = 0; batches < MAX_BATCHES && reader.next();) batches++;
  } catch (error) {
    if (error !== enough) throw error;
  }
  return offered;
}
