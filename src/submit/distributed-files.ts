import { cpSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SparkError } from '../base/errors';
import { type GivenSetting, isJvmLibrary, Settings, splitList, usesApache } from '../config';
import { unpack } from './archives';
import { cachedFolder } from '../config/cached-folder';
import { existingPath, isRemote, splitAlias } from '../base/local-paths';

const PATH_LISTS = ['spark.files', 'spark.archives', 'spark.jars'];

/** Checks the local paths in a setting and makes them absolute, since an app may change folder. */
export function withAbsolutePaths(setting: GivenSetting): GivenSetting {
  if (!PATH_LISTS.includes(setting.name)) return setting;
  const entries = splitList(setting.value).map((entry) => {
    // Spark itself expands a pattern such as lib/*.jar.
    if (isRemote(entry) || (isJvmLibrary(entry) && entry.includes('*'))) return entry;
    const [path, alias] = splitAlias(entry);
    const absolute = existingPath(path, `${setting.name} (from ${setting.origin})`);
    return alias === undefined ? absolute : `${absolute}#${alias}`;
  });
  return { ...setting, value: entries.join(',') };
}

async function renamed(entry: string): Promise<string> {
  const [path, alias] = splitAlias(entry);
  if (alias === undefined) return entry;
  const key = [path, alias, statSync(path).ctimeMs];
  const copy = (draft: string) => cpSync(path, join(draft, alias), { recursive: true });
  return join(await cachedFolder('archives', key, copy), alias);
}

function unpacked(entry: string): Promise<string> {
  if (isRemote(entry)) {
    throw new SparkError(
      'BAD_ARCHIVE',
      'With a local master, spark.archives must name local files.',
    );
  }
  const [path, alias = basename(path)] = splitAlias(entry);
  return unpack(path, alias);
}

/**
 * The value of spark.files for a context. The embedded engine knows only files and folders, so it
 * is given the archives unpacked and the aliases as copies. Apache Spark does both itself.
 */
export async function filesForContext(settings: Settings): Promise<string[]> {
  const files = splitList(settings.get('spark.files'));
  if (usesApache(settings)) return files;
  const archives = splitList(settings.get('spark.archives'));
  return Promise.all([...files.map(renamed), ...archives.map(unpacked)]);
}
