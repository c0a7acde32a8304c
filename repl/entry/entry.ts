/** Text that is compiled, checked and run as one piece. */
export interface Entry {
  source: string;
  /** Where a loaded entry begins. A typed one has none, and counts its lines from 1. */
  origin?: { file: string; line: number };
}

/** A place in an entry's text, and what is wrong there. */
export interface Problem {
  message: string;
  start: number;
  length: number;
}

export type BindingKind = 'const' | 'let' | 'var' | 'function' | 'class' | 'enum' | 'import';

export interface Import {
  specifier: string;
  /** `member` is absent for the whole namespace. */
  names: { local: string; member?: string }[];
}

/** An entry as JavaScript. `code` is an `EntryFunction`. */
export interface CompiledEntry {
  code: string;
  sourceMap: () => object;
  imports: Import[];
  declared: Map<string, BindingKind>;
  /** Interfaces and type aliases, which the script knows nothing of, each with its keyword. */
  declaredTypes: Map<string, string>;
  /** The names of the shell's scope that it mentions, and those of them that it assigns to. */
  used: Set<string>;
  assigned: Set<string>;
  /** The variable that its last expression assigns to, as in `n += 1`. */
  updated: string | undefined;
}

export type Compilation =
  | { kind: 'compiled'; compiled: CompiledEntry }
  /** `incomplete` says that more lines could put it right. */
  | { kind: 'error'; problem: Problem; incomplete: boolean };

export function wordsOf(text: string): Set<string> {
  return new Set(text.match(/[\p{ID_Continue}$]+/gu));
}
