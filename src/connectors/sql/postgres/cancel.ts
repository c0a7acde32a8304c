// A server notices that a connection has gone only when it next writes to it.
import { connect, type Socket } from 'node:net';
import type { Client } from 'pg';

const CANCEL_REQUEST = 80_877_102;
const PATIENCE_MS = 5000;

/** Sends the protocol's request, which needs a connection of its own, but no login. */
export function cancelStatement(client: Client): Promise<void> {
  const { processID, secretKey } = client as unknown as Record<string, number>;
  const request = Buffer.alloc(16);
  [16, CANCEL_REQUEST, processID, secretKey].forEach((n, i) => request.writeInt32BE(n | 0, 4 * i));
  // A name may stand for several servers.
  const { remoteAddress = client.host } = client.connection.stream as Socket;
  const socket = client.host.startsWith('/')
    ? connect(`${client.host}/.s.PGSQL.${client.port}`)
    : connect(client.port, remoteAddress);
  socket.setTimeout(PATIENCE_MS, () => socket.destroy()).on('error', () => {});
  socket.resume().write(request);
  return new Promise((resolve) => socket.on('close', () => resolve()));
}

/** For a process that is killed before it can cancel. Servers before 14, and on Windows, refuse. */
export async function watchForLoss(client: Client): Promise<void> {
  await client.query('SET client_connection_check_interval = 1000').catch(() => {});
}
