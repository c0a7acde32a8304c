import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Message } from 'esbuild';
import { SparkError } from '../../base/errors';
import { packageName } from '../../base/manifest';
import { displayPath } from '../../base/local-paths';
import type { CompileRequest } from './program';
import { preamble } from './sources';

const MOST_SHOWN = 5;
const EXCERPT_WIDTH = 100;

function hint(text: string, request: CompileRequest): string {
  const specifier = /^Could not resolve "([^./#].*)"$/.exec(text)?.[1];
  if (specifier === undefined) return '';
  return request.specifier === undefined
    ? `\nInstall it beside the app, or add --packages ${packageName(specifier)}.`
    : `\nInstall it in the working folder, or enter :require ${packageName(specifier)}.`;
}

function describe({ text, location }: Message, request: CompileRequest): string {
  const { entry } = request;
  if (!location || !['', 'file'].includes(location.namespace) || location.file === '<stdin>')
    return text + hint(text, request);
  const file = resolve(dirname(entry), location.file);
  const added = location.line === 1 ? preamble(readFileSync(file, 'utf8'), file, entry).length : 0;
  // esbuild counts columns in bytes.
  const column =
    Buffer.from(location.lineText).subarray(0, location.column).toString().length - added;
  const from = Math.max(0, column - EXCERPT_WIDTH / 2);
  const excerpt = location.lineText.slice(added + from, added + from + EXCERPT_WIDTH);
  const pointer = `${excerpt
    .slice(0, column - from)
    .replace(/[^\t\u2e80-\ud7a3]/g, ' ')
    .replace(/[^\t ]/g, '  ')}^`;
  const place = `${displayPath(file)}:${location.line}:${column + 1}`;
  return `${place}: ${text}\n  ${excerpt}\n  ${pointer}${hint(text, request)}`;
}

export function compileError(errors: readonly Message[], request: CompileRequest): SparkError {
  const shown = errors.slice(0, MOST_SHOWN).map((error) => describe(error, request));
  if (errors.length > MOST_SHOWN) shown.push(`… and ${errors.length - MOST_SHOWN} more errors.`);
  return new SparkError('COMPILE_FAILED', shown.join('\n'));
}
