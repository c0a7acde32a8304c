import { SparkError } from '../../base/errors';
import type { LoopStep } from '../../optimizer/loop';
import type { PartitionStep, RecordStep, Step } from '../../plan/nodes';
import { decodeBatch, keysEqual } from '../../records';
import { recordsOf } from '../../records/batch';
import { DistinctSketch } from '../actions/distinct-sketch';
import type { Flow } from '../flow';
import { reviveOrder } from '../ordering';
import { Random } from '../random';
import type { TaskScope } from '../task-scope';
import { sampler } from './sampling';

const partitionOps: Record<PartitionStep['op'], true> = {
  mapPartitions: true,
  mapAsync: true,
  glom: true,
  pipe: true,
  aggregate: true,
  foldPartition: true,
};

export function isRecordStep(step: Step): step is RecordStep {
  return !(step.op in partitionOps);
}

export function applyRecordStep(
  scope: TaskScope,
  step: RecordStep,
  input: Flow,
  partition: number,
  numPartitions: number,
): Flow {
  const decode = (bytes: Uint8Array): unknown[] => recordsOf(decodeBatch(bytes, scope.classes));
  const builtIn = (op: LoopStep['op'], fn: LoopStep['fn']): Flow =>
    input.through({ op, fn, codeKey: step.op });
  switch (step.op) {
    case 'identity':
      return input;
    case 'keys':
    case 'values':
    case 'asKeys':
      return input.through({ op: step.op });
    case 'keyByPartition':
      return builtIn('keyBy', () => Math.floor((partition * step.groups) / numPartitions));
    case 'zipWithIndex':
      return input.through(indexer(step.starts[partition], step.starts[partition + 1]));
    case 'zipWithUniqueId':
      return builtIn('pairWith', counter(partition, numPartitions));
    case 'sample':
      return input.through(
        sampler(step.sampling, new Random(step.seed, partition), partition, decode),
      );
    case 'estimateSketches':
      return builtIn('mapValues', (registers: Uint8Array) =>
        DistinctSketch.over(registers).estimate(),
      );
    case 'filterByKey': {
      const [wanted] = decode(step.key);
      return builtIn('filterKeys', (key) => keysEqual(key, wanted));
    }
    case 'filterByRange': {
      const [lower, upper] = decode(step.range);
      const compare = reviveOrder(scope, step.compare);
      return builtIn('filterKeys', (key) => compare(key, lower) >= 0 && compare(key, upper) <= 0);
    }
    default: {
      const { codeKey, site } = step.fn;
      return input.through({ op: step.op, fn: scope.revive(step.fn), codeKey, site }, scope);
    }
  }
}

/** The last partition was not counted, and has no `until`. */
function indexer(from: number, until: number | undefined): LoopStep {
  let next = from;
  const differs = (): never => {
    throw new SparkError(
      'RERUN_DIFFERS',
      'zipWithIndex met another number of records in a partition than it had counted, so indexes would be ' +
        'repeated or skipped. Its input must be the same each time: persist or checkpoint it, or use zipWithUniqueId.',
    );
  };
  const fn = (): number => (next === until ? differs() : next++);
  const end = (): void => void (until === undefined || next === until || differs());
  return { op: 'pairWith', fn, codeKey: 'zipWithIndex', end };
}

function counter(first: number, stride: number): () => number {
  let count = 0;
  return () => first + stride * count++;
}
