import { join, resolve } from 'node:path';

/** A path in the user's cache, where everything can be made again. It may not exist yet. */
export function cachePath(...segments: string[]): string {
  const { SPARK_TS_CACHE_DIR, XDG_CACHE_HOME, HOME } = process.env;
  if (SPARK_TS_CACHE_DIR) return resolve(SPARK_TS_CACHE_DIR, ...segments);
  const home = () => HOME || (require('node:os') as typeof import('node:os')).homedir();
  return resolve(XDG_CACHE_HOME || join(home(), '.cache'), 'spark-ts', ...segments);
}

/** A file name for `key` that spares loading node:crypto. Two keys may share one. */
export function cacheName(key: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16);
}
