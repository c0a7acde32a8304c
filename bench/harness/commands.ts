import { join } from 'node:path';

export const projectRoot = join(__dirname, '..', '..');

export function program(file: string): string {
  return join(projectRoot, 'bench', 'programs', file);
}

/** Later flags win, so `flags` may name another master. */
export function sparkSubmit(
  app: string,
  flags: readonly string[],
  args: readonly string[],
): string[] {
  const submit = join(projectRoot, 'bin', 'spark-submit');
  return [process.execPath, submit, '--master', 'local[2]', ...flags, program(app), ...args];
}
