import { openPart, type OutputJob } from '../../io';
import type { Action } from '../../plan/actions';
import type { Batch } from '../../records/batch';
import { slices } from '../batch-sizer';
import { CallbackPromises } from '../callback-promises';
import type { Flow } from '../flow';
import { CountSink, FoldSink, ForeachSink } from '../fusion/sinks';
import { asNumber } from '../misuse';
import { writeConnector } from '../operators/connectors';
import { foldPartition } from '../operators/fold-partition';
import { iteratorOver } from '../operators/partition-functions';
import { Random } from '../random';
import { isMappedButUnread } from '../record-iterator';
import { eachBatch, nextBatch, resolved, type Work } from '../stream';
import type { TaskScope } from '../task-scope';
import { DistinctSketch } from './distinct-sketch';
import { finish } from './effects';
import { forecast } from './explain';
import { Histogram } from './histogram';
import { Reservoir } from './reservoir';
import { Smallest } from './smallest';
import { StatCounter } from './stat-counter';

type Emit = (batch: Batch) => void;

/** A task's share of an action. The driver merges what each task emits. */
export function* runAction(scope: TaskScope, action: Action, input: Flow): Work {
  const emit: Emit = (batch) => scope.emit(batch);
  const summarise = (summary: { add(record: unknown): unknown }, flow = input): Work =>
    eachBatch<unknown[]>(flow.records(), (records) => {
      for (const record of records) summary.add(record);
    });
  switch (action.kind) {
    case 'collect':
      return yield* eachBatch(input.batches(), emit);
    case 'take':
      return yield* take(input, action.limit, emit);
    case 'count': {
      const sink = new CountSink();
      yield* input.into(sink);
      return emit([sink.count]);
    }
    case 'sum': {
      const sink = new FoldSink(addNumber, 'sum').from(0);
      yield* input.into(sink);
      return emit([sink.accumulated]);
    }
    case 'fold':
      return yield* eachBatch(foldPartition(scope, action, input), emit);
    case 'foreach':
      return yield* input
        .promptly()
        .into(new ForeachSink(scope.revive(action.fn), action.fn.codeKey, scope));
    case 'foreachPartition':
      return yield* foreachPartition(scope, scope.revive(action.fn), input);
    case 'runJob': {
      const fn = scope.revive<(...args: unknown[]) => unknown>(action.fn);
      const callbacks = new CallbackPromises(scope);
      const records = yield* iteratorOver(scope, input, callbacks);
      const result = yield* resolved(scope.promises.call(fn, records, scope.context));
      callbacks.refuseUnfinished('runJob');
      return emit([result]);
    }
    case 'takeOrdered': {
      const { limit, ascending, compare } = action;
      const order = compare && scope.revive<() => unknown>(compare);
      const smallest = new Smallest(limit, ascending, order, compare?.givesKey);
      yield* summarise(smallest);
      for (const batch of slices(smallest.sorted())) emit(batch);
      return;
    }
    case 'stats': {
      const stats = new StatCounter();
      yield* summarise({ add: (record) => stats.add(asNumber(record)) });
      return emit([{ ...stats }]);
    }
    case 'histogram': {
      const histogram = new Histogram(action.edges);
      yield* summarise(histogram);
      return emit([histogram.counts]);
    }
    case 'distinctSketch': {
      const sketch = new DistinctSketch(action.precision);
      yield* summarise(sketch);
      return emit([sketch.registers]);
    }
    case 'sampleKeys': {
      const reservoir = new Reservoir(action.size, new Random(action.seed, scope.task.partition));
      const keys = input.through({ op: 'keys' }).records();
      yield* eachBatch<unknown[]>(keys, (batch) => reservoir.addAll(batch));
      return emit([{ count: reservoir.seen, keys: reservoir.sample }]);
    }
    case 'explain':
      return emit(action.loops.map((loop) => forecast(scope, loop)));
    case 'save':
      return emit([yield* save(scope, action.output, input)]);
    case 'saveTo':
      return emit([yield* writeConnector(scope, action.target, input)]);
    case 'saveHadoop':
      return yield* output(scope, input, (batch) => scope.env.hadoop!.write(batch));
  }
}

function* foreachPartition(scope: TaskScope, fn: (records: unknown) => unknown, input: Flow): Work {
  const records = yield* iteratorOver(scope, input, new CallbackPromises(scope));
  yield* finish(scope, scope.promises.call(fn, records));
  if (!isMappedButUnread(records)) return;
  const message =
    'The function passed to foreachPartition called map on its iterator and never read the result, ' +
    'so the callback did not run. Use forEach, or return the result.';
  scope.io.notice('unread map', message);
}

function addNumber(sum: unknown, record: unknown): number {
  return (sum as number) + asNumber(record);
}

function* take(input: Flow, limit: number, emit: Emit): Work {
  const batches = input.promptly().records(limit);
  for (let left = limit; left > 0;) {
    const batch = yield* nextBatch(batches);
    if (!batch) return;
    left -= batch.length;
    emit(batch);
  }
  batches.return();
}

function* save(scope: TaskScope, job: OutputJob, input: Flow): Work<unknown> {
  const part = openPart(job, scope.task.partition, scope.task.attemptId, scope.io, scope);
  scope.onClose(() => scope.failure && part.abort());
  yield* output(scope, input, (batch) => part.write(batch));
  return part.close();
}

function output(scope: TaskScope, input: Flow, write: Emit): Work {
  return eachBatch(input.batches(), (batch) => {
    write(batch);
    scope.metrics.outputRecords += batch.length;
    scope.heartbeat();
  });
}
