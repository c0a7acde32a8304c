import type { SparkContext } from 'spark-ts';

/** One way to write a workload. All spellings of a workload give the same answer. */
export type Spelling = (sc: SparkContext, path: string) => number | string;

/** Keyed results as one line, whatever their order. */
export function listed(rows: Iterable<readonly unknown[]>): string {
  return Array.from(rows, (row) => row.flat().join(':'))
    .sort()
    .join();
}
