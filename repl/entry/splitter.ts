import { compile } from './compile';
import { wordsOf, type CompiledEntry, type Entry } from './entry';
import { CONTINUATION, isCommand } from './lines';

/** Lines that can be looked at before they are taken. */
export interface Lines {
  /** The line `ahead` places on; `undefined` at the end, or if `optional` and it is slow to come. */
  peek(ahead: number, optional?: boolean): Promise<string | undefined>;
  drop(count: number): void;
}

const SKIPPED = /^\s*(\/\/.*|\/\*.*|\*(\s.*|\/)?)?$/;

/** How many lines from `from` on, comments included, it takes to continue a complete statement. */
async function continuation(lines: Lines, from: number): Promise<number> {
  for (let ahead = from; ; ahead++) {
    const line = await lines.peek(ahead, true);
    if (line === undefined) return 0;
    if (!SKIPPED.test(line)) return CONTINUATION.test(line) ? ahead - from + 1 : 0;
  }
}

/** Takes the lines of one statement or command, with a chain of calls that follows it. */
export async function takeEntry(lines: Lines): Promise<string[] | undefined> {
  const taken: string[] = [];
  for (let wanted = 1; wanted > 0;) {
    for (; wanted > 0; wanted--) {
      const line = await lines.peek(taken.length);
      if (line === undefined) break;
      taken.push(line);
    }
    if (wanted > 0 || isCommand(taken[0]) || taken[0].trim() === '') break;
    const source = taken.join('\n');
    const result = await compile({ source });
    if (result.kind === 'error' && result.incomplete) wanted = 1;
    else if (result.kind === 'error') wanted = await restOfBrokenEntry(lines, taken.length);
    else if (!/;\s*$/.test(source) || /^\s*if\b/.test(source)) {
      wanted = await continuation(lines, taken.length);
    }
  }
  lines.drop(taken.length);
  return taken.length > 0 ? taken : undefined;
}

/** The indented lines after a syntax error belong to it, and must not run by themselves. */
async function restOfBrokenEntry(lines: Lines, from: number): Promise<number> {
  const indent = (line: string): number => line.search(/\S/);
  const first = indent((await lines.peek(0))!);
  for (let ahead = from; ; ahead++) {
    const line = await lines.peek(ahead, true);
    if (line === undefined) return 0;
    if (line.trim() === '') continue;
    const belongs = indent(line) > first || /^\s*[)\]}]/.test(line) || CONTINUATION.test(line);
    return belongs ? ahead - from + 1 : 0;
  }
}

interface Piece {
  lines: string[];
  line: number;
  compiled: CompiledEntry | undefined;
}

function declares({ compiled }: Piece, name: string): boolean {
  return (
    compiled !== undefined && (compiled.declared.has(name) || compiled.declaredTypes.has(name))
  );
}

/** The last piece that declares a name which the piece at `index` uses before any declaration. */
function lastNeeded(pieces: Piece[], index: number): number {
  const { compiled, lines } = pieces[index];
  if (!compiled) return index;
  const places = [...wordsOf(lines.join('\n'))].map((name) => {
    const place = pieces.findIndex((piece) => declares(piece, name));
    const needed = compiled.used.has(name) || pieces[place]?.compiled?.declaredTypes.has(name);
    return needed ? place : index;
  });
  return Math.max(index, ...places);
}

/**
 * Cuts a paste or a file into entries. Statements that use a later declaration stay together
 * with it, so that a file runs as it would by itself.
 */
export async function splitEntries(text: string, file?: string): Promise<Entry[]> {
  const rest = text.split(/\r?\n/);
  const lines: Lines = { peek: async (ahead) => rest[ahead], drop: (n) => rest.splice(0, n) };
  const pieces: Piece[] = [];
  for (let line = 1, taken; (taken = await takeEntry(lines)); line += taken.length) {
    const result = await compile({ source: taken.join('\n') });
    const compiled = result.kind === 'compiled' ? result.compiled : undefined;
    pieces.push({ lines: taken, line, compiled });
  }
  const entries: Entry[] = [];
  const sourceOf = (first: number, last: number): string =>
    pieces
      .slice(first, last + 1)
      .flatMap((piece) => piece.lines)
      .join('\n');
  for (let first = 0, last; first < pieces.length; first = last + 1) {
    last = first;
    for (let index = first; index <= last; index++)
      last = Math.max(last, lastNeeded(pieces, index));
    if (last > first && (await compile({ source: sourceOf(first, last) })).kind === 'error') {
      last = first;
    }
    const origin = file === undefined ? undefined : { file, line: pieces[first].line };
    entries.push({ source: sourceOf(first, last), origin });
  }
  return entries;
}
