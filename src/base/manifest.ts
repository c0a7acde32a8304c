import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, SparkError } from './errors';

export const LIBRARY = 'spark-ts';

type Versions = Record<string, string>;

/** The parts of a package.json that matter here. */
interface Manifest {
  name?: string;
  type?: string;
  exports?: unknown;
  dependencies?: Versions;
  optionalDependencies?: Versions;
  peerDependencies?: Versions;
}

export function readManifest(folder: string): Manifest {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new SparkError('BAD_PACKAGE', `${folder} is not an npm package: ${messageOf(error)}`);
  }
}

/** "lodash" of "lodash/fp" or "lodash@4", and "@scope/name" of "@scope/name/part". */
export function packageName(specifier: string): string {
  return /^(@[^/]+\/)?[^/@]*/.exec(specifier)?.[0] ?? specifier;
}

/** A folder and those above it, nearest first. */
export function* ancestors(folder: string): Generator<string> {
  for (; dirname(folder) !== folder; folder = dirname(folder)) yield folder;
  yield folder;
}

/** The real folder of the package that Node finds under `name` for code in `from`. */
export function findPackage(name: string, from: string): string | undefined {
  for (const folder of ancestors(from)) {
    const candidate = join(folder, 'node_modules', name);
    if (existsSync(candidate)) return realpathSync(candidate);
  }
  return undefined;
}
