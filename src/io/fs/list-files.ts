import { SparkError } from '../../base/errors';
import type { IoContext } from '../context';
import type { FileSelection } from '../source';
import { fileSystemFor } from './choose';
import type { FileStatus, FileSystem } from './file-system';
import { expandPathChoices, globExpression, isGlob } from './glob';
import { childUrl, nameOf, shown, splitUrl } from './urls';

const isHidden = (file: FileStatus): boolean => /^[_.]/.test(nameOf(file.url));
const byUrl = (a: FileStatus, b: FileStatus): number => (a.url < b.url ? -1 : 1);

/** The files that a source names, path by path and then by name. */
export function listFiles(selection: FileSelection, io: IoContext): FileStatus[] {
  return selection.paths.flatMap((path) => {
    const fs = fileSystemFor(path, io);
    const url = fs.resolve(path, selection.cwd);
    const matches = match(fs, url);
    if (matches.length === 0) throw notFound(url, path, selection);
    return matches.flatMap((entry) => (entry.isFolder ? filesIn(entry, fs) : readable(entry, fs)));
  });

  function filesIn(folder: FileStatus, fs: FileSystem): FileStatus[] {
    const entries = fs.list(folder.url);
    if (entries.some((entry) => nameOf(entry.url) === '_temporary')) {
      const message = `${shown(folder.url)} holds _temporary: a save to it is running, or was cut short.`;
      io.notice(`unfinished:${folder.url}`, message);
    }
    return visible(entries).flatMap((entry) => {
      if (!entry.isFolder) return readable(entry, fs);
      if (selection.recursive) return filesIn(entry, fs);
      throw new SparkError(
        'NOT_A_FILE',
        `${shown(entry.url)} is a folder, not a file. To read the folders inside a folder, pass { recursive: true }.`,
      );
    });
  }
}

function visible(entries: FileStatus[]): FileStatus[] {
  return entries.filter((entry) => !isHidden(entry)).sort(byUrl);
}

function readable(file: FileStatus, fs: FileSystem): FileStatus {
  const found = Number.isNaN(file.size) ? fs.status(file.url) : file;
  if (found) return found;
  throw new SparkError('PATH_NOT_FOUND', `${shown(file.url)} is a link to nothing.`);
}

/** A name that exists is itself, even if it looks like a glob. */
function match(fs: FileSystem, url: string): FileStatus[] {
  const exact = fs.status(url);
  if (exact) return [exact];
  if (!isGlob(url)) return [];
  const [root, pattern] = splitUrl(url);
  const matches = expandPathChoices(pattern).flatMap((choice) => {
    const names = choice.split('/').filter(Boolean);
    const fixed = Math.max(0, names.findIndex(isGlob));
    const start = fs.status(`${root}/${names.slice(0, fixed).join('/')}`);
    let found = start ? [start] : [];
    for (const name of names.slice(fixed)) {
      found = found.flatMap((parent) => (parent.isFolder ? matchName(fs, parent.url, name) : []));
    }
    return found;
  });
  return [...new Map(matches.map((entry) => [entry.url, entry])).values()];
}

function matchName(fs: FileSystem, folder: string, name: string): FileStatus[] {
  const exact = name.includes('*') ? undefined : fs.status(childUrl(folder, name));
  if (exact) return [exact];
  const expression = isGlob(name) ? globExpression(name) : undefined;
  if (!expression) return [];
  return visible(fs.list(folder)).filter((entry) => expression.test(nameOf(entry.url)));
}

function notFound(url: string, path: string, { paths }: FileSelection): SparkError {
  const problem = isGlob(path)
    ? `No file matches ${shown(url)}. Names that start with _ or . are skipped.`
    : `Input path does not exist: ${shown(url)}`;
  const commas = '\nCommas separate paths; pass a name that holds one in an array.';
  const tilde = '\nOnly a shell expands ~; write the home folder out.';
  const hint = path.startsWith('~') ? tilde : paths.length > 1 ? commas : '';
  return new SparkError('PATH_NOT_FOUND', problem + hint);
}
