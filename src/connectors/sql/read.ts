import { SparkError } from '../../base/errors';
import { excerpt } from '../../io/errors';
import { distinctNames, rowBuilder, type RowBuilder } from '../../io/rows';
import type { ConnectorContext } from '../connector';
import type { Rows } from './dialect';
import { noteJsonNulls } from './json-nulls';
import { borrow } from './sessions';
import type { Bound, Source, Split } from './specs';

async function* scan(
  source: Source,
  part: Split | 'bounds',
  context: ConnectorContext,
  fields?: readonly string[],
): AsyncGenerator<Rows> {
  const { session, giveBack } = await borrow(source.login, context);
  let isClean = false;
  try {
    yield* session.scan(source, part, fields);
    isClean = true;
  } finally {
    giveBack(isClean);
  }
}

export async function* read(
  source: Source,
  split: Split,
  context: ConnectorContext,
  fields?: readonly string[],
): AsyncGenerator<unknown[]> {
  let build: RowBuilder | undefined;
  for await (const { columns, rows, mayHoldJson } of scan(source, split, context, fields)) {
    build ??= rowBuilder(distinctNames(columns));
    const records = rows.map(build);
    if (mayHoldJson) records.forEach((record, i) => noteJsonNulls(record, rows[i]));
    yield records;
  }
}

export async function plan(source: Source, context: ConnectorContext): Promise<Split[]> {
  if (!source.partitioning || source.partitioning.count === 1) return [{}];
  const { column, count } = source.partitioning;
  let { lower, upper } = source.partitioning;
  if (lower === undefined || upper === undefined) {
    const found: unknown[] = [];
    for await (const { rows } of scan(source, 'bounds', context)) found.push(...rows.flat());
    if (found.includes(null)) return [{}];
    const [least, most] = found.map((value) => asBound(value, column));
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
    `the partition column ${excerpt(column)} holds ${excerpt(String(value))}. It must be of numbers, dates or timestamps, and needs lowerBound and upperBound if some are not finite.`,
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
