import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const DAY_MS = 86_400_000;

/** A path in the user's cache, where everything can be made again. It may not exist yet. */
export function cachePath(...segments: string[]): string {
  const { SPARK_TS_CACHE_DIR, XDG_CACHE_HOME, HOME } = process.env;
  if (SPARK_TS_CACHE_DIR) return resolve(SPARK_TS_CACHE_DIR, ...segments);
  const home = () => HOME || (require('node:os') as typeof import('node:os')).homedir();
  return resolve(XDG_CACHE_HOME || join(home(), '.cache'), 'spark-ts', ...segments);
}

/** Removes the entries of a cache folder that have not changed for as long as `keptMs` says. */
export function removeOld(folder: string, keptMs: (name: string) => number): void {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    const changedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - changedAt > keptMs(name)) rmSync(path, { recursive: true, force: true });
  }
}

/** This hash spares loading node:crypto. Two keys may share a file, so readers check the contents. */
function fileOf(kind: string, key: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return cachePath(kind, (hash >>> 0).toString(16));
}

/** These files hold code, so one that another user wrote does not count. */
export function readCacheFile(kind: string, key: string): Buffer | undefined {
  try {
    const file = fileOf(kind, key);
    return statSync(file).uid === (process.getuid?.() ?? 0) ? readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps what `make` gives for a week, if anything and if it can. */
export function writeCacheFile(
  kind: string,
  key: string,
  make: () => string | Buffer | undefined,
): void {
  try {
    const file = fileOf(kind, key);
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    const contents = make();
    if (contents === undefined) return;
    removeOld(dirname(file), () => 7 * DAY_MS);
    const draft = `${file}.${process.pid}.${Math.random()}`;
    writeFileSync(draft, contents, { mode: 0o600, flag: 'wx' });
    renameSync(draft, file);
  } catch {
    // The next run is only slower.
  }
}
