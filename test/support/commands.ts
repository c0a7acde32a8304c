import { type ChildProcess, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));

export interface RunOptions {
  cwd?: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
  /** Written to stdin, which is then closed. */
  input?: string;
}

export interface Outcome {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  /** Settles once the command, and every process that shares its output, has ended. */
  outcome: Promise<Outcome>;
  /** Settles with stdout so far, once that matches. */
  printed(pattern: RegExp): Promise<string>;
  /** Sends SIGINT to the whole process group, as a terminal's Ctrl-C does. */
  interrupt(): void;
}

/** Starts a command in a process group of its own. */
export function start(command: string, args: string[], options: RunOptions = {}): Running {
  const env = { ...process.env, ...options.env };
  const child = spawn(command, args, { cwd: options.cwd, env, detached: true });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => (output[stream] += text));
  }
  // A command may end without reading its input.
  child.stdin.on('error', () => {}).end(options.input);
  const outcome = new Promise<Outcome>((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  const printed = (pattern: RegExp) =>
    new Promise<string>((resolve, reject) => {
      const check = () => pattern.test(output.stdout) && resolve(output.stdout);
      child.stdout.on('data', check);
      check();
      outcome.then(
        ({ stderr }) => reject(new Error(`Ended before ${pattern}:\n${stderr}`)),
        reject,
      );
    });
  const interrupt = () => void process.kill(-(child.pid as number), 'SIGINT');
  return { child, outcome, printed, interrupt };
}

export function run(command: string, args: string[], options?: RunOptions): Promise<Outcome> {
  return start(command, args, options).outcome;
}

/** Starts one of the project's commands on the Node that runs the tests. */
export function startCommand(
  name: 'spark-submit' | 'spark-shell',
  args: string[],
  options?: RunOptions,
): Running {
  return start(process.execPath, [join(projectRoot, 'bin', name), ...args], options);
}

export function sparkSubmit(args: string[], options?: RunOptions): Promise<Outcome> {
  return startCommand('spark-submit', args, options).outcome;
}

export function sparkShell(args: string[], options?: RunOptions): Promise<Outcome> {
  return startCommand('spark-shell', args, options).outcome;
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
}

/** A new folder with these files, which is removed when the running test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'spark-ts-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}
