import type { Settings } from '../../config';
import { lengthen, readSplit, type Source, type Split } from '../../io';
import { type Scan, ScannedBatch } from '../../io/scan/scan';
import type { NodeOf } from '../../plan/nodes';
import { sliceStart } from '../../plan/partitioning';
import { decodeBatch } from '../../records';
import { BATCH_RECORDS } from '../../records/batch';
import { Flow } from '../flow';
import { isBatch, streamOf, type Stream } from '../stream';
import type { TaskContext } from '../task-context';
import type { TaskScope } from '../task-scope';
import { streamResult } from './partition-functions';

type SourceNode = NodeOf<'collection' | 'range' | 'hadoop'>;

export function readSource(scope: TaskScope, node: SourceNode, partition: number): Stream<never> {
  return metered(scope, sourceBatches(scope, node, partition));
}

export function readFiles(
  scope: TaskScope,
  { id, source }: NodeOf<'source'>,
  partition: number,
): Flow {
  const split = lengthen(scope.env.input(id, partition).split!);
  function* batches(scan?: Scan): Stream<ScannedBatch> {
    yield* streamOf(readSplit(source, split, scope.io, scan));
  }
  const read = (scan?: Scan): Stream<ScannedBatch> => metered(scope, batches(scan));
  const pruned = source.format === 'parquet' ? (scan: Scan) => read(onlyDemandOf(scan)) : undefined;
  const scanned = isWorthScanning(source, split, scope.io.settings) ? read : pruned;
  return new Flow(read() as Stream<never>, [], { scope, scanned });
}

/** A byte of Parquet holds about this much text. */
const PARQUET_DENSITY = 8;

export function isWorthScanning(source: Source, { ranges }: Split, settings: Settings): boolean {
  const bytes = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
  const least = settings.get('spark.optimizer.minInputSize');
  // What is skipped in a remote file saves a request, however small it is.
  if (source.format === 'parquet')
    return bytes * PARQUET_DENSITY >= least || !ranges[0].url.startsWith('file:');
  const isText =
    source.format === 'text'
      ? !source.delimiter
      : source.format === 'csv' || source.format === 'json';
  return isText && bytes >= least;
}

/** For a reader that is to build its rows, and leave out what is not used. */
function onlyDemandOf({ demand }: Scan): Scan {
  return {
    demand,
    wants: () => false,
    pathsOf: () => [],
    rulesOut: () => false,
    region: () => undefined,
  };
}

export function* readCustom(scope: TaskScope, node: NodeOf<'custom'>, partition: number): Stream {
  type Definition = { compute(partition: unknown, context: TaskContext): unknown };
  const described = scope.revive(scope.env.input(node.id, partition).custom!);
  const definition = scope.revive<Definition>(node.compute);
  const records = scope.promises.call(() => definition.compute(described, scope.context));
  yield* metered(scope, streamResult(scope, records, 'compute'));
}

/** Counts a stream's records as the task's input, and lets the engine in between batches. */
export function* metered<P>(scope: TaskScope, stream: Stream<P>): Stream<P> {
  for (const item of stream) {
    if (isBatch(item) || item instanceof ScannedBatch) scope.metrics.inputRecords += item.length;
    scope.heartbeat();
    yield item;
  }
}

function* sourceBatches(scope: TaskScope, node: SourceNode, partition: number): Stream<never> {
  const { env } = scope;
  switch (node.kind) {
    case 'range':
      return yield* range(node, partition);
    case 'collection':
      for (const bytes of env.input(node.id, partition).batches!) {
        yield decodeBatch(bytes, scope.classes);
      }
      return;
    case 'hadoop':
      return yield* streamOf(env.hadoop!.read(node.id, partition));
  }
}

function* range(
  { start, step, count, numPartitions }: NodeOf<'range'>,
  partition: number,
): Stream<never> {
  const end = sliceStart(partition + 1, count, numPartitions);
  for (
    let index = sliceStart(partition, count, numPartitions);
    index < end;
    index += BATCH_RECORDS
  ) {
    yield progression(start, step, index, Math.min(BATCH_RECORDS, end - index));
  }
}

function progression(start: number, step: number, from: number, length: number): number[] {
  const numbers = new Array<number>(length);
  for (let i = 0; i < length; i++) numbers[i] = start + (from + i) * step;
  return numbers;
}
