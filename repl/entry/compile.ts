import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Message, TransformResult } from 'esbuild';
import { messageOf } from '../../src/base/errors';
import type { Compilation, Entry } from './entry';

const TYPE_DECLARATION =
  /(?:^|[;}] *)(?:export )?(interface|type) +([\p{ID_Continue}$]+)(?= *[<={]| extends)/gmu;

const END = '__shellEnd';

function isSyntaxError(error: unknown): error is { errors: [Message] } {
  return Boolean((error as { errors?: Message[] }).errors?.[0]?.location);
}

async function transpile({ source, origin }: Entry): Promise<TransformResult> {
  const { stop, transform } = require('esbuild') as typeof import('esbuild');
  const file = origin?.file ?? join(process.cwd(), '<console>');
  const attempt = (): Promise<TransformResult> =>
    transform(`${source}\n`, {
      loader: 'ts',
      target: `node${process.versions.node}`,
      supported: { 'dynamic-import': false, 'import-meta': false, using: false, hashbang: false },
      define: {
        'import.meta.url': JSON.stringify(pathToFileURL(file).href),
        'import.meta.dirname': JSON.stringify(dirname(file)),
        'import.meta.filename': JSON.stringify(file),
        __dirname: JSON.stringify(dirname(file)),
        __filename: JSON.stringify(file),
      },
      tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
      keepNames: true,
      charset: 'utf8',
      legalComments: 'none',
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
    });
  try {
    return await attempt();
  } catch (error) {
    if (isSyntaxError(error)) throw error;
    // Ctrl-C reaches every process of the terminal, and esbuild's does not survive it.
    await stop();
    return attempt();
  }
}

/**
 * esbuild drops a statement that folds to a primitive, such as `'a' + 'b'`, though it may be the
 * entry's result. It keeps the left side of a comma.
 */
async function transpileKeepingResult(entry: Entry): Promise<TransformResult> {
  const plain = await transpile(entry);
  const unterminated = entry.source.replace(/;(\s*\/\/.*$)*\s*(?![^])/m, '');
  for (const source of new Set([entry.source, unterminated])) {
    const marked = await transpile({ ...entry, source: `${source}\n, ${END}` }).catch(() => {});
    const ending = `, ${END};\n`;
    if (marked?.code.endsWith(ending)) {
      return { ...marked, code: `${marked.code.slice(0, -ending.length)};\n` };
    }
  }
  return plain;
}

function syntaxError(source: string, { text, location }: Message): Compilation {
  const { line, column, length, lineText } = location!;
  const lines = source.split(/(?<=\n|\r(?!\n)|\u2028|\u2029)/);
  // esbuild counts bytes.
  const bytes = Buffer.from(lineText);
  const before = bytes.subarray(0, column).toString().length;
  const start = lines.slice(0, line - 1).join('').length + before;
  const problem = {
    message: text,
    start: Math.min(start, source.trimEnd().length),
    length: bytes.subarray(column, column + length).toString().length,
  };
  return { kind: 'error', problem, incomplete: line > lines.length && lineText === '' };
}

async function compileAsWritten(entry: Entry): Promise<Compilation> {
  let output: TransformResult;
  try {
    output = await transpileKeepingResult(entry);
  } catch (error) {
    if (!isSyntaxError(error)) throw error;
    return syntaxError(entry.source, error.errors[0]);
  }
  if (output.code === '' && /^\s*(export\s+)?(async\s+)?function\b/.test(entry.source)) {
    // An overload's signature, or a head whose brace is on the next line.
    const problem = { message: 'The function has no body', start: 0, length: 0 };
    return { kind: 'error', problem, incomplete: true };
  }
  const { rewrite } = require('./rewrite') as typeof import('./rewrite');
  const types = [...entry.source.matchAll(TYPE_DECLARATION)];
  const declaredTypes = new Map(types.map(([, keyword, name]) => [name, keyword]));
  try {
    return { kind: 'compiled', compiled: { ...rewrite(output, entry), declaredTypes } };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // What only strict mode forbids, at a position in esbuild's output.
    const message = messageOf(error).replace(/ \(\d+:\d+\)$/, '');
    return { kind: 'error', problem: { message, start: 0, length: 0 }, incomplete: false };
  }
}

/** Compiles an entry. `{ a: 1 }` is read as an object, and the entry returned says so. */
export async function compile(entry: Entry): Promise<Compilation & { entry: Entry }> {
  let object: (Compilation & { entry: Entry }) | undefined;
  if (/^\s*\{/.test(entry.source)) {
    const wrapped = { ...entry, source: `(${entry.source.replace(/;\s*$/, '')}\n)` };
    object = { ...(await compileAsWritten(wrapped)), entry: wrapped };
    if (object.kind === 'compiled') return object;
  }
  const written = await compileAsWritten(entry);
  if (written.kind === 'error' && object?.kind === 'error') {
    written.incomplete ||= object.problem.start >= object.entry.source.length - 1;
  }
  return { ...written, entry };
}
