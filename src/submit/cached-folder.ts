import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { messageOf, SparkError } from '../base/errors';
import { cachePath } from '../config';

const DAY_MS = 86_400_000;
const DRAFT = 'draft-';

/** The kinds of folder in the cache, and how long one is kept after its last use. */
const KEPT_MS = { packages: Infinity, archives: 30 * DAY_MS };

export function digest(data: string | Uint8Array): string {
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  return createHash('sha256').update(data).digest('hex').slice(0, 24);
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

export function removeUnused(parent: string, keptMs: number): void {
  for (const name of readdirSync(parent)) {
    const usedAt = statSync(join(parent, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - usedAt > (name.startsWith(DRAFT) ? DAY_MS : keptMs))
      remove(join(parent, name));
  }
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
      removeUnused(parent, KEPT_MS[kind]);
      await fill(draft);
      renameSync(draft, folder);
    } catch (error) {
      // Another run may have been quicker.
      if (!existsSync(folder)) throw error;
    } finally {
      remove(draft);
    }
  }
  markUsed(folder);
  return realpathSync(folder);
}
