// A task's share of reading from a database, and of writing to one.
import { connectorCalls, readBlocking } from '../../connectors/blocking';
import type { ConnectorContext, ConnectorSplit } from '../../connectors/connector';
import { contextFor, failureAt, type Endpoint } from '../../connectors/endpoint';
import { connectorNamed } from '../../connectors/table';
import type { Scan } from '../../io/scan/scan';
import { stageNodes } from '../../plan/graph';
import type { NodeOf } from '../../plan/nodes';
import { recordsOf } from '../../records/batch';
import { slices } from '../batch-sizer';
import { Flow } from '../flow';
import { announcePauses, nextBatch, resolved, type Stream, type Work } from '../stream';
import type { TaskScope } from '../task-scope';
import { metered } from './sources';

export function readConnector(
  scope: TaskScope,
  { id, source }: NodeOf<'connector'>,
  partition: number,
): Flow {
  const split = scope.env.input(id, partition).connectorSplit!;
  const read = feedsIterator(scope) ? readOnThread : readHere;
  const records = (fields?: string[]): Stream => metered(scope, read(scope, source, split, fields));
  const scanned = ({ demand }: Scan): Stream =>
    records(demand === true ? undefined : [...demand.keys()]);
  return new Flow(records(), [], { scope, scanned });
}

/** A partition function's iterator cannot wait, so it would buffer all of an input that does. */
function feedsIterator({ task: { goal }, env }: TaskScope): boolean {
  const action = goal.kind === 'result' ? goal.action.kind : undefined;
  if (action === 'foreachPartition' || action === 'runJob') return true;
  const last = goal.kind === 'result' ? goal.node : env.node(goal.shuffle).parents[0];
  return stageNodes((id) => env.node(id), last).some(
    (node) =>
      (node.kind === 'narrow' && node.step.op === 'mapPartitions') ||
      (node.kind === 'zip' && node.fn !== undefined),
  );
}

function* readOnThread(
  scope: TaskScope,
  source: Endpoint,
  split: ConnectorSplit,
  fields?: readonly string[],
): Stream<never> {
  const { settings } = scope.io;
  void scope.connections.keep(
    'I/O thread',
    () => true,
    () => connectorCalls(settings).closeConnections().settled(),
  );
  const { batches, close } = readBlocking(source, split, settings, fields);
  scope.onClose(close);
  try {
    for (const batch of batches) yield* slices(batch);
  } finally {
    close();
  }
}

function* readHere(
  scope: TaskScope,
  source: Endpoint,
  split: ConnectorSplit,
  fields?: readonly string[],
): Stream {
  yield announcePauses();
  const records = connectorNamed(source.connector).read(
    source.spec,
    split,
    contextIn(scope, source),
    fields,
  );
  const batches = records[Symbol.asyncIterator]();
  scope.onClose(() => {
    const closing = batches.return?.().catch(() => {});
    // After a failure it may never answer.
    return scope.failure ? undefined : closing;
  });
  const next = (): Promise<IteratorResult<unknown[]>> =>
    batches.next().catch((error) => Promise.reject(failureAt(source, 'read from', error)));
  for (;;) {
    const { done, value } = yield* resolved(scope.promises.call(next));
    if (done) return;
    yield* slices(value);
  }
}

/** Computes a batch whenever the connector asks for one, and gives the connector's receipt. */
export function* writeConnector(scope: TaskScope, target: Endpoint, input: Flow): Work<unknown> {
  const { partition, stageId, stageAttempt } = scope.task;
  const context = {
    ...contextIn(scope, target),
    partition,
    stageRun: `${stageId}.${stageAttempt}`,
  };
  type Ask = { resolve(step: IteratorResult<unknown[]>): void; reject(error: unknown): void };
  const asks: Ask[] = [];
  let wake = (): void => {};
  const next = (): Promise<IteratorResult<unknown[]>> =>
    new Promise((resolve, reject) => {
      context.signal.throwIfAborted();
      asks.push({ resolve, reject });
      wake();
    });
  context.signal.addEventListener('abort', () => {
    for (const ask of asks.splice(0)) ask.reject(context.signal.reason);
  });

  let isOver = false;
  const written = scope.promises.call(async () => {
    try {
      const batches = { [Symbol.asyncIterator]: () => ({ next }) };
      return await connectorNamed(target.connector).write(target.spec, batches, context);
    } catch (error) {
      throw failureAt(target, 'write to', error);
    }
  });
  const finish = (): void => {
    isOver = true;
    wake();
  };
  written.then(finish, finish);

  const stream = input.batches();
  while (!isOver) {
    if (asks.length === 0) {
      yield new Promise<void>((resolve) => (wake = resolve));
      continue;
    }
    const batch = yield* nextBatch(stream);
    // The user's code may have caught the failure of its input, which must not pass for the end.
    if (scope.failure) throw scope.failure.error;
    scope.metrics.outputRecords += batch?.length ?? 0;
    scope.heartbeat();
    asks.shift()!.resolve(batch ? { value: recordsOf(batch) } : { done: true, value: undefined });
  }
  return yield* resolved(written);
}

function contextIn(scope: TaskScope, endpoint: Endpoint): ConnectorContext {
  const over = new AbortController();
  scope.onEnd(() => over.abort());
  return contextFor(endpoint, scope.io.settings, over.signal, scope.connections.keep);
}
