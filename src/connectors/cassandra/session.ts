// A connection to a cluster, and what is done when its requests fail.
import type { Client } from 'cassandra-driver';
import { pause, reasonOf } from '../../io/remote/retries';
import type { ConnectorContext } from '../connector';
import type { CassandraTable } from './options';

export type Driver = typeof import('cassandra-driver');

export interface Session {
  readonly driver: Driver;
  readonly client: Client;
}

/** The driver decodes a map into this, which tells if two of its keys became one. */
export class DecodedMap extends Map<unknown, unknown> {
  entriesGiven = 0;

  override set(key: unknown, value: unknown): this {
    this.entriesGiven++;
    return super.set(key, value);
  }
}

/** The driver's default waits longer each time, and may sleep through a node's return. */
const RECONNECT_MS = 500;

export function openSession(
  { connection }: CassandraTable,
  context: ConnectorContext,
): Promise<Session> {
  const driver = context.driver<Driver>();
  const connect = async (): Promise<Session> => {
    const reconnection = new driver.policies.reconnection.ConstantReconnectionPolicy(RECONNECT_MS);
    const client = new driver.Client({
      applicationName: 'spark-ts',
      ...connection,
      policies: { reconnection },
      encoding: { map: DecodedMap, useBigIntAsLong: true, useBigIntAsVarint: true },
    });
    await client.connect().catch((error: Error) => {
      error.message = explain(error);
      throw error;
    });
    return { driver, client };
  };
  const key = `cassandra ${JSON.stringify(connection)}`;
  return context.keep(key, connect, ({ client }) => client.shutdown());
}

/** Repeats a request that is safe to repeat, while the cluster is away or overloaded. */
export async function patiently<T>(context: ConnectorContext, send: () => Promise<T>): Promise<T> {
  let deadline: number | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      return await send();
    } catch (error) {
      if (!mayPass(error)) throw error;
      const patience = context.settings.get('spark.files.timeout');
      deadline ??= performance.now() + patience;
      if (performance.now() >= deadline) {
        const waited = `It was tried for ${patience / 1000} s, which spark.files.timeout sets`;
        throw new Error(`${explain(error)}. ${waited}`, { cause: error });
      }
      await pause(Math.min(attempt, 4));
      context.signal.throwIfAborted();
    }
  }
}

/** The protocol's unavailable, overloaded, bootstrapping, write timeout and read timeout. */
const PASSING_CODES = [0x1000, 0x1001, 0x1002, 0x1100, 0x1200];

interface DriverError extends Error {
  readonly code?: unknown;
  readonly isSocketError?: boolean;
  /** By host. */
  readonly innerErrors?: Record<string, Error | string> | null;
}

function mayPass(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { name, code, isSocketError, innerErrors } = error as DriverError;
  if (name === 'NoHostAvailableError')
    return !Object.values(innerErrors ?? {}).some(
      (inner) => (inner as Error).name === 'AuthenticationError',
    );
  if (name === 'ResponseError') return PASSING_CODES.includes(code as number);
  return isSocketError === true || /^(OperationTimedOut|BusyConnection)Error$/.test(name);
}

/** Whether the server understood a request and will not have it. */
export function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === 'ResponseError' && !mayPass(error);
}

const HOSTS_SHOWN = 3;

/** The driver's own message tells the reader to look into a field of the error. */
function explain(error: unknown): string {
  const hosts = Object.entries((error as DriverError | undefined)?.innerErrors ?? {});
  if (hosts.length === 0) return reasonOf(error);
  const reasons = hosts.slice(0, HOSTS_SHOWN).map(([host, why]) => `${host}: ${reasonOf(why)}`);
  return `no node could be used (${reasons.join('; ')})`;
}
