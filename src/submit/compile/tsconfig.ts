import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type * as TypeScript from 'typescript';
import { ancestors } from '../../base/manifest';

export function findTsconfig(file: string): string | undefined {
  return [...ancestors(dirname(file))]
    .map((folder) => join(folder, 'tsconfig.json'))
    .find(existsSync);
}

/** Loads the TypeScript compiler, which is slow. */
export function parseTsconfig(tsconfig: string): TypeScript.ParsedCommandLine {
  const ts = require('typescript') as typeof TypeScript;
  const source = ts.readJsonConfigFile(tsconfig, ts.sys.readFile);
  return ts.parseJsonSourceFileConfigFileContent(
    source,
    ts.sys,
    dirname(tsconfig),
    undefined,
    tsconfig,
  );
}

/** A quick look that spares most apps `parseTsconfig`. */
export function mentions(tsconfig: string | undefined, pattern: RegExp): tsconfig is string {
  return tsconfig !== undefined && pattern.test(readFileSync(tsconfig, 'utf8'));
}
