import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { messageOf } from '../../base/errors';
import { log } from '../../base/log';
import type { Settings } from '../../config';
import type { StatusStore } from '../status/store';
import { Access } from './access';
import type { Controls } from './routes';

const LAST_PORT = 65535;

/** Gives the UI's URL. If it cannot start, the app goes on without it. */
export function startUi(
  settings: Settings,
  store: StatusStore,
  controls: Controls,
): Promise<string | undefined> {
  return listen(settings, store, controls).then(
    (url) => {
      log('INFO', `The web UI is at ${new URL(url).origin}`);
      return url;
    },
    (error: unknown) => void log('WARN', `The app runs without its web UI: ${messageOf(error)}`),
  );
}

/** Takes a port now, and loads HTTP and the routes only when somebody connects. */
export async function listen(
  settings: Settings,
  store: StatusStore,
  controls: Controls,
): Promise<string> {
  const access = new Access(settings);
  let accept: ((socket: Socket) => void) | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    const { httpAcceptor } = require('./http') as typeof import('./http');
    (accept ??= httpAcceptor(access, store, controls))(socket);
  });
  await bind(server, settings);
  server.on('error', (error) => log('WARN', `The web UI failed: ${messageOf(error)}`));
  return access.urlAt((server.address() as AddressInfo).port);
}

async function bind(server: Server, settings: Settings): Promise<void> {
  const host = settings.get('spark.ui.bindAddress');
  const first = settings.get('spark.ui.port');
  const last = Math.min(first + settings.get('spark.port.maxRetries'), LAST_PORT);
  for (let port = first; port <= last; port++) {
    const error = await new Promise<NodeJS.ErrnoException | void>((resolve) => {
      server.removeAllListeners('error').removeAllListeners('listening');
      server.once('error', resolve).listen({ host, port, exclusive: true }, resolve);
    });
    if (!error) return;
    if (error.code !== 'EADDRINUSE') {
      throw new Error(`${error.message}. Check spark.ui.bindAddress and spark.ui.port.`);
    }
  }
  const busy = first === last ? `port ${first} is` : `ports ${first} to ${last} are`;
  throw new Error(`${busy} busy. Set spark.ui.port to another, or to 0 for any that is free.`);
}
