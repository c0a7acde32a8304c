import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/commands';

export interface Snippet {
  /** Its file and first line. */
  where: string;
  code: string;
}

const docExample = /(?<=^ *\* @example(?! no-run).*\n)(?: *\*(?!\/| @).*\n)+/gm;
const fencedBlock = /(?<=^ *```(?:ts|typescript)\n)[^]*?(?=^ *```$)/gm;

/** Every `@example` in the source and every `ts` block in the manual, unless marked `no-run`. */
export function findSnippets(): Snippet[] {
  const examples = filesIn('src', '.ts').flatMap((file) => matchesIn(file, docExample));
  const pages = [...filesIn('.', '.md', false), ...filesIn('docs', '.md')];
  return [
    ...examples.map(({ where, code }) => ({ where, code: code.replace(/^ *\* ?/gm, '') })),
    ...pages.flatMap((file) => matchesIn(file, fencedBlock)),
  ];
}

function filesIn(folder: string, extension: string, recursive = true): string[] {
  return readdirSync(join(projectRoot, folder), { recursive, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name));
}

function matchesIn(file: string, pattern: RegExp): Snippet[] {
  const contents = readFileSync(join(projectRoot, file), 'utf8');
  return [...contents.matchAll(pattern)].map(({ 0: code, index }) => ({
    where: `${file}:${contents.slice(0, index).split('\n').length}`,
    code,
  }));
}
