// How the pages talk to the application, and to the address bar.
import { useEffect, useState } from 'preact/hooks';
import type { AppView } from '../views/routes';

const POLL_MS = 1000;
/** The engine shares its thread with the server, so a slow reply is asked for less often. */
const REST_PER_MS_OF_REPLY = 10;

export interface Loaded {
  readonly path?: string;
  readonly app?: AppView;
  readonly view?: unknown;
  readonly refusal?: string;
  readonly offline?: boolean;
}

/** What follows the `#`, such as `/stages/3?sort=gc`. The server has a reply for each under ui/. */
function currentRoute(): string {
  return /^#\/\w/.test(location.hash) ? location.hash.slice(1) : '/jobs';
}

export function pathOf(route: string): string {
  return route.split('?')[0];
}

export function useRoute(): string {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => addEventListener('hashchange', () => setRoute(currentRoute())), []);
  return route;
}

export function parameter(name: string): string | undefined {
  return new URLSearchParams(currentRoute().split('?')[1]).get(name) ?? undefined;
}

/** A link to this page with other parameters. */
export function linkWith(changes: Record<string, string | number | boolean | undefined>): string {
  const [path, query] = currentRoute().split('?');
  const parameters = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) parameters.delete(name);
    else parameters.set(name, String(value));
  }
  return `#${path}?${parameters}`;
}

/** The route's data, kept fresh. What was last seen stays when the application has gone. */
export function useLiveData(route: string): Loaded {
  const [loaded, setLoaded] = useState<Loaded>({});
  useEffect(() => {
    const path = pathOf(route);
    const leaving = new AbortController();
    let timer: ReturnType<typeof setTimeout>;
    async function poll(): Promise<void> {
      const started = Date.now();
      try {
        const reply = await fetch(`ui${route}`, { signal: leaving.signal });
        const next: Loaded = reply.ok ? await reply.json() : { refusal: await reply.text() };
        setLoaded(({ app }) => ({ app, path, ...next }));
        if (next.app && next.app.state !== 'live') return;
      } catch {
        if (leaving.signal.aborted) return;
        setLoaded((last) => ({ ...last, offline: true }));
      }
      const wait = (): void => {
        const rest = Math.min(Math.max(POLL_MS, took * REST_PER_MS_OF_REPLY), 5 * POLL_MS);
        timer = setTimeout(() => (document.hidden ? wait() : poll()), rest);
      };
      const took = Date.now() - started;
      if (!leaving.signal.aborted) wait();
    }
    void poll();
    return () => {
      leaving.abort();
      clearTimeout(timer);
    };
  }, [route]);
  return loaded;
}

/** Gives the server's words if it refuses. */
export async function post(route: string): Promise<string | undefined> {
  try {
    const reply = await fetch(`ui${route}`, { method: 'POST' });
    return reply.ok ? undefined : await reply.text();
  } catch {
    return 'The application does not answer.';
  }
}
