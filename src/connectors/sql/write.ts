import { SparkError } from '../../base/errors';
import { log } from '../../base/log';
import { excerpt } from '../../io/errors';
import { pause, reasonOf } from '../../io/remote/retries';
import type { ConnectorContext, WriteContext } from '../connector';
import type { RowGroup, Session } from './dialect';
import { Digest, Ledger } from './ledger';
import { byKey, columnNamed, RowGrouper } from './row-groups';
import { dialectOf, withSession } from './sessions';
import type { TableLayout, Target } from './specs';

const DEADLOCK_ATTEMPTS = 10;

export function begin(asked: Target, context: ConnectorContext): Promise<Target> {
  return withSession(asked.login, context, async (session) => {
    const layout = await session.describe(asked.table);
    for (const name of asked.fields ?? []) columnNamed(dialectOf(asked.login), layout, name);
    if (asked.mode === 'upsert') return { ...asked, layout, key: keyOf(asked, layout) };
    if (!layout.transactional) {
      throw new SparkError(
        'INVALID_ARGUMENT',
        "the table's engine has no transactions, so a retry could append a row twice. Change it to InnoDB, or use mode: 'upsert'",
      );
    }
    const target = { ...asked, layout, ledger: Ledger.specFor(asked) };
    await new Ledger(session, target).open();
    return target;
  });
}

function keyOf({ key, login }: Target, layout: TableLayout): readonly string[] {
  const names =
    key?.map((name) => columnNamed(dialectOf(login), layout, name).name) ?? layout.primaryKey;
  const matches = (index: readonly string[]): boolean =>
    index.length === names?.length && index.every((name) => names.includes(name));
  const found = layout.uniqueKeys.find(matches);
  if (found) return found;
  if (layout.prefixKeys?.some(matches)) {
    throw new SparkError(
      'INVALID_ARGUMENT',
      `the unique index on ${names!.map(excerpt).join(', ')} covers only a prefix, so an upsert would let one key overwrite another. Index the whole column, or a hash of it`,
    );
  }
  const problem = names
    ? `the table has no primary key or unique index on just ${names.map(excerpt).join(', ')}`
    : 'the table has no primary key. Pass as key the columns of a unique index';
  throw new SparkError('INVALID_ARGUMENT', `an upsert cannot find its rows: ${problem}`);
}

/** Failing here would hide the job's outcome, and a save that is run again appends again. */
export async function finish(target: Target, context: ConnectorContext): Promise<void> {
  if (!target.ledger) return;
  try {
    await withSession(target.login, context, (session) => new Ledger(session, target).close());
  } catch (error) {
    const table = target.ledger.table.join('.');
    log('WARN', `saveToDatabase could not clear away its notes in ${table}: ${reasonOf(error)}.`);
  }
}

export function write(
  target: Target,
  batches: AsyncIterable<unknown[]>,
  context: WriteContext,
): Promise<void> {
  return (target.mode === 'upsert' ? upsert : append)(target, batches, context);
}

async function* groupsOf(
  target: Target,
  batches: AsyncIterable<unknown[]>,
  see?: (group: RowGroup) => void,
): AsyncGenerator<RowGroup> {
  const grouper = new RowGrouper(dialectOf(target.login), target);
  const seen = (groups: RowGroup[]): RowGroup[] => (groups.forEach((one) => see?.(one)), groups);
  for await (const batch of batches) yield* seen(grouper.add(batch));
  yield* seen(grouper.finish());
}

/** Makes the next group while the server stores the last. It leaves `groups` open if it fails. */
async function sendAll(
  first: RowGroup,
  groups: AsyncIterator<RowGroup>,
  send: (group: RowGroup) => Promise<void>,
): Promise<void> {
  for (let group: RowGroup | undefined = first; group;) {
    const [sent, next]: [
      PromiseSettledResult<void>,
      PromiseSettledResult<IteratorResult<RowGroup>>,
    ] = await Promise.allSettled([send(group), groups.next()]);
    if (sent.status === 'rejected') throw sent.reason;
    if (next.status === 'rejected') throw next.reason;
    group = next.value.value;
  }
}

/** Doing it twice does no harm, so each statement commits alone and holds its locks only briefly. */
async function upsert(
  target: Target,
  batches: AsyncIterable<unknown[]>,
  context: WriteContext,
): Promise<void> {
  const groups = groupsOf(target, batches);
  const first = await groups.next();
  if (first.done) return;
  await withSession(target.login, context, (session) =>
    sendAll(first.value, groups, (group) => upsertGroup(session, target, group)),
  );
}

/** Fewer rows hold fewer locks and repeat fewer keys, so a group that fails is sent in halves. */
async function upsertGroup(session: Session, target: Target, group: RowGroup): Promise<void> {
  const dialect = dialectOf(target.login);
  const distinct = byKey(dialect, group, target.key!);
  for (let attempt = 1; ; attempt++) {
    try {
      return await session.insert(target, distinct);
    } catch (error) {
      const isDeadlock = dialect.isDeadlock(error);
      if (distinct.rows.length > 1 && (isDeadlock || dialect.isRepeatedKey(error))) break;
      if (!isDeadlock || attempt === DEADLOCK_ATTEMPTS) throw error;
      await pause(attempt);
    }
  }
  const half = group.rows.length >> 1;
  for (const rows of [group.rows.slice(0, half), group.rows.slice(half)]) {
    await upsertGroup(session, target, { ...group, rows });
  }
}

async function append(
  target: Target,
  batches: AsyncIterable<unknown[]>,
  context: WriteContext,
): Promise<void> {
  const { login } = target;
  const { partition, stageRun } = context;
  const digest = new Digest();
  const groups = groupsOf(target, batches, (group) => digest.add(group));
  const lookUp = (): Promise<string | undefined> =>
    withSession(login, context, (session) => new Ledger(session, target).noteOf(partition));

  // The first rows may take long to compute, and no transaction need be open meanwhile.
  const first = await groups.next();
  let earlier = await lookUp();
  if (earlier === undefined) {
    try {
      return await withSession(login, context, async (session) => {
        await session.run(dialectOf(login).beginWriting);
        if (!first.done) await sendAll(first.value, groups, (one) => session.insert(target, one));
        await new Ledger(session, target).claim(partition, `${stageRun} ${digest}`);
        await session.run('COMMIT');
      });
    } catch (error) {
      // Another attempt may have won, or only the answer to the commit may have been lost.
      context.signal.throwIfAborted();
      earlier = await lookUp().catch(() => undefined);
      if (earlier === undefined) throw error;
    }
  }
  // Accumulators and caches need the whole partition, even if it is stored already.
  while (!(await groups.next()).done);
  const [earlierRun, earlierDigest] = earlier.split(' ');
  if (earlierRun === stageRun || earlierDigest === String(digest)) return;
  throw new SparkError(
    'RERUN_DIFFERS',
    `partition ${partition} was stored, and then its input was computed again and came out different, so the table holds only a part of the records. Call checkpoint() on the RDD, and count it, before saving it`,
  );
}
