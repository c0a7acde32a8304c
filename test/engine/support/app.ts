import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkConf, SparkContext } from 'spark-ts';
import { onTestFinished } from 'vitest';
import { folderWith } from '../../support/commands';

export interface App {
  readonly sc: SparkContext;
  /** For what tasks note down about themselves. */
  readonly notes: string;
  readonly localDir: string;
  /** The app's temporary files whose names start with `prefix`. */
  files(prefix: string): string[];
}

/** A context with a `spark.local.dir` of its own, which stops when the running test ends. */
export function startApp(master: string, settings: Record<string, string> = {}): App {
  const localDir = folderWith();
  const notes = folderWith();
  const conf = new SparkConf().setMaster(master);
  const all = {
    'spark.local.dir': localDir,
    'spark.log.level': 'ERROR',
    'spark.ui.enabled': 'false',
    ...settings,
  };
  for (const [name, value] of Object.entries(all)) conf.set(name, value);
  const sc = new SparkContext(conf);
  onTestFinished(() => sc.stop());
  return { sc, notes, localDir, files: (prefix) => filesIn(localDir, prefix) };
}

export function filesIn(localDir: string, prefix: string): string[] {
  return readdirSync(localDir)
    .map((app) => join(localDir, app))
    .flatMap((app) =>
      readdirSync(app)
        .filter((name) => name.startsWith(prefix))
        .map((name) => join(app, name)),
    )
    .sort();
}

export function note(notes: string, topic: string, line: unknown): void {
  appendFileSync(join(notes, topic), `${line}\n`);
}

export function noted(notes: string, topic: string): number[] {
  const path = join(notes, topic);
  const lines = existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : [];
  return lines.map(Number).sort((a, b) => a - b);
}

/** True for one caller only, in whichever process. */
export function firstTime(notes: string, topic: string): boolean {
  try {
    writeFileSync(join(notes, topic), '', { flag: 'wx' });
    return true;
  } catch {
    return false;
  }
}

export function flipByte(path: string, fraction = 0.5): void {
  const bytes = readFileSync(path);
  bytes[Math.floor(bytes.length * fraction)] ^= 0x55;
  writeFileSync(path, bytes, { flag: 'r+' });
}

/** A process that has exited but that nothing has reaped counts as gone. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const upTo = (n: number): number[] => [...Array(n).keys()];
export const sorted = (numbers: number[]): number[] => numbers.sort((a, b) => a - b);
export const PATIENTLY = { timeout: 60_000, interval: 10 };
