import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { messageOf } from '../../base/errors';
import { log } from '../../base/log';
import { packageFile } from '../../base/package-files';
import { restRoutes } from '../rest/routes';
import { safeJson } from '../safe-json';
import type { StatusStore } from '../status/store';
import { pageRoutes } from '../views/routes';
import type { Access } from './access';
import { HttpError } from './http-error';
import { type Controls, dispatch } from './routes';

const ROUTES = { ...restRoutes, ...pageRoutes };

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/app.js', { name: 'app.js', type: 'text/javascript' }],
  ['/app.css', { name: 'app.css', type: 'text/css' }],
]);

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string | Buffer;
  readonly headers?: Record<string, string>;
}

/** Gives a function that speaks HTTP on a connection. Nothing that it does can throw. */
export function httpAcceptor(
  access: Access,
  store: StatusStore,
  controls: Controls,
): (socket: Socket) => void {
  async function answer(request: IncomingMessage): Promise<Reply> {
    const [, fullPath, query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') as RegExpExecArray;
    const path = access.admit(request, fullPath);
    const method = request.method === 'HEAD' ? 'GET' : (request.method as string);
    // The pages use relative addresses, which need the slash after a token.
    if (path === '') return { ...text(302, ''), headers: { Location: `${fullPath}/` } };
    const file = method === 'GET' && FILES.get(path);
    if (file) {
      const body = await readFile(packageFile('dist', 'ui', file.name));
      return { status: 200, type: file.type, body };
    }
    const value = await dispatch(ROUTES, { method, path, query }, store, controls);
    return { status: 200, type: 'application/json', body: safeJson(value) };
  }

  const server = createServer((request, response) => {
    void answer(request)
      .catch(refusal)
      .then(({ status, type, body, headers }) => {
        const contentType = { 'Content-Type': `${type}; charset=utf-8` };
        response.writeHead(status, { ...HEADERS, ...contentType, ...headers }).end(body);
      })
      .catch(() => response.destroy());
  });
  return (socket) => void server.emit('connection', socket);
}

function text(status: number, body: string): Reply {
  return { status, type: 'text/plain', body };
}

function refusal(error: unknown): Reply {
  if (error instanceof HttpError) return text(error.status, `${error.message}\n`);
  log('WARN', `The web UI failed to answer a request: ${messageOf(error)}`);
  return text(500, "The UI failed to answer. The driver's stderr says why.\n");
}
