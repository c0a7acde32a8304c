// Seeded input files. Each is made once for each scale, and kept in the user's cache folder.
import { execFileSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../../src/task/random';
import { program, sparkSubmit } from './commands';
import { type Line, pool, text } from './draws';
import * as scans from './scan-data';

type Maker = (path: string, scale: number, python: string) => void;

function lines(
  count: number,
  makeLine: (random: Random, scale: number) => Line,
  header = '',
): Maker {
  return (path, scale) => {
    const line = makeLine(new Random(count), scale);
    const fd = openSync(path, 'w');
    writeSync(fd, header);
    for (let start = 0, end = Math.round(count * scale); start < end; start += 10_000) {
      const chunk = Array.from({ length: Math.min(10_000, end - start) }, (_, i) =>
        line(start + i),
      );
      writeSync(fd, `${chunk.join('\n')}\n`);
    }
    closeSync(fd);
  };
}

function zipfLines(random: Random, makeWord: () => string): Line {
  const words = new Set<string>();
  while (words.size < 250_000) words.add(makeWord());
  const vocabulary = [...words];
  const word = (): string => vocabulary[Math.floor((vocabulary.length + 1) ** random.next()) - 1];
  return () => Array.from({ length: 12 }, word).join(' ');
}

function logLines(random: Random): Line {
  const statuses = [...Array<number>(40).fill(200), 206, 301, 304, 304, 403, 404, 500];
  const path = pool(
    random,
    5000,
    () => `/${text(random, 12)}/${text(random, 8 + random.below(30))}.html`,
  );
  const agent = pool(
    random,
    200,
    () => `Mozilla/5.0 (X11; Linux x86_64) ${text(random, 14)}/537.36 like Gecko`,
  );
  return (index) =>
    `192.0.2.${random.below(256)} - - [17/May/2015:10:${10 + (index % 50)}:03 +0000] "GET ${path()} HTTP/1.1" ` +
    `${statuses[random.below(statuses.length)]} ${random.below(200_000)} "http://example.com${path()}" "${agent()}"`;
}

/** 100-byte lines whose first ten characters are all different. */
function sortLines(random: Random): Line {
  const filler = pool(random, 10_000, () => text(random, 89));
  return (index) => text(random, 4) + index.toString(36).padStart(6, '0') + filler();
}

function tableRows(random: Random): (index: number) => Record<string, string | number> {
  const name = pool(random, 50_000, () => `${text(random, 6)} ${text(random, 9)}`);
  const city = pool(random, 500, () => text(random, 10));
  const note = pool(
    random,
    50_000,
    (i) => `${text(random, 25)}${i % 10 ? ' ' : ', '}${text(random, 30)}`,
  );
  return (id) => ({
    id,
    name: name(),
    city: city(),
    amount: random.below(1e6) / 100,
    note: note(),
  });
}

const quoted = (cell: unknown): string => (String(cell).includes(',') ? `"${cell}"` : String(cell));
const hanzi = String.fromCharCode(...Array.from({ length: 3000 }, (_, i) => 0x4e00 + i));

const makers = {
  'access.log': lines(1_500_000, logLines),
  'words.txt': lines(2_500_000, (random) =>
    zipfLines(random, () => text(random, 3 + random.below(6))),
  ),
  'chinese.txt': lines(1_250_000, (random) =>
    zipfLines(random, () => text(random, 2 + random.below(3), hanzi)),
  ),
  'records.txt': lines(4_000_000, sortLines),
  'orders.csv': lines(
    6_000_000,
    (random, scale) => () => `${random.below(1e6 * scale)},${random.below(1000)}`,
  ),
  'customers.csv': lines(1_000_000, (random) => (index) => `${index},${random.below(100)}`),
  'edges.csv': lines(3_000_000, (random, scale) => () => {
    const pages = 300_000 * scale;
    return `${random.below(pages)},${Math.floor(pages * random.next() ** 2)}`;
  }),
  'points.csv': lines(1_000_001, (random) => () => {
    const label = random.below(2) * 2 - 1;
    const features = Array.from({ length: 10 }, () =>
      (0.3 * label + 2 * random.next() - 1).toFixed(4),
    );
    return `${label},${features.join()}`;
  }),
  'table.csv': lines(
    5_000_000,
    (random) => {
      const row = tableRows(random);
      return (index) => Object.values(row(index)).map(quoted).join();
    },
    'id,name,city,amount,note\n',
  ),
  'table.json': lines(3_400_000, (random) => {
    const row = tableRows(random);
    return (index) => JSON.stringify(row(index));
  }),
  'table.csv.gz': (path: string, scale: number): void => {
    const fd = openSync(path, 'w');
    const table = join(dataFolder(scale, ['table.csv']), 'table.csv');
    execFileSync('gzip', ['-1', '-c', table], { stdio: ['ignore', fd, 'inherit'] });
    closeSync(fd);
  },
  'table.parquet': (path: string, scale: number): void => {
    const table = join(dataFolder(scale, ['table.csv']), 'table.csv');
    const [command, ...args] = sparkSubmit('probes.ts', [], ['to-parquet', table, path]);
    execFileSync(command, args);
  },
  'lineitem.csv': lines(3_000_000, scans.lineItems, scans.LINE_ITEM_HEADER),
  'lineitem.parquet': (path: string, scale: number, python: string): void => {
    const data = dataFolder(scale, ['lineitem.csv']);
    execFileSync(python, [program('workloads-duckdb.py'), 'to-parquet', data, path, '1']);
  },
  'events.json': lines(1_500_000, scans.events),
  'odd-access.log': lines(1_500_000, scans.oneInTen(logLines, scans.ODD_LOG_LINES)),
  'odd-lineitem.csv': lines(
    3_000_000,
    scans.oneInTen(scans.lineItems, scans.ODD_LINE_ITEMS),
    scans.LINE_ITEM_HEADER,
  ),
  'odd-events.json': lines(1_500_000, scans.oneInTen(scans.events, scans.ODD_EVENTS)),
  'small-files': (path: string): void => {
    mkdirSync(path);
    for (let i = 0; i < 10_000; i++)
      writeFileSync(join(path, `${i}.txt`), `file ${i}\n`.repeat(20));
  },
} satisfies Record<string, Maker>;

export type DataFile = keyof typeof makers;

/** Reads a file or a folder's files, so that no contender waits for the disk. */
export function readIntoCache(path: string): void {
  if (statSync(path).isDirectory()) {
    return readdirSync(path).forEach((name) => readIntoCache(join(path, name)));
  }
  const [fd, buffer] = [openSync(path, 'r'), Buffer.allocUnsafe(1 << 20)];
  while (readSync(fd, buffer) > 0);
  closeSync(fd);
}

/** `python` must have DuckDB if lineitem.parquet is to be made. */
export function dataFolder(scale: number, files: readonly DataFile[], python = 'python3'): string {
  const folder = join(homedir(), '.cache', 'spark-ts-tools', 'bench-data', `scale-${scale}`);
  mkdirSync(folder, { recursive: true });
  for (const file of files) {
    const path = join(folder, file);
    if (existsSync(path)) continue;
    console.error(`Making ${path}`);
    rmSync(`${path}.partial`, { recursive: true, force: true });
    makers[file](`${path}.partial`, scale, python);
    renameSync(`${path}.partial`, path);
  }
  return folder;
}
