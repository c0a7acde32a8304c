import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const HEADER = JSON.stringify({ format: 'spark-shell history', version: 1 });
const KEPT = 1000;
const PRIVATE = { mode: 0o600 };

export function historyFile(): string {
  return process.env.SPARK_SHELL_HISTORY ?? join(homedir(), '.spark_ts_history');
}

function parseEntry(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? [entry] : [];
  } catch {
    return [];
  }
}

/**
 * What was typed, oldest first. The file is a header and then one JSON string a line. Each entry
 * is appended at once, so several shells can share it and a crash loses nothing.
 */
export class History {
  entries: string[] = [];

  /** Without a file, or with one that cannot be used, history lasts for this run. */
  constructor(private file?: string) {
    this.useFile((path) => {
      const [header, ...lines] = readFileSync(path, 'utf8').split('\n');
      if (header === '' && lines.length === 0) return appendFileSync(path, `${HEADER}\n`);
      if (header !== HEADER) throw new Error('Not a history that this version may write to.');
      this.entries = lines.flatMap(parseEntry).slice(-KEPT);
      if (lines.length <= 2 * KEPT) return;
      const kept = [HEADER, ...this.entries.map((entry) => JSON.stringify(entry)), ''];
      writeFileSync(`${path}.${process.pid}`, kept.join('\n'), PRIVATE);
      renameSync(`${path}.${process.pid}`, path);
    });
  }

  /** An entry that starts with a space stays out of the file: it may hold a password. */
  add(entry: string): void {
    if (entry.trim() === '' || entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (entry.startsWith(' ')) return;
    this.useFile((path) => appendFileSync(path, `${JSON.stringify(entry)}\n`));
  }

  /** The index of the nearest entry past `from`, in a direction, that `matches`. */
  find(from: number, direction: -1 | 1, matches: (entry: string) => boolean): number | undefined {
    for (let index = from + direction; index in this.entries; index += direction) {
      if (matches(this.entries[index])) return index;
    }
    return undefined;
  }

  private useFile(use: (path: string) => void): void {
    if (!this.file) return;
    try {
      try {
        writeFileSync(this.file, `${HEADER}\n`, { ...PRIVATE, flag: 'wx' });
      } catch {
        // It exists.
      }
      use(this.file);
    } catch {
      this.file = undefined;
    }
  }
}
