import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { messageOf, SparkError } from '../base/errors';
import { cachePath, DAY_MS, removeOld } from './cache';

const DRAFT = 'draft-';

/** The kinds of folder in the cache, and how long one is kept after its last use. */
const KEPT_MS = { packages: Infinity, archives: 30 * DAY_MS, bridge: 30 * DAY_MS };

export function digest(data: string | Uint8Array): string {
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  return createHash('sha256').update(data).digest('hex').slice(0, 24);
}

function markUsed(folder: string): void {
  try {
    utimesSync(folder, new Date(), new Date());
  } catch {
    // A cache that is read-only can still be read.
  }
}

function newDraft(parent: string): string {
  try {
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    return realpathSync(mkdtempSync(join(parent, DRAFT)));
  } catch (error) {
    throw new SparkError(
      'CACHE_UNWRITABLE',
      `Cannot write to the cache: ${messageOf(error)}. Set SPARK_TS_CACHE_DIR to a folder that you can write to.`,
    );
  }
}

/**
 * The cache's folder for `key`, filled first if there is none. It is filled under another name and
 * then renamed, so runs at the same time, and runs that are killed, never leave half of one.
 */
export async function cachedFolder(
  kind: keyof typeof KEPT_MS,
  key: unknown,
  fill: (folder: string) => Promise<void> | void,
): Promise<string> {
  const parent = cachePath(kind);
  const folder = join(parent, digest(JSON.stringify(key)));
  if (!existsSync(folder)) {
    const draft = newDraft(parent);
    try {
      removeOld(parent, (name) => (name.startsWith(DRAFT) ? DAY_MS : KEPT_MS[kind]));
      await fill(draft);
      renameSync(draft, folder);
    } catch (error) {
      // Another run may have been quicker.
      if (!existsSync(folder)) throw error;
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  markUsed(folder);
  return realpathSync(folder);
}
