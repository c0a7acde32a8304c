import { readFileSync } from 'node:fs';
import { messageOf, SparkError } from '../../base/errors';
import { packageFile } from '../../base/package-files';
import type { CompileRequest, Program } from './program';

/** Compiles for a require(), in another process: esbuild's blocking calls take no plugins. */
export function compileBlocking(request: CompileRequest): Program {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [packageFile('dist', 'compiler.js')],
    {
      input: JSON.stringify(request),
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  if (status === 0) return JSON.parse(stdout);
  throw new SparkError('COMPILE_FAILED', stderr || `Compiling ${request.entry} was interrupted.`);
}

/** That other process. */
export async function main(): Promise<void> {
  try {
    const { compile } = require('./compile') as typeof import('./compile');
    const { program } = await compile(JSON.parse(readFileSync(0, 'utf8')));
    process.stdout.write(JSON.stringify(program));
  } catch (error) {
    process.stderr.write(messageOf(error));
    process.exitCode = 1;
  }
}
