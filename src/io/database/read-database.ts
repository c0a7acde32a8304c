import { SparkError } from '../../base/errors';
import { BATCH_RECORDS, estimateBatchBytes } from '../../records';
import type { IoContext } from '../context';
import { excerpt } from '../errors';
import { callsTo, type Pending } from '../remote/calls';
import { distinctNames, rowBuilder, type RowBuilder } from '../rows';
import type { Bound, DatabaseSource, DatabaseSplit } from '../source';
import type { Rows } from './postgres-service';
import { boundsStatement, splitStatement, type Statement } from './statements';

const FIRST_FETCH = 16;
const FETCH_BYTES = 2 << 20;
let nextCursor = 0;

/** A statement's rows. The next fetch runs while the last is being used. */
function* fetchRows(source: DatabaseSource, statement: Statement, io: IoContext): Generator<Rows> {
  const timeout = io.settings.get('spark.files.timeout');
  const postgres = callsTo('postgres', { url: source.url, timeout });
  const cursor = nextCursor++;
  let next: Pending<Rows> | undefined;
  try {
    postgres.open(cursor, statement.text, statement.params).wait();
    let count = FIRST_FETCH;
    for (next = postgres.fetch(cursor, count); next;) {
      const fetched: Rows = next.wait();
      const full: boolean = fetched.rows.length === count;
      const fitting = Math.ceil((count * FETCH_BYTES) / estimateBatchBytes(fetched.rows));
      count = Math.min(fitting, count * 8, 4 * BATCH_RECORDS);
      next = full ? postgres.fetch(cursor, count) : undefined;
      yield fetched;
    }
  } finally {
    next?.forget();
    postgres.close(cursor).forget();
  }
}

function asBuffers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asBuffers);
  return value instanceof Uint8Array ? Buffer.from(value) : value;
}

export function* readDatabase(
  source: DatabaseSource,
  split: DatabaseSplit,
  io: IoContext,
): Generator<unknown[]> {
  let build: RowBuilder | undefined;
  for (const { columns, binary, rows } of fetchRows(source, splitStatement(source, split), io)) {
    build ??= rowBuilder(distinctNames(columns));
    for (const index of binary) for (const row of rows) row[index] = asBuffers(row[index]);
    yield rows.map(build);
  }
}

export function planDatabase(source: DatabaseSource, io: IoContext): DatabaseSplit[] {
  if (!source.partitioning || source.partitioning.count === 1) return [{}];
  const { column, count } = source.partitioning;
  let { lower, upper } = source.partitioning;
  if (lower === undefined || upper === undefined) {
    const [{ rows }] = fetchRows(source, boundsStatement(source), io);
    if (rows[0][0] === null) return [{}];
    const [least, most] = rows[0].map((value) => asBound(value, column));
    [lower, upper] = [lower ?? least, upper ?? most];
  }
  const cuts = cutsBetween(lower, upper, count);
  return [undefined, ...cuts].map((from, i) => ({ from, to: cuts[i] }));
}

function asBound(value: unknown, column: string): Bound {
  if (typeof value === 'bigint' || value instanceof Date) return value;
  if (Number.isFinite(Number(value))) return Number(value);
  throw new SparkError(
    'INVALID_ARGUMENT',
    `database: the partition column ${excerpt(column)} holds ${excerpt(String(value))}. It must be of numbers, dates or timestamps, and needs lowerBound and upperBound if some are not finite.`,
  );
}

/** Rising values that cut the range into `count` parts, or into fewer if it is too narrow. */
function cutsBetween(lower: Bound, upper: Bound, count: number): Bound[] {
  const [low, high] = [lower, upper].map((bound) =>
    bound instanceof Date ? bound.getTime() : bound,
  );
  const whole = [low, high].every((bound) => typeof bound === 'bigint' || Number.isInteger(bound));
  const cuts: (number | bigint)[] = [];
  for (let i = 1; i < count; i++) {
    const cut = whole
      ? BigInt(low) + ((BigInt(high) - BigInt(low)) * BigInt(i)) / BigInt(count)
      : Number(low) + ((Number(high) - Number(low)) * i) / count;
    if (cut > (cuts.at(-1) ?? low)) cuts.push(cut);
  }
  return lower instanceof Date ? cuts.map((cut) => new Date(Number(cut))) : cuts;
}
