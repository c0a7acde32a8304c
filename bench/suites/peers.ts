import { writeFileSync } from 'node:fs';
import { barChart } from '../harness/chart';
import {
  AMPLE_MEMORY,
  byHand,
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
    // PySpark takes minutes, and is far enough behind that one run settles it.
    const whole = [
      await race.whole(ours),
      await race.whole(scala),
      await race.whole(python, 1),
      await race.whole(byHand),
    ];
    const warm = [await race.warm(ours), await race.warm(scala), await race.warm(byHand)];
    rows.push({
      label: workload,
      whole: whole.map(({ seconds }) => seconds),
      warm: warm.map(({ seconds }) => seconds),
      memory: whole.map(({ peakMb }) => Math.round(peakMb)),
    });
  }
  const names = [ours, scala, python, byHand].map(({ name }) => name);
  const table = (title: string, columns: string[], measure: 'whole' | 'warm' | 'memory'): void => {
    const ratio = (column: number): string =>
      times(geometricMean(rows.map((row) => row[measure][column] / row[measure][0])));
    const means = ['Over spark-ts, geometric mean', ...columns.map((_, column) => ratio(column))];
    printTable(
      title,
      ['Workload', ...columns],
      [...rows.map((row) => [row.label, ...row[measure]]), means],
    );
  };
  table('Whole process, seconds', names, 'whole');
  table('Warm, seconds', names.toSpliced(2, 1), 'warm');
  table('Peak memory of all processes when given 8 GB, in MB', names, 'memory');
  if (options.chart) {
    const groups = rows.map(({ label, whole }) => ({ label, seconds: whole }));
    writeFileSync(
      options.chart,
      barChart('Whole process at local[2]; shorter is better', names, groups),
    );
  }

  const small = [];
  for (const workload of chosen(options, ['one-job', 'tiny-jobs'])) {
    const race = new Race(workload, options);
    const how = workload === 'one-job' ? 'whole' : 'warm';
    const [mine, theirs] = [(await race[how](ours)).seconds, (await race[how](scala)).seconds];
    small.push([`${workload}, ${how}`, mine, theirs, times(theirs / mine)]);
  }
  printTable('Small jobs, seconds', ['Workload', ours.name, scala.name, 'Ratio'], small);
}

/** Nothing is tuned here: each side runs as it comes. */
export async function defaults(options: Options): Promise<void> {
  const [ours, scala] = [sparkTs('spark-ts'), await scalaSpark('Scala Spark')];
  const rows = [];
  for (const workload of chosen(options, BATCH)) {
    const race = new Race(workload, options);
    const [mine, theirs] = [await race.whole(ours, 1), await race.whole(scala, 1)];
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
