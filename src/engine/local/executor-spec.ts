import { totalmem } from 'node:os';
import { SparkError } from '../../base/errors';
import { formatBytes, parseMaster, type Settings } from '../../config';
import { type HeapPlan, planHeap } from '../processes/heap-plan';
import type { Environment } from '../thread/messages';

const MB = 2 ** 20;
const MIN_EXECUTOR_BYTES = 32 * MB;

/** How executors are started. Processes started early are of use only to an equal spec. */
export interface ExecutorSpec extends HeapPlan {
  readonly slots: number;
  readonly executorBytes: number;
  readonly env: Environment;
  readonly cwd: string | undefined;
}

export function executorSpec(settings: Settings, driverEnv: Environment): ExecutorSpec {
  const master = parseMaster(settings.get('spark.master'));
  const slots = master.kind === 'local' ? master.slots : 1;
  const executorBytes = settings.get('spark.executor.memory') ?? defaultMemory(slots);
  if (executorBytes < MIN_EXECUTOR_BYTES) {
    throw new SparkError(
      'INVALID_SETTING',
      `spark.executor.memory (--executor-memory) is ${formatBytes(executorBytes)}, ` +
        `but an executor needs at least ${formatBytes(MIN_EXECUTOR_BYTES)}.`,
    );
  }
  // The driver's loaders, debugger and heap size are not meant for executors.
  const own = Object.fromEntries(settings.withPrefix('spark.executorEnv.'));
  const env = { ...driverEnv, NODE_OPTIONS: undefined, ...own };
  const heap = planHeap(executorBytes, settings.get('spark.memory.fraction'));
  return { ...heap, slots, executorBytes, env, cwd: workingFolder() };
}

function defaultMemory(slots: number): number {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.max(256, Math.floor(available / 2 / slots / MB)) * MB;
}

function workingFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}
