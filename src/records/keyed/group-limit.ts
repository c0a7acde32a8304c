import { SparkError } from '../../base/errors';
import type { MemoryPool } from '../memory-pool';
import { preview } from '../value-kind';

const MIN_GROUP_LIMIT = 1024 * 1024;

/** One key's values cannot be split, so they may take the whole pool whoever else holds it. */
export function groupLimit(pool: MemoryPool): number {
  return Math.max(pool.capacity, MIN_GROUP_LIMIT);
}

export function groupTooLarge(key: unknown): SparkError {
  return new SparkError(
    'GROUP_TOO_LARGE',
    `The values of the key ${preview(key)} do not fit in an executor's memory. Reduce them as they ` +
      'come with reduceByKey or aggregateByKey rather than collecting them, or raise ' +
      'spark.executor.memory.',
  );
}
