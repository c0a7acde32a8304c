// Usage: main.ts WORKLOAD[/SPELLING] [DATA_DIR [OUT_DIR [ROUNDS]]]
// Several names, separated by commas, take turns. OUT_DIR is unused, and matches workloads.ts.
import { homedir } from 'node:os';
import { SparkContext } from 'spark-ts';
import { scans, spellingsOf } from './catalogue';
import type { Spelling } from './job';

const fullSize = `${homedir()}/.cache/spark-ts-tools/bench-data/scale-1`;
const [names = '', data = fullSize, , rounds = '5'] = process.argv.slice(2);
const workloads: Record<string, { file: string; spellings: Record<string, Spelling> }> = scans;

const jobs = names.split(',').map((name) => {
  const [workload, spelling] = name.split('/');
  const { file, spellings = {} } = workloads[workload] ?? {};
  const run: Spelling | undefined = spellings[spelling ?? Object.keys(spellings)[0]];
  if (run !== undefined) return { run, path: `${data}/${file}` };
  const known = Object.keys(scans).flatMap(spellingsOf);
  throw new Error(`There is no job "${name}". Choose from:\n${known.join('\n')}`);
});

const sc = new SparkContext();
for (let round = 0; round < Number(rounds); round++) {
  const { run, path } = jobs[round % jobs.length];
  const started = performance.now();
  const answer = run(sc, path);
  console.log(`ROUND ${(performance.now() - started) / 1000} ${answer}`);
}
sc.stop();
