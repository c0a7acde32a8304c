import type { ExplainedLoop } from '../../../plan/explained-loop';
import type { NodeOf } from '../../../plan/nodes';
import type { Forecast } from '../../../task/actions/explain';
import { invalidArgument } from '../../common/arguments';
import type { Steps } from '../../driver/jobs';
import type { RddCall } from '../../lineage/call';
import type { Lineage } from '../../lineage/lineage';
import { type Loop, loopsOf } from '../../lineage/loops';
import { range } from '../operators/sources';
import { explanation } from './explanation';
import { runJobAlone } from './single-job';

const MAX_LOOPS = 200;

/** One task answers for each source of files, on its largest partition, and one for all the rest. */
export function* explain(call: RddCall, action: 'collect' | 'count'): Steps<void> {
  if (action !== 'collect' && action !== 'count')
    throw invalidArgument('The action to explain', "'collect' or 'count'", action);
  const { loops, isWhole } = loopsOf(call.input, MAX_LOOPS);
  const bySource = new Map<Lineage | undefined, Loop[]>();
  for (const loop of loops) {
    const source = inputOf(loop) === 'files' ? loop.head : undefined;
    bySource.set(source, [...(bySource.get(source) ?? []), loop]);
  }
  const forecasts = new Map<Loop, Forecast[]>();
  for (const [source, asked] of bySource) {
    const answers = yield* runJobAlone<Forecast[]>(
      source ?? range(call, 0, 0, 1, 1),
      { kind: 'explain', loops: asked.map((loop) => question(loop, action)) },
      [largest(source?.inputBytes ?? [])],
    );
    asked.forEach((loop, index) => forecasts.set(loop, answers[index]));
  }
  const { settings } = call.driver;
  console.log('%s', explanation({ loops, forecasts, isWhole, action, settings }));
}

function question(loop: Loop, action: 'collect' | 'count'): ExplainedLoop {
  return {
    input: inputOf(loop),
    steps: loop.steps.map(({ lineage, changed }) => ({
      node: lineage.node as NodeOf<'narrow'>,
      changed,
    })),
    end: loop.fillsCache ? 'collect' : (loop.reader?.node ?? action),
  };
}

function inputOf({ head: { node }, readsCache }: Loop): ExplainedLoop['input'] {
  if (readsCache || node.numPartitions === 0) return 'records';
  switch (node.kind) {
    case 'source':
      return 'files';
    case 'connector':
      return 'rows';
    case 'range':
      return 'numbers';
    case 'shuffle':
      return node.partitioning.kind === 'roundRobin' ? 'records' : 'pairs';
    default:
      return 'records';
  }
}

function largest(sizes: readonly number[]): number {
  return sizes.reduce((best, size, index) => (size > sizes[best] ? index : best), 0);
}
