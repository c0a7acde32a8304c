import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scans } from '../programs/scans/catalogue';
import type { Contender } from './contenders';
import { dataFolder, readIntoCache, type DataFile } from './data';
import { measure, median } from './measure';
import { inTemporaryFolder } from './probe';

export interface Options {
  /** The share of the full data size. */
  readonly scale: number;
  /** How many processes each median is taken over. */
  readonly runs: number;
  /** If given, only these workloads run. */
  readonly only?: readonly string[];
}

const scanInputs = Object.fromEntries(
  Object.entries(scans).map(([name, { file }]): [string, DataFile[]] => [name, [file]]),
) as Record<keyof typeof scans, DataFile[]>;

export const inputs = {
  ...scanInputs,
  words: ['words.txt'],
  sort: ['records.txt'],
  group: ['orders.csv'],
  join: ['orders.csv', 'customers.csv'],
  pagerank: ['edges.csv'],
  logistic: ['points.csv'],
  'one-job': [],
  'tiny-jobs': [],
  objects: ['orders.csv'],
  'tuple-keys': ['orders.csv'],
  'long-keys': ['records.txt'],
  'non-ascii': ['chinese.txt'],
  instances: ['orders.csv'],
  skew: ['orders.csv', 'customers.csv'],
  partitions: [],
  csv: ['table.csv'],
  json: ['table.json'],
  gzip: ['table.csv.gz'],
  parquet: ['table.parquet'],
} satisfies Record<string, DataFile[]>;

export type Workload = keyof typeof inputs;

export const BATCH: Workload[] = ['logs', 'words', 'sort', 'group', 'join', 'pagerank', 'logistic'];

export function chosen({ only }: Options, workloads: readonly Workload[]): Workload[] {
  return workloads.filter((workload) => only?.includes(workload) ?? true);
}

interface Run {
  readonly seconds: number;
  readonly peakMb: number;
  readonly rounds: readonly number[];
}

interface Medians {
  readonly seconds: number;
  /** Timed inside the app, once it has its context. */
  readonly jobSeconds: number;
  readonly peakMb: number;
}

/** Runs one workload on several contenders, and fails if any two answers differ. */
export class Race {
  private readonly data: string;
  private first: { readonly by: string; readonly answer: string } | undefined;

  constructor(
    readonly workload: Workload,
    private readonly options: Options,
  ) {
    this.data = dataFolder(options.scale, inputs[workload]);
  }

  /**
   * The medians of processes that each run the workload once. The contenders take turns, so that a
   * drift in the machine's speed falls on all of them.
   */
  async whole(contenders: readonly Contender[], runs = this.options.runs): Promise<Medians[]> {
    const results = contenders.map((): Run[] => []);
    for (let turn = 0; turn < runs; turn++) {
      for (const [i, contender] of contenders.entries()) {
        results[i].push(await this.run(contender, 1));
      }
    }
    return results.map((all) => ({
      seconds: median(all.map((run) => run.seconds)),
      jobSeconds: median(all.map((run) => run.rounds[0])),
      peakMb: median(all.map((run) => run.peakMb)),
    }));
  }

  /** In one process: the first round, and the median of the rounds after it. */
  async warm(contender: Contender): Promise<{ first: number; seconds: number }> {
    const [first, ...later] = (await this.run(contender, 1 + this.options.runs)).rounds;
    return { first, seconds: median(later) };
  }

  /** The seconds of each round of one process. */
  async rounds(contender: Contender, count: number): Promise<readonly number[]> {
    return (await this.run(contender, count)).rounds;
  }

  private run(contender: Contender, rounds: number): Promise<Run> {
    for (const file of inputs[this.workload]) readIntoCache(join(this.data, file));
    return inTemporaryFolder(async (out) => {
      const command = contender.command([this.workload, this.data, out, String(rounds)]);
      const { seconds, peakMb, stdout } = await measure(command, contender.env);
      const reports = [...stdout.matchAll(/^ROUND (\S+) (.*)$/gm)];
      if (reports.length !== rounds) throw new Error(`${contender.name} printed: ${stdout}`);
      reports.forEach(([, , answer], round) =>
        this.check(contender.name, answer === 'saved' ? digest(join(out, String(round))) : answer),
      );
      const times = reports.map(([, time]) => Number(time));
      const shown = times.map((time) => time.toFixed(2)).join(' ');
      console.error(
        `${this.workload}, ${contender.name}: ${seconds.toFixed(2)} s (${shown}), ${peakMb.toFixed()} MB`,
      );
      return { seconds, peakMb, rounds: times };
    });
  }

  private check(by: string, answer: string): void {
    const first = (this.first ??= { by, answer });
    if (agree(answer, first.answer)) return;
    throw new Error(`${this.workload}: ${by} answered ${answer}, but ${first.by} ${first.answer}.`);
  }
}

/** Sums of fractions differ in their last digits with the order of adding. */
function agree(answer: string, other: string): boolean {
  const [ours, theirs] = [answer.split(/[,:]/), other.split(/[,:]/)];
  const close = (a: string, b: string) => a === b || Math.abs(Number(a) / Number(b) - 1) < 1e-10;
  return ours.length === theirs.length && ours.every((part, i) => close(part, theirs[i]));
}

function digest(folder: string): string {
  const hash = createHash('sha1');
  const parts = readdirSync(folder).filter((name) => name.startsWith('part-'));
  for (const part of parts.sort()) hash.update(readFileSync(join(folder, part)));
  return `sha1 ${hash.digest('hex')}`;
}
