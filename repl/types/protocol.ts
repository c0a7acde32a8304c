import type { Entry, Problem } from '../entry/entry';

export interface Analysis {
  problems: Problem[];
  /** The printed type of each variable and function declared, and of the result by its name. */
  types: Map<string, string>;
}

export interface Documentation {
  signature: string;
  text: string;
  tags: { name: string; text: string }[];
}

/** Where the declarations of spark-ts, of added packages and of Node are, as in tsconfig.json. */
export interface TypeLocations {
  paths: Record<string, string[]>;
  typeRoots: string[];
}

/** What the type thread does. It answers calls in the order they were made. */
export interface TypeService {
  /** Checks an entry, whose last expression is to be called `resultName`. */
  check(entry: Entry, resultName: string): Analysis;
  /** Makes the names of the entry checked last visible to later ones. */
  commit(withResult: boolean): void;
  /** The names that can stand at the end of `source`, where a word may have been begun. */
  complete(source: string): string[];
  document(expression: string): Documentation | undefined;
  locate(locations: TypeLocations): void;
  reset(): void;
}

export interface Request {
  id: number;
  method: keyof TypeService;
  args: unknown[];
}

/** No value means that the call failed, which costs the entry its types and nothing else. */
export interface Response {
  id: number;
  value?: unknown;
}
