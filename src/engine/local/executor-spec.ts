import { totalmem } from 'node:os';
import { SparkError } from '../../base/errors';
import { formatBytes, parseMaster, type Settings } from '../../config';
import type { Environment } from '../thread/messages';

const MB = 2 ** 20;
const MIN_EXECUTOR_BYTES = 32 * MB;
/** What an idle executor's heap holds, with room to spare. */
const RESERVED_MB = 16;

export interface HeapPlan {
  /** Flags for `node`. */
  readonly flags: readonly string[];
  /** What a task's operators and the cache share. */
  readonly poolBytes: number;
}

/** A large young generation is what makes short-lived records cheap. */
export function planHeap(executorBytes: number, poolFraction: number): HeapPlan {
  const totalMb = Math.floor(executorBytes / MB);
  const semiMb = Math.min(64, 2 ** Math.floor(Math.log2(totalMb / 16)));
  const oldMb = totalMb - 2 * semiMb;
  return {
    flags: [
      `--max-old-space-size=${oldMb}`,
      `--min-semi-space-size=${semiMb}`,
      `--max-semi-space-size=${semiMb}`,
      // In kilobytes: half of the usual limit of the system's stack.
      '--stack-size=4000',
    ],
    poolBytes: Math.floor((oldMb - RESERVED_MB) * MB * poolFraction),
  };
}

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
