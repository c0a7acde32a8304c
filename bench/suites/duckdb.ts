import { pythonWithTableTools } from '../../test/interop/support/python';
import { program, sparkSubmit } from '../harness/commands';
import { AMPLE_MEMORY, type Contender, sparkTs } from '../harness/contenders';
import { dataFolder } from '../harness/data';
import { geometricMean, median } from '../harness/measure';
import { BATCH, inputs, type Options, Race, type Workload } from '../harness/race';
import { type Cell, printTable, times } from '../harness/report';
import { spellingsOf } from '../programs/scans/catalogue';

const AGAINST_DUCKDB: Workload[] = [
  ...BATCH,
  'csv-filter',
  'csv-totals',
  'parquet-filter',
  'parquet-totals',
  'json-totals',
  'json-group',
  'log-regexp',
];

const UNFAVOURABLE: Workload[] = [
  'opaque-logs',
  'opaque-csv',
  'opaque-json',
  'odd-logs',
  'odd-csv',
  'odd-json',
];

const WARM_UP_ROUNDS = 2;

export async function duckdb(options: Options): Promise<void> {
  refuseUnknownNames(options);
  const python = await pythonWithTableTools();
  const peer: Contender = {
    name: 'DuckDB',
    command: (args) => [python, program('workloads-duckdb.py'), ...args],
  };
  const jobs: [string, number, number][] = [];
  const spellings: Cell[][] = [];
  for (const workload of AGAINST_DUCKDB) {
    const names = chosenJobs(options, workload);
    if (names.length === 0) continue;
    dataFolder(options.scale, inputs[workload], python);
    const race = new Race(workload, options);
    const theirs = await warm(race, peer, options);
    const on: number[] = [];
    for (const name of names) on.push(await warm(race, ours([name], true), options));
    jobs.push([names[0] === jobsOf(workload)[0] ? workload : names[0], on[0], theirs]);
    if (jobsOf(workload).length === 1) continue;
    const off = await withoutOptimizer(race, names, options);
    const ratios = (i: number) => [theirs, Math.min(...on), off[i]].map((s) => times(s / on[i]));
    spellings.push(...names.map((name, i) => [name, on[i], off[i], ...ratios(i)]));
  }
  if (jobs.length > 0) {
    const mean = geometricMean(jobs.map(([, mine, theirs]) => theirs / mine));
    printTable(
      'Against DuckDB on two threads: warm, seconds',
      ['Job', 'spark-ts', 'DuckDB', 'Speed against DuckDB'],
      [...jobs.map(withRatio), ['Geometric mean', '', '', times(mean)]],
    );
  }
  if (spellings.length > 0) {
    const ratios = ['Speed against DuckDB', 'Against the fastest', 'Against off'];
    printTable('Spellings: warm, seconds', ['Spelling', 'On', 'Off', ...ratios], spellings);
  }
  await unfavourable(options);
}

async function unfavourable(options: Options): Promise<void> {
  const rows: [string, number, number][] = [];
  for (const workload of UNFAVOURABLE) {
    if (chosenJobs(options, workload).length === 0) continue;
    const race = new Race(workload, options);
    const on = await warm(race, ours([workload], true), options);
    rows.push([workload, on, await warm(race, ours([workload], false), options)]);
  }
  if (rows.length === 0) return;
  printTable(
    'Nothing to compile, and one odd record in ten: warm, seconds',
    ['Job', 'On', 'Off', 'Speed against off'],
    rows.map(withRatio),
  );
}

function withRatio([name, mine, other]: [string, number, number]): Cell[] {
  return [name, mine, other, times(other / mine)];
}

/** Runs the jobs in turn, one in each round. */
function ours(jobs: readonly string[], optimizer: boolean): Contender {
  const name = `${jobs.length > 1 ? 'each spelling' : jobs[0]} ${optimizer ? 'on' : 'off'}`;
  const flags = [...AMPLE_MEMORY.sparkTs, '--conf', `spark.optimizer.enabled=${optimizer}`];
  if (spellingsOf(jobs[0].split('/')[0]).length === 0) return sparkTs(name, ...flags);
  return {
    name,
    command: ([, ...args]) => sparkSubmit('scans/main.ts', flags, [jobs.join(), ...args]),
  };
}

async function warm(race: Race, contender: Contender, { runs }: Options): Promise<number> {
  return median((await race.rounds(contender, WARM_UP_ROUNDS + runs)).slice(WARM_UP_ROUNDS));
}

/** These are the slowest runs, so several spellings share a process, and each is timed once. */
async function withoutOptimizer(
  race: Race,
  jobs: readonly string[],
  options: Options,
): Promise<readonly number[]> {
  if (jobs.length === 1) return [await warm(race, ours(jobs, false), options)];
  return (await race.rounds(ours(jobs, false), 2 * jobs.length)).slice(jobs.length);
}

function jobsOf(workload: Workload): string[] {
  const spellings = spellingsOf(workload);
  return spellings.length > 0 ? spellings : [workload];
}

function chosenJobs({ only }: Options, workload: Workload): string[] {
  return jobsOf(workload).filter((job) => !only || only.includes(workload) || only.includes(job));
}

function refuseUnknownNames({ only = [] }: Options): void {
  const workloads = [...AGAINST_DUCKDB, ...UNFAVOURABLE];
  const known = new Set(workloads.flatMap((workload) => [workload, ...jobsOf(workload)]));
  const unknown = only.find((name) => !known.has(name));
  if (unknown === undefined) return;
  throw new Error(`There is no job "${unknown}". Choose from: ${[...known].join(', ')}.`);
}
