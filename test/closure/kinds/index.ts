import { inspect } from 'node:util';
import type { SparkContext } from 'spark-ts';
import { classes } from './classes.js';
import { functions } from './functions.js';
import { imports } from './imports.js';
import type { Kind, Kinds } from './kind.js';
import { values } from './values.js';

export { needingPreparation } from './classes.js';

export const kinds: Kinds = { ...functions, ...classes, ...values, ...imports };

const show = (value: unknown): string => inspect(value, { depth: 8, maxArrayLength: 300 });

/** What a function gives on an executor, and then on the driver. */
export async function bothOutcomes(sc: SparkContext, kind: Kind): Promise<[string, string]> {
  const fn = kind();
  const rdd = sc.parallelize([3], 1).mapAsync(async (n) => show(await fn(n)));
  return [rdd.first(), show(await fn(3))];
}
