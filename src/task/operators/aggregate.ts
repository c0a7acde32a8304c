import { reviver } from '../../closure';
import type { Aggregation } from '../../plan/nodes';
import { ExternalCombiner, ExternalGrouper } from '../../records';
import type { PairBatch } from '../../records/batch';
import { DistinctSketch } from '../actions/distinct-sketch';
import type { Flow } from '../flow';
import { CombineSink, type Reducer, type SinkFunctions } from '../fusion/sinks';
import { eachBatch, streamOf, type Stream, type Work } from '../stream';
import type { TaskScope } from '../task-scope';

type Combining = Exclude<Aggregation, { kind: 'group' }>;

interface Combiner {
  readonly create: (value: unknown) => unknown;
  readonly mergeValue: Reducer;
  readonly mergeCombiners: Reducer;
  readonly codeKey: string;
  readonly functions?: SinkFunctions;
}

/** One pair for each key. After a map-side combine the input holds `combiners`, not `values`. */
export function* aggregate<P>(
  scope: TaskScope,
  aggregation: Aggregation,
  input: Flow<P>,
  holds: 'values' | 'combiners',
): Stream<P> {
  if (aggregation.kind === 'group') {
    const grouper = new ExternalGrouper(scope, 1);
    yield* eachBatch<PairBatch, P>(input.pairs(), (batch) => grouper.add(0, batch));
    return yield* streamOf(grouper.finish());
  }
  const { create, mergeValue, mergeCombiners, codeKey, functions } = combinerFor(
    scope,
    aggregation,
  );
  const table = new ExternalCombiner(scope, mergeCombiners);
  const spill = (): void => table.spill();
  yield* input.into(
    holds === 'values'
      ? new CombineSink(table, create, mergeValue, codeKey, spill, functions)
      : new CombineSink(table, itself, mergeCombiners, `${codeKey} combiners`, spill),
  );
  yield* streamOf(table.finish());
}

/** Combines what fits in memory and hands it on; the reduce side merges what was handed on apart. */
export function* combineMapSide(
  scope: TaskScope,
  aggregation: Combining,
  input: Flow,
  emit: (combined: PairBatch) => void,
): Work {
  const { create, mergeValue, mergeCombiners, codeKey, functions } = combinerFor(
    scope,
    aggregation,
  );
  const table = new ExternalCombiner(scope, mergeCombiners);
  const drain = (): void => emit(table.drain());
  yield* input.into(new CombineSink(table, create, mergeValue, codeKey, drain, functions));
  drain();
}

const itself = (value: unknown): unknown => value;
const one = (): number => 1;
const increment = (count: unknown): number => (count as number) + 1;
const add = (a: unknown, b: unknown): number => (a as number) + (b as number);

function combinerFor(scope: TaskScope, aggregation: Combining): Combiner {
  switch (aggregation.kind) {
    case 'distinct':
      return { create: itself, mergeValue: itself, mergeCombiners: itself, codeKey: 'distinct' };
    case 'count':
      return {
        create: one,
        mergeValue: increment,
        mergeCombiners: add,
        codeKey: 'count',
        functions: { readers: [] },
      };
    case 'sketch': {
      const mergeValue: Reducer = (registers, value) => {
        DistinctSketch.over(registers as Uint8Array).add(value);
        return registers;
      };
      const mergeCombiners: Reducer = (registers, others) => {
        DistinctSketch.over(registers as Uint8Array).merge(others as Uint8Array);
        return registers;
      };
      const create = (value: unknown): unknown =>
        mergeValue(new DistinctSketch(aggregation.precision).registers, value);
      return { create, mergeValue, mergeCombiners, codeKey: 'sketch' };
    }
    case 'reduce': {
      const merge = scope.revive<Reducer>(aggregation.fn);
      const { codeKey, site } = aggregation.fn;
      const functions = { site, merges: { fn: merge } };
      return { create: itself, mergeValue: merge, mergeCombiners: merge, codeKey, functions };
    }
    case 'combine': {
      type Functions = [Combiner['create'], Reducer, Reducer];
      const [create, mergeValue, mergeCombiners] = scope.revive<Functions>(aggregation.fns);
      const functions = {
        site: aggregation.fns.site,
        readers: [
          [create, 0],
          [mergeValue, 1],
        ],
      } as const;
      return { create, mergeValue, mergeCombiners, codeKey: aggregation.fns.codeKey, functions };
    }
    case 'fold': {
      const [mergeValue, mergeCombiners] = scope.revive<[Reducer, Reducer]>(aggregation.fns);
      const freshZero = reviver(aggregation.zero);
      const create = (value: unknown): unknown => mergeValue(freshZero(), value);
      const { codeKey, site } = aggregation.fns;
      const functions = {
        site,
        readers: [[mergeValue, 1]],
        merges: { fn: mergeValue, zero: freshZero },
      } as const;
      return { create, mergeValue, mergeCombiners, codeKey: `fold ${codeKey}`, functions };
    }
  }
}
