import { SparkError } from '../base/errors';
import { formatBytes } from '../config';

const MIB = 2 ** 20;
const LEAST_BYTES = 64 * MIB;
// Set for the second process, and removed there so that its own children do not see it.
const RESTARTED = 'SPARK_TS_DRIVER_RESTARTED';

/** The second process must not outlive the first, whose end closes the channel between them. */
function followParent(): void {
  if (!process.connected) return;
  process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  process.channel?.unref();
}

/** Whether this process was started by `restartWithHeap`. Answers once. */
export function claimRestart(): boolean {
  if (process.env[RESTARTED] === undefined) return false;
  delete process.env[RESTARTED];
  followParent();
  return true;
}

/** V8 fixes its heap limit as it starts, so the command runs again. Ends as that run ends. */
export function restartWithHeap(bytes: number): Promise<never> {
  if (bytes < LEAST_BYTES) {
    throw new SparkError(
      'INVALID_SETTING',
      `spark.driver.memory is ${formatBytes(bytes)}, but the driver needs at least ${formatBytes(LEAST_BYTES)}.`,
    );
  }
  const heapFlag = `--max-old-space-size=${Math.floor(bytes / MIB)}`;
  const args = [...process.execArgv, heapFlag, ...process.argv.slice(1)];
  const env = { ...process.env, [RESTARTED]: '1' };
  // From Node 22.15 on, the new run can take this one's place.
  const { execve } = process as { execve?(file: string, args: string[], env: object): never };
  execve?.(process.execPath, [process.execPath, ...args], env);

  const { spawn } = require('node:child_process') as typeof import('node:child_process');
  const child = spawn(process.execPath, args, {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  const onTerminal = (require('node:tty') as typeof import('node:tty')).isatty(0);
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  for (const signal of signals) {
    // A terminal sends its Ctrl-C to both processes itself.
    process.on(signal, () => (signal === 'SIGINT' && onTerminal) || child.kill(signal));
  }
  return new Promise((_, reject) => {
    child.on('error', reject).on('exit', (status, signal) => {
      for (const name of signals) process.removeAllListeners(name);
      if (signal) process.kill(process.pid, signal);
      else process.exit(status);
    });
  });
}
