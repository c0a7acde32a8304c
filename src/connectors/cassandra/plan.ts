// Cuts a table into splits, on the driver.
import { lookupService } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Host } from 'cassandra-driver';
import { SparkError } from '../../base/errors';
import type { ConnectorContext } from '../connector';
import type { CassandraSource } from './options';
import { scanStatement, type CassandraSplit, type Scan } from './read';
import { columnNamed, layoutOf, markerTypes } from './schema';
import { openSession, type Session } from './session';
import { shareRing, type RingToken, type TokenRange } from './token-ranges';
import { Misfit, valueWriter } from './write-values';

const SPLIT_BYTES = 64 * 2 ** 20;
const NAME_LOOKUP_MS = 1000;

/** By partitioner. No key has the least token. Other partitioners' tokens are not numbers. */
const RINGS: Record<string, { whole: TokenRange; tokenType: Scan['tokenType'] } | undefined> = {
  Murmur3Partitioner: { whole: { from: -(2n ** 63n), to: 2n ** 63n - 1n }, tokenType: 'bigint' },
  RandomPartitioner: { whole: { from: -1n, to: 2n ** 127n }, tokenType: 'varint' },
};

export async function planScan(
  source: CassandraSource,
  context: ConnectorContext,
): Promise<CassandraSplit[]> {
  const session = await openSession(source, context);
  const { columns: all, isVirtual } = await layoutOf(session, source);
  const local = await session.client.execute('SELECT partitioner FROM system.local');
  const ring = isVirtual ? undefined : RINGS[local.first().partitioner.split('.').at(-1)];
  const unbound: Scan = {
    columns: source.select?.map((name) => columnNamed(all, name, source)) ?? all,
    partitionKey: all.filter(({ kind }) => kind === 'partition_key').map(({ name }) => name),
    tokenType: ring?.tokenType,
    params: [],
  };
  const scan = { ...unbound, params: await boundParams(session, source, unbound) };
  if (isVirtual) {
    const node = localNodes(session, source).find((host) => host.isUp())?.address;
    return [{ scan, ranges: [undefined], node }];
  }
  if (!ring) return [{ scan, ranges: [undefined] }];

  const nodes = localNodes(session, source);
  const count =
    source.numPartitions ??
    Math.max(
      source.minPartitions,
      nodes.length,
      Math.ceil((await estimateBytes(session, source, ring.whole)) / SPLIT_BYTES),
    );
  const names = new Map(await Promise.all(nodes.map(namesOf)));
  return shareRing(ring.whole, ringOf(session, source), count).map(({ ranges, hosts }) => ({
    scan,
    ranges,
    hosts: [...new Set(hosts.flatMap((address) => names.get(address) ?? []))],
  }));
}

async function boundParams(session: Session, source: CassandraSource, scan: Scan) {
  if (!source.where) return [];
  const markers = await markerTypes(session, scanStatement(source, scan));
  const types = scan.tokenType ? markers.slice(0, -2) : markers;
  if (types.length !== source.params.length) {
    const problem = `where needs ${types.length} value(s), and params has ${source.params.length}`;
    throw new SparkError('INVALID_ARGUMENT', problem);
  }
  try {
    return types.map((type, i) => valueWriter(type, `params[${i}]`)(source.params[i]));
  } catch (error) {
    throw error instanceof Misfit ? new SparkError('INVALID_ARGUMENT', error.message) : error;
  }
}

function localNodes({ client }: Session, { connection }: CassandraSource): Host[] {
  const { localDataCenter } = connection as { localDataCenter?: string };
  return client.hosts
    .values()
    .filter((host) => (localDataCenter ?? host.datacenter) === host.datacenter);
}

function ringOf(session: Session, source: CassandraSource): RingToken[] {
  const { hosts, metadata } = session.client;
  const local = new Set(localNodes(session, source));
  return hosts
    .values()
    .flatMap((host) => host.tokens ?? [])
    .map((token) => ({
      token: BigInt(token),
      replicas: (metadata.getReplicas(source.keyspace, metadata.newToken(token)) ?? [])
        .filter((host) => local.has(host))
        .map((host) => host.address),
    }));
}

/** Spark may know a machine by its address or by its name. */
async function namesOf({ address }: Host): Promise<[string, string[]]> {
  const ip = address.replace(/:\d+$/, '');
  const lookup = async (): Promise<string[]> => [(await lookupService(ip, 0)).hostname];
  const names = await Promise.race([
    lookup().catch(() => []),
    sleep(NAME_LOOKUP_MS, [], { ref: false }),
  ]);
  return [address, [ip, ...names]];
}

/** One node's estimates for its own ranges, scaled up to the ring. It is 0 for a new table. */
async function estimateBytes({ client }: Session, source: CassandraSource, whole: TokenRange) {
  const rows = await client
    .execute(
      'SELECT range_start, range_end, partitions_count, mean_partition_size FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?',
      [Buffer.from(source.keyspace), Buffer.from(source.table)],
    )
    // Hosted services may hide this table, and the scan is right without it.
    .then(
      (result) => result.rows,
      () => [],
    );
  const ringWidth = Number(whole.to - whole.from);
  let [bytes, width] = [0, 0];
  for (const row of rows) {
    bytes += Number(row.partitions_count) * Number(row.mean_partition_size);
    const span = Number(BigInt(row.range_end) - BigInt(row.range_start));
    width += span > 0 ? span : span + ringWidth;
  }
  return width > 0 ? (bytes * ringWidth) / width : 0;
}
