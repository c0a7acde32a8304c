import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { log } from '../base/log';
import { packageFile } from '../base/package-files';
import { checkSetting } from './check';
import { type GivenSetting, readProperties } from './properties';

let current: [string, string][] | undefined;

/** The entries of spark-defaults.conf, if there is one. */
export function readDefaults(): GivenSetting[] {
  const file = join(process.env.SPARK_CONF_DIR || packageFile('conf'), 'spark-defaults.conf');
  return existsSync(file) ? readProperties(file) : [];
}

/** Keeps the last entry of each name, and checks it. */
export function mergeSettings(given: readonly GivenSetting[]): GivenSetting[] {
  const latest = new Map(given.map((entry) => [entry.name, entry]));
  return [...latest.values()].filter(({ name, value, origin }) => {
    checkSetting(name, value, origin);
    if (name.startsWith('spark.')) return true;
    log('WARN', `Ignoring ${name} (from ${origin}): the name of a setting starts with "spark.".`);
    return false;
  });
}

export function setLaunchSettings(entries: [string, string][]): void {
  current = entries;
}

/** What a context starts from: a launcher's flags over the defaults file, or that file alone. */
export function launchSettings(): [string, string][] {
  current ??= mergeSettings(readDefaults()).map(({ name, value }) => [name, value]);
  return current.map(([name, value]) => [name, value]);
}
