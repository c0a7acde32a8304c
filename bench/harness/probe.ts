import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sparkSubmit } from './commands';
import { measure, type Measurement } from './measure';

export async function probe<T>(
  args: readonly string[],
  flags: readonly string[] = [],
): Promise<Measurement & { result: T }> {
  const measured = await measure(sparkSubmit('probes.ts', flags, args));
  return { ...measured, result: JSON.parse(measured.stdout) as T };
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'spark-ts-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
