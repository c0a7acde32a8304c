// Lends the connections that a process keeps to one server.
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../base/errors';
import { pause } from '../../io/remote/retries';
import type { ConnectorContext } from '../connector';
import type { Dialect, Session } from './dialect';
import { mysql } from './mysql/dialect';
import { postgres } from './postgres/dialect';
import type { Login } from './specs';

/** A server has few connections to give, and a firewall forgets one that is silent for long. */
const IDLE_MS = 10_000;
/** How long a process that is ending waits for a server to hear that it should stop. */
const CANCEL_MS = 2000;
const PASSING = new Set(['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'EAI_AGAIN']);

export function dialectOf({ dialect }: Login): Dialect {
  return { postgres, mysql }[dialect];
}

class IdleSessions {
  private readonly idle = new Map<Session, { since: number; timer: NodeJS.Timeout }>();
  private readonly dropping = new Set<Promise<void>>();

  add(session: Session): void {
    const timer = setTimeout(() => void this.end(session), IDLE_MS).unref();
    this.idle.set(session, { since: performance.now(), timer });
  }

  /** One that still answers. A blocked process runs no timers, so their age is checked here too. */
  async take(): Promise<Session | undefined> {
    for (const [session, { since }] of this.idle) {
      this.remove(session);
      const recent = performance.now() - since < IDLE_MS;
      if (recent && (await session.run('SELECT 1').catch(() => false))) return session;
      await session.end();
    }
    return undefined;
  }

  drop(session: Session): void {
    const dropped: Promise<void> = session.destroy().then(() => void this.dropping.delete(dropped));
    this.dropping.add(dropped);
  }

  async close(): Promise<void> {
    await Promise.all([...this.idle.keys()].map((session) => this.end(session)));
    await Promise.race([Promise.all(this.dropping), sleep(CANCEL_MS, undefined, { ref: false })]);
  }

  private remove(session: Session): void {
    clearTimeout(this.idle.get(session)?.timer);
    this.idle.delete(session);
  }

  private end(session: Session): Promise<void> {
    this.remove(session);
    return session.end();
  }
}

async function connect(login: Login, context: ConnectorContext): Promise<Session> {
  const dialect = dialectOf(login);
  for (let attempt = 1; ; attempt++) {
    try {
      return await dialect.connect(login, context);
    } catch (error) {
      const passing = PASSING.has(errorCode(error) ?? '') || dialect.isBusy(error);
      if (!passing || attempt >= context.settings.get('spark.files.maxAttempts')) throw error;
    }
    await pause(attempt);
    context.signal.throwIfAborted();
  }
}

export interface Loan {
  readonly session: Session;
  /** A session that is not known to be outside any statement or transaction is dropped. */
  giveBack(isClean: boolean): void;
}

export async function borrow(login: Login, context: ConnectorContext): Promise<Loan> {
  const { signal } = context;
  const sessions = await context.keep(
    `sql ${JSON.stringify(login)}`,
    () => new IdleSessions(),
    (kept) => kept.close(),
  );
  const session = (await sessions.take()) ?? (await connect(login, context));
  const drop = (): void => sessions.drop(session);
  if (signal.aborted) drop();
  signal.throwIfAborted();
  signal.addEventListener('abort', drop);
  const giveBack = (isClean: boolean): void => {
    signal.removeEventListener('abort', drop);
    if (isClean && !signal.aborted) sessions.add(session);
    else drop();
  };
  return { session, giveBack };
}

export async function withSession<T>(
  login: Login,
  context: ConnectorContext,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { session, giveBack } = await borrow(login, context);
  let isClean = false;
  try {
    const result = await work(session);
    isClean = true;
    return result;
  } finally {
    giveBack(isClean);
  }
}
