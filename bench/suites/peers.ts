import { writeFileSync } from 'node:fs';
import { barChart } from '../harness/chart';
import {
  AMPLE_MEMORY,
  byHand,
  type Contender,
  pySpark,
  scalaSpark,
  sparkTs,
  TUNED_JVM,
} from '../harness/contenders';
import { geometricMean } from '../harness/measure';
import { BATCH, chosen, Race, type Options } from '../harness/race';
import { printTable, times } from '../harness/report';

export async function peers(options: Options & { readonly chart?: string }): Promise<void> {
  const ours = sparkTs('spark-ts', ...AMPLE_MEMORY.sparkTs);
  const scala = await scalaSpark('Scala Spark', ...AMPLE_MEMORY.spark, ...TUNED_JVM);
  const python = await pySpark('PySpark', ...AMPLE_MEMORY.spark, ...TUNED_JVM);
  const rows: { label: string; whole: number[]; warm: number[]; memory: number[] }[] = [];
  for (const workload of chosen(options, BATCH)) {
    const race = new Race(workload, options);
    const [mine, theirs, hand] = await race.whole([ours, scala, byHand]);
    // PySpark takes minutes, and Python does not warm up: it runs once.
    const [once] = await race.whole([python], 1);
    const whole = [mine, theirs, once, hand];
    const warm = [
      await race.warm(ours),
      await race.warm(scala),
      { seconds: once.jobSeconds },
      await race.warm(byHand),
    ];
    rows.push({
      label: workload,
      whole: whole.map(({ seconds }) => seconds),
      warm: warm.map(({ seconds }) => seconds),
      memory: whole.map(({ peakMb }) => Math.round(peakMb)),
    });
  }
  const names = [ours, scala, python, byHand].map(({ name }) => name);
  const table = (title: string, measure: 'whole' | 'warm' | 'memory'): void => {
    const ratio = (column: number): string =>
      times(geometricMean(rows.map((row) => row[measure][column] / row[measure][0])));
    const means = ['Over spark-ts, geometric mean', ...names.map((_, column) => ratio(column))];
    printTable(
      title,
      ['Workload', ...names],
      [...rows.map((row) => [row.label, ...row[measure]]), means],
    );
  };
  table('Whole process, seconds', 'whole');
  table("Warm, seconds; PySpark's is its one round", 'warm');
  table('Peak memory of all processes when given 8 GB, in MB', 'memory');
  if (options.chart) {
    const groups = rows.map(({ label, whole }) => ({ label, seconds: whole }));
    writeFileSync(
      options.chart,
      barChart('Whole process at local[2]; shorter is better', names, groups),
    );
  }
  await smallJobs(options, [ours, scala], python);
}

async function smallJobs(options: Options, both: Contender[], python: Contender): Promise<void> {
  const rows = [];
  for (const workload of chosen(options, ['one-job', 'tiny-jobs'])) {
    const race = new Race(workload, options);
    const warm = workload === 'tiny-jobs';
    const [mine, theirs] = warm
      ? [await race.warm(both[0]), await race.warm(both[1])]
      : await race.whole(both);
    const [once] = await race.whole([python], 1);
    const seconds = [mine.seconds, theirs.seconds, warm ? once.jobSeconds : once.seconds];
    rows.push([
      `${workload}, ${warm ? 'warm' : 'whole'}`,
      ...seconds,
      times(seconds[1] / seconds[0]),
    ]);
  }
  const names = [...both, python].map(({ name }) => name);
  printTable('Small jobs, seconds', ['Workload', ...names, 'Scala over spark-ts'], rows);
}

/** Nothing is tuned here: each side runs as it comes. */
export async function defaults(options: Options): Promise<void> {
  const [ours, scala] = [sparkTs('spark-ts'), await scalaSpark('Scala Spark')];
  const rows = [];
  for (const workload of chosen(options, BATCH)) {
    const race = new Race(workload, options);
    const [mine, theirs] = await race.whole([ours, scala], 1);
    rows.push([
      workload,
      Math.round(mine.peakMb),
      Math.round(theirs.peakMb),
      mine.seconds,
      theirs.seconds,
    ]);
  }
  const head = ['Workload', 'spark-ts, MB', 'Scala Spark, MB', 'spark-ts, s', 'Scala Spark, s'];
  printTable('Default settings: peak memory of all processes, and time', head, rows);
}
