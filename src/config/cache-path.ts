import { join, resolve } from 'node:path';

/** A path in the user's cache, where everything can be made again. It may not exist yet. */
export function cachePath(...segments: string[]): string {
  const { SPARK_TS_CACHE_DIR, XDG_CACHE_HOME, HOME } = process.env;
  if (SPARK_TS_CACHE_DIR) return resolve(SPARK_TS_CACHE_DIR, ...segments);
  const home = () => HOME || (require('node:os') as typeof import('node:os')).homedir();
  return resolve(XDG_CACHE_HOME || join(home(), '.cache'), 'spark-ts', ...segments);
}
