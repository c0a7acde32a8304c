// Which operator computes each node, and whether it may wait for something of its own.
import type { NodeOf, PartitionStep, PlanNode } from '../../plan/nodes';
import { Flow } from '../flow';
import type { Pause, Stream } from '../stream';
import type { TaskScope } from '../task-scope';
import { aggregate } from './aggregate';
import { cogroup } from './cogroup';
import { cartesian, zip } from './combine-partitions';
import { readConnector } from './connectors';
import { foldPartition } from './fold-partition';
import { mapAsync } from './map-async';
import { glom, mapPartitions, zipPartitions } from './partition-functions';
import { pipe } from './pipe';
import { isRecordStep } from './record-steps';
import { readShuffle } from './shuffle-read';
import { readCustom, readFiles, readSource } from './sources';

/** Each of `inputs` opens one of the partitions that the node reads. */
type Run<P> = (scope: TaskScope, partition: number, inputs: (() => Flow<P>)[]) => Stream<P>;

export interface Operator {
  readonly waits: boolean;
  open(...args: Parameters<Run<Pause>>): Flow;
}

/** It compiles only for an operator that never pauses unless its input does. */
function blocking(run: Run<never>): Operator {
  return { waits: false, open: (...args) => new Flow((run as unknown as Run<Pause>)(...args)) };
}

function waiting(run: Run<Pause>): Operator {
  return { waits: true, open: (...args) => new Flow(run(...args)) };
}

/** For one that passes on whatever has arrived, so that timing cuts its batches. */
function racing(run: Run<Pause>): Operator {
  return { waits: true, open: (...args) => Flow.cutByTiming(run(...args)) };
}

/** None for a node that only routes partitions, or that becomes part of a fused loop. */
export function operatorOf(node: PlanNode): Operator | undefined {
  switch (node.kind) {
    case 'collection':
    case 'range':
    case 'hadoop':
      return blocking((scope, partition) => readSource(scope, node, partition));
    case 'source':
      return { waits: false, open: (scope, partition) => readFiles(scope, node, partition) };
    case 'connector':
      return { waits: true, open: (scope, partition) => readConnector(scope, node, partition) };
    case 'custom':
      return waiting((scope, partition) => readCustom(scope, node, partition));
    case 'shuffle':
      return blocking((scope, partition) => readShuffle(scope, node, partition));
    case 'narrow':
      return isRecordStep(node.step) ? undefined : stepOperator(node, node.step);
    case 'zip': {
      const { fn } = node;
      if (!fn) return blocking((_scope, _, [left, right]) => zip(left(), right()));
      return waiting((scope, _, inputs) =>
        zipPartitions(
          scope,
          fn,
          inputs.map((open) => open()),
        ),
      );
    }
    case 'cartesian':
      return blocking((scope, _, [left, right]) => cartesian(scope, left(), right()));
    case 'cogroup':
      return blocking((scope, _, inputs) => cogroup(scope, node.mode, inputs));
    case 'truncated':
    case 'union':
    case 'alignedUnion':
    case 'coalesce':
      return undefined;
  }
}

function stepOperator({ id }: NodeOf<'narrow'>, step: PartitionStep): Operator {
  switch (step.op) {
    case 'mapPartitions':
      return waiting((scope, partition, [input]) => mapPartitions(scope, step, input(), partition));
    case 'mapAsync':
      return racing((scope, _, [input]) => mapAsync(scope, id, step, input()));
    case 'pipe':
      return racing((scope, _, [input]) => pipe(scope, step, input()));
    case 'glom':
      return blocking((_scope, _, [input]) => glom(input()));
    case 'aggregate':
      return blocking((scope, _, [input]) => aggregate(scope, step.aggregation, input(), 'values'));
    case 'foldPartition':
      return blocking((scope, _, [input]) => foldPartition(scope, step, input()));
  }
}
