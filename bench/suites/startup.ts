import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { projectRoot, sparkSubmit } from '../harness/commands';
import { cleanEnv, measure, median, repeat } from '../harness/measure';
import { inTemporaryFolder } from '../harness/probe';
import type { Options } from '../harness/race';
import { printTable, times } from '../harness/report';

export async function startup({ runs }: Options): Promise<void> {
  const samples = await repeat(7 * runs, async () => ({
    bare: 1000 * (await measure([process.execPath, '-e', '0'])).seconds,
    app: 1000 * (await measure(sparkSubmit('one-job.ts', [], []))).seconds,
    prompt: await inShell(async (shell) => shell.msUntil(/spark> /)),
  }));
  const [bare, app, prompt] = (['bare', 'app', 'prompt'] as const).map((key) =>
    median(samples.map((s) => s[key])),
  );
  const entries = await inShell(async (shell) => {
    // :type waits for the type checker, so every entry after it is checked.
    await shell.msUntil(/SparkContext/, ':type sc');
    const durations: number[] = [];
    for (let n = 0; n < 505; n++) {
      durations.push(
        await shell.msUntil(new RegExp(`x${n}: \\w+ = ${n + 1}`), `const x${n} = ${n} + 1`),
      );
    }
    return durations;
  });
  const around = (entry: number): number => median(entries.slice(entry - 5, entry + 5));
  printTable(
    'Start-up and the shell',
    ['Measure', 'ms', 'Over bare Node'],
    [
      ['`node -e 0`', bare, ''],
      ['A one-job app, start to exit', app, times(app / bare)],
      ["The shell's prompt", prompt, times(prompt / bare)],
      ['The 10th entry, with its type', around(10), ''],
      ['The 500th entry', around(500), ''],
    ],
  );
}

interface Shell {
  /** Types `entry`, if there is one, and waits for the screen to match. */
  msUntil(pattern: RegExp, entry?: string): Promise<number>;
}

/** Runs the shell on a terminal that util-linux's `script` provides. */
function inShell<T>(use: (shell: Shell) => Promise<T>): Promise<T> {
  return inTemporaryFolder(async (home) => {
    const shellPath = join(projectRoot, 'bin', 'spark-shell');
    const env = {
      ...cleanEnv,
      NO_COLOR: '1',
      NODE: process.execPath,
      SPARK_SHELL: shellPath,
      SPARK_SHELL_HISTORY: join(home, 'history'),
    };
    const command = 'stty cols 200 rows 50; exec "$NODE" "$SPARK_SHELL" --master "local[2]"';
    const terminal = spawn('script', ['-qec', command, '/dev/null'], { env, cwd: home });
    let screen = '';
    terminal.stdout.setEncoding('utf8').on('data', (text: string) => (screen += text));
    const msUntil: Shell['msUntil'] = async (pattern, entry) => {
      const started = performance.now();
      screen = '';
      if (entry) terminal.stdin.write(`${entry}\r`);
      const signal = AbortSignal.timeout(60_000);
      while (!pattern.test(screen)) await once(terminal.stdout, 'data', { signal });
      return performance.now() - started;
    };
    try {
      return await use({ msUntil });
    } finally {
      terminal.stdin.write(':quit\r');
      await once(terminal, 'close');
    }
  });
}
