import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

export interface Measurement {
  readonly seconds: number;
  readonly stdout: string;
  /** The largest sum of the resident sizes of the process and its descendants, in MB. */
  readonly peakMb: number;
  /** The largest resident size of any one descendant, in MB. */
  readonly peakChildMb: number;
}

// With extra certificates each Node takes far longer to start, which would flatter the ratios.
export const cleanEnv = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const SAMPLE_MS = 50;
const SAMPLES_BETWEEN_LISTINGS = 5;

/** Runs a command to its end. Memory is read from /proc, so it is measured only on Linux. */
export function measure(
  [command, ...args]: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Measurement> {
  const started = performance.now();
  const child = spawn(command, args, {
    env: { ...cleanEnv, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  let [peakMb, peakChildMb, samples, seconds] = [0, 0, 0, 0];
  let family: number[] = [];
  const sampler = setInterval(() => {
    if (samples++ % SAMPLES_BETWEEN_LISTINGS === 0) family = familyOf(child.pid!);
    const sizes = family.map((pid) => statusMb(pid, 'VmRSS'));
    peakMb = Math.max(
      peakMb,
      sizes.reduce((sum, size) => sum + size, 0),
    );
    peakChildMb = Math.max(peakChildMb, ...family.slice(1).map((pid) => statusMb(pid, 'VmHWM')));
  }, SAMPLE_MS);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => (seconds = (performance.now() - started) / 1000));
    child.on('close', (status) => {
      clearInterval(sampler);
      if (status === 0) resolve({ seconds, stdout, peakMb, peakChildMb });
      else reject(new Error(`${[command, ...args].join(' ')} failed:\n${stderr.slice(-3000)}`));
    });
  });
}

export async function repeat<T>(times: number, once: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await once());
  return results;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** A process that has just ended has no files. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function familyOf(root: number): number[] {
  const family = [root];
  for (const pid of family) {
    for (const thread of unlessGone(() => readdirSync(`/proc/${pid}/task`)) ?? []) {
      const children = unlessGone(() =>
        readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8'),
      );
      family.push(...(children?.match(/\d+/g) ?? []).map(Number));
    }
  }
  return family;
}

function statusMb(pid: number, field: string): number {
  const status = unlessGone(() => readFileSync(`/proc/${pid}/status`, 'utf8'));
  return Number(status?.match(`${field}:\\s*(\\d+)`)?.[1] ?? 0) / 1024;
}
