// Starting esbuild takes longer than all the rest of a small app, so its result is kept.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readCacheFile, writeCacheFile } from '../../config';
import { ancestors } from '../../base/manifest';
import type { Compilation, CompileRequest, Program } from './program';

const MOST_SOURCE_BYTES = 2 ** 20;
// File times come from a coarser clock than Date.now().
const CLOCK_SLACK_MS = 20;
const CONFIG_FILES = ['tsconfig.json', 'jsconfig.json', 'package.json'];
const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json'];
const ENDINGS = ['', ...EXTENSIONS, ...EXTENSIONS.map((extension) => `/index${extension}`)];

interface Entry extends Compilation {
  state: string;
}

function configFiles(inputs: readonly string[]): string[] {
  const folders = new Set(inputs.flatMap((file) => [...ancestors(dirname(file))]));
  return [...folders]
    .flatMap((folder) => CONFIG_FILES.map((name) => join(folder, name)))
    .filter(existsSync);
}

/** The files that an import could mean. A new one, or a link that moved, may change its meaning. */
function candidates(path: string): string[] {
  const stems = new Set([path, path.replace(/\.[cm]?jsx?$/, '')]);
  const paths = [...stems].flatMap((stem) => ENDINGS.map((ending) => stem + ending));
  return paths.filter(existsSync).map((file) => realpathSync.native(file));
}

/** All that the compiler's result depends on, with the whole text of each file. */
function stateOf(request: CompileRequest, { inputs, importedPaths }: Compilation): string {
  const texts = [...inputs, ...configFiles(inputs)].map((file) => [
    file,
    readFileSync(file, 'latin1'),
  ]);
  const build = statSync(__filename).ctimeMs;
  return JSON.stringify([build, request, texts, importedPaths.map(candidates)]);
}

function isCacheable({ inputs, selfContained }: Compilation, startedAt: number): boolean {
  const configs = configFiles(inputs);
  const stats = [...inputs, ...configs].map((file) => statSync(file));
  return (
    selfContained &&
    stats.reduce((sum, { size }) => sum + size, 0) <= MOST_SOURCE_BYTES &&
    stats.every(({ ctimeMs }) => ctimeMs < startedAt - CLOCK_SLACK_MS) &&
    !configs.some(
      (file) => file.endsWith('config.json') && readFileSync(file, 'utf8').includes('"extends"'),
    )
  );
}

function read(request: CompileRequest): Program | undefined {
  const text = readCacheFile('apps', request.entry)?.toString();
  if (text === undefined) return undefined;
  try {
    const entry: Entry = JSON.parse(text);
    return entry.state === stateOf(request, entry) ? entry.program : undefined;
  } catch {
    // The entry is damaged, or one of its files is gone.
    return undefined;
  }
}

export async function compileWithCache(request: CompileRequest): Promise<Program> {
  const cached = read(request);
  if (cached) return cached;
  const startedAt = Date.now();
  const compilation = await (require('./compile') as typeof import('./compile')).compile(request);
  writeCacheFile('apps', request.entry, () => {
    const entry: Entry = { ...compilation, state: stateOf(request, compilation) };
    // Asked last, to see a file that changed while either the compiler or stateOf read it.
    return isCacheable(compilation, startedAt) ? JSON.stringify(entry) : undefined;
  });
  return compilation.program;
}
