import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SparkError } from './errors';

/** Whether an entry names something that is not on this machine, such as hdfs://… */
export function isRemote(entry: string): boolean {
  return /^(?!file:)([a-z][a-z\d+.-]+:\/\/|local:\/)/i.test(entry);
}

/** The absolute path of an entry, which must exist. `what` is its place, such as "--files". */
export function existingPath(entry: string, what: string): string {
  const path = entry.startsWith('file://')
    ? fileURLToPath(entry)
    : resolve(entry.replace(/^file:/, ''));
  if (existsSync(path)) return path;
  throw new SparkError('PATH_NOT_FOUND', `${what} names ${path}, which does not exist.`);
}

/** Splits "data.tgz#name", Spark's way to rename what it distributes. */
export function splitAlias(entry: string): [path: string, alias: string | undefined] {
  const match = existsSync(entry) ? null : /^(.+)#([^#/\\]+)$/.exec(entry);
  return match && !/^\.\.?$/.test(match[2]) ? [match[1], match[2]] : [entry, undefined];
}

/** A path as the user would type it: relative if it lies below the working folder. */
export function displayPath(path: string): string {
  const below = relative(process.cwd(), path);
  return below.startsWith('..') ? path : below;
}
