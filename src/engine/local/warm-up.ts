import type { Settings } from '../../config';
import type { Environment } from '../thread/messages';
import { ExecutorPool } from './executor-pool';
import { type ExecutorSpec, executorSpec } from './executor-spec';

let warm: ExecutorPool | undefined;
let cooling: Promise<unknown> = Promise.resolve();

/** Starts executors before the app has said what it wants, in the hope that they will fit. */
export function warmUpExecutors(settings: Settings, env: Environment): void {
  try {
    warm = takePool(executorSpec(settings, env));
  } catch {
    // Bad settings are reported when the context starts with them.
  }
}

export function takePool(spec: ExecutorSpec): ExecutorPool {
  const fits = warm && JSON.stringify(warm.spec) === JSON.stringify(spec);
  if (!fits) void coolDownExecutors();
  const pool = warm ?? new ExecutorPool(spec);
  warm = undefined;
  return pool;
}

/** Resolves when the executors that nothing adopted are gone. */
export async function coolDownExecutors(): Promise<void> {
  cooling = Promise.all([cooling, warm?.stop()]);
  warm = undefined;
  await cooling;
}
