// Matches a request to its handler, and reads its parameters.
import type { Profile } from '../status/events';
import type { StatusStore } from '../status/store';
import { HttpError } from './http-error';

/** What the UI may do to a running application. A history has none of it. */
export interface Controls {
  readonly cancel?: (jobId: number) => void;
  readonly profile?: (stageId: number, durationMs: number) => Promise<Profile>;
}

/** Handlers by method and path, such as `GET /jobs/:job`. */
export type Routes = Readonly<Record<string, (request: Request) => unknown>>;

export class Request {
  constructor(
    readonly store: StatusStore,
    readonly controls: Controls,
    /** Those of the path and of the query. */
    private readonly parameters: URLSearchParams,
  ) {}

  text(name: string): string | undefined {
    return this.parameters.get(name) ?? undefined;
  }

  integer(name: string, fallback?: number, min = 0, max = Number.MAX_SAFE_INTEGER): number {
    const text = this.text(name);
    if (text === undefined && fallback !== undefined) return fallback;
    if (/^-?\d+$/.test(text ?? '') && Number(text) >= min && Number(text) <= max) {
      return Number(text);
    }
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} up` : `${min} to ${max}`;
    throw badParameter(name, `a whole number from ${range}`);
  }

  /** Every value given for `name`, in the case in which `allowed` has it. */
  choices<Choice extends string>(name: string, allowed: readonly Choice[]): Choice[] {
    return this.parameters.getAll(name).map((text) => {
      const choice = allowed.find((known) => known.toLowerCase() === text.toLowerCase());
      if (choice === undefined) throw badParameter(name, `one of ${allowed.join(', ')}`);
      return choice;
    });
  }

  flag(name: string, fallback: boolean): boolean {
    const [choice] = this.choices(name, ['true', 'false']);
    return choice === undefined ? fallback : choice === 'true';
  }

  /** A test for the statuses that the request asks for: all of them if it names none. */
  statusFilter(allowed: readonly string[], name = 'status'): (status: string) => boolean {
    const wanted = this.choices(name, allowed);
    return (status) => wanted.length === 0 || wanted.includes(status);
  }
}

export function badParameter(name: string, expected: string): HttpError {
  return new HttpError(400, `The parameter ${name} must be ${expected}.`);
}

export function dispatch(
  routes: Routes,
  { method, path, query }: { method: string; path: string; query: string },
  store: StatusStore,
  controls: Controls,
): unknown {
  const given = path.replace(/\/$/, '').split('/');
  for (const [route, handle] of Object.entries(routes)) {
    const [routeMethod, pattern] = route.split(' ');
    const parts = pattern.split('/');
    const fits = (part: string, at: number): boolean => part[0] === ':' || part === given[at];
    if (parts.length !== given.length || !parts.every(fits)) continue;
    if (method !== routeMethod) throw new HttpError(405, `This route takes a ${routeMethod}.`);
    const parameters = new URLSearchParams(query);
    parts.forEach((part, at) => part[0] === ':' && parameters.set(part.slice(1), given[at]));
    return handle(new Request(store, controls, parameters));
  }
  throw new HttpError(404, 'There is no such page.');
}
