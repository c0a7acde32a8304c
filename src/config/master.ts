import { SparkError } from '../base/errors';
import type { Settings } from './settings';

export type Master =
  { kind: 'local'; slots: number; maxAttempts: number | undefined } | { kind: 'cluster' };

const LOCAL = /^local(?:\[\s*(\*|0*[1-9]\d*)\s*(?:,\s*(0*[1-9]\d*)\s*)?\])?$/;
const CLUSTER = /^(yarn|(spark|k8s|mesos):\/\/\S+|local-cluster\[(\s*\d+\s*,){2}\s*\d+\s*\])$/;

export function parseMaster(master: string, origin?: string): Master {
  if (CLUSTER.test(master)) return { kind: 'cluster' };
  const match = LOCAL.exec(master);
  if (!match) {
    throw new SparkError(
      'UNKNOWN_MASTER',
      `Unknown master '${master}'${origin === undefined ? '' : ` (spark.master, from ${origin})`}. ` +
        'Use local, local[N] with N from 1 up, local[*], local[N,F], spark://HOST:PORT, yarn or k8s://HOST:PORT.',
    );
  }
  const [, cores = '1', attempts] = match;
  const slots =
    cores === '*'
      ? (require('node:os') as typeof import('node:os')).availableParallelism()
      : Number(cores);
  return { kind: 'local', slots, maxAttempts: attempts ? Number(attempts) : undefined };
}

/** Whether a real Apache Spark runs the jobs, rather than the embedded engine. */
export function usesApache(settings: Settings): boolean {
  return (
    parseMaster(settings.get('spark.master')).kind === 'cluster' ||
    settings.get('spark.engine') === 'apache'
  );
}
