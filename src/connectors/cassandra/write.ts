// Looks a target up on the driver, and saves a partition with only so many requests under way.
import { SparkError } from '../../base/errors';
import { excerpt } from '../../io/errors';
import type { ConnectorContext } from '../connector';
import { addStatement, counterRequests } from './counters';
import { insertRequests, insertStatement, type Request } from './inserts';
import type { CassandraTarget } from './options';
import { rowEncoder, type KnownTarget } from './rows';
import { columnNamed, isKey, layoutOf, markerTypes, type Column } from './schema';
import { openSession, patiently } from './session';

function hasCounters(columns: readonly Column[]): boolean {
  return columns.some(({ declared }) => declared === 'counter');
}

export async function lookUpTarget(
  target: CassandraTarget,
  context: ConnectorContext,
): Promise<KnownTarget> {
  const session = await openSession(target, context);
  const { columns: all } = await layoutOf(session, target);
  const chosen = target.columns?.map((name) => columnNamed(all, name, target)) ?? all;
  const columns = all.filter((column) => chosen.includes(column));
  const onlyStatic = chosen.every(({ kind }) => kind === 'partition_key' || kind === 'static');
  const missing = all.find(
    (column) =>
      !chosen.includes(column) &&
      (column.kind === 'partition_key' || (column.kind === 'clustering' && !onlyStatic)),
  );
  if (missing) throw invalid(`columns must have ${excerpt(missing.name)}, of the primary key`);
  if (hasCounters(all) && target.ttl !== undefined) throw invalid('counters cannot have a ttl');

  const statement = hasCounters(columns) ? addStatement : insertStatement;
  const types = await markerTypes(session, statement(target, columns));
  if (hasCounters(columns)) types.unshift(...types.splice(-columns.filter(isKey).length));
  return { ...target, saved: columns.map((column, i) => ({ ...column, type: types[i] })) };
}

function invalid(problem: string): SparkError {
  return new SparkError('INVALID_ARGUMENT', problem);
}

export async function writePartition(
  target: KnownTarget,
  batches: AsyncIterable<unknown[]>,
  context: ConnectorContext,
): Promise<void> {
  const session = await patiently(context, () => openSession(target, context));
  const requestsOf = hasCounters(target.saved) ? counterRequests : insertRequests;
  const [requestsFor, encode] = [requestsOf(session, target, context), rowEncoder(target)];
  const requests = new RequestsUnderWay();
  try {
    for await (const records of batches) {
      for (const request of requestsFor(records.map(encode))) {
        if (requests.count >= target.concurrency) await requests.fewerThan(target.concurrency);
        context.signal.throwIfAborted();
        requests.start(request);
      }
    }
  } finally {
    // Even after a failure, so that nothing of this attempt arrives in the middle of the next.
    await requests.fewerThan(1);
  }
  requests.throwIfFailed();
}

class RequestsUnderWay {
  count = 0;
  private failure: { error: unknown } | undefined;
  private wake = (): void => {};

  start(request: Request): void {
    this.throwIfFailed();
    this.count++;
    const finish = (): void => {
      this.count--;
      this.wake();
    };
    request().then(finish, (error: unknown) => {
      this.failure ??= { error };
      finish();
    });
  }

  async fewerThan(limit: number): Promise<void> {
    while (this.count >= limit) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }
}
