// Starting esbuild takes longer than all the rest of a small app, so its result is kept.
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheName, cachePath } from '../../config';
import { removeUnused } from '../cached-folder';
import { ancestors } from '../libraries/manifest';
import type { Compilation, CompileRequest, Program } from './program';

const KEPT_MS = 7 * 86_400_000;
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

function read(file: string, request: CompileRequest): Program | undefined {
  try {
    if (statSync(file).uid !== (process.getuid?.() ?? 0)) return undefined;
    const entry: Entry = JSON.parse(readFileSync(file, 'utf8'));
    return entry.state === stateOf(request, entry) ? entry.program : undefined;
  } catch {
    return undefined;
  }
}

function write(
  file: string,
  request: CompileRequest,
  compilation: Compilation,
  startedAt: number,
): void {
  try {
    const entry: Entry = { ...compilation, state: stateOf(request, compilation) };
    if (!isCacheable(compilation, startedAt)) return;
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    removeUnused(dirname(file), KEPT_MS);
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(entry), { mode: 0o600 });
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // Without a cache the next run is only slower.
  }
}

export async function compileWithCache(request: CompileRequest): Promise<Program> {
  const file = cachePath('apps', `${cacheName(request.entry)}.json`);
  const cached = read(file, request);
  if (cached) return cached;
  const startedAt = Date.now();
  const compilation = await (require('./compile') as typeof import('./compile')).compile(request);
  write(file, request, compilation, startedAt);
  return compilation.program;
}
