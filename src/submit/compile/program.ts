import type { Libraries } from '../libraries/libraries';
import type { Installation } from '../libraries/search';

/**
 * A source file and the user's files that it imports, as one piece of code. The code holds no
 * absolute path, so it runs wherever `entry` is said to be.
 */
export interface Program {
  entry: string;
  /** The body of a function of `require`, `module`, `exports` and `__host`. */
  code: string;
  /** JSON, with sources relative to the folder of `entry`. */
  sourceMap: string;
  strict: boolean;
  /** The file behind each name that the code passes to `require`. */
  packages: Record<string, string>;
  /** Those names whose module has top-level await, which `require` cannot load. */
  asyncPackages: string[];
}

/** What a program's code knows as `__host`. */
export interface Host {
  /** The `import.meta` of a file, which is named relative to the entry's folder. */
  meta(file: string): { url: string; filename: string; dirname: string; main: boolean };
  requireFor(file: string): NodeJS.Require;
  metaResolveFor(file: string): (specifier: string) => string;
  exported(namespace: Record<string, unknown>): void;
}

export interface CompileRequest {
  entry: string;
  /** What the shell imports from beside `entry`, which then need not exist. */
  specifier?: string;
  /** The libraries' source files by name. */
  sources: [name: string, file: string][];
  installations: Installation[];
  /** Whether the caller can wait for top-level await. */
  async: boolean;
  /** The oldest Node that must run the code. */
  nodeVersion: string;
}

export interface Compilation {
  program: Program;
  /** The user's files that went in. */
  inputs: string[];
  /** Their relative imports as absolute paths, before an ending was added or a link followed. */
  importedPaths: string[];
  /** Whether those files, and the configuration above them, alone decide the result. */
  selfContained: boolean;
}

export function compileRequest(entry: string, libraries: Libraries): CompileRequest {
  const { sources, installations } = libraries;
  return {
    entry,
    sources: [...sources],
    installations,
    async: true,
    nodeVersion: process.versions.node,
  };
}
