import { AMPLE_MEMORY, scalaSpark, sparkTs, TUNED_JVM } from '../harness/contenders';
import { chosen, Race, type Options, type Workload } from '../harness/race';
import { printTable, times } from '../harness/report';

export function shapes(options: Options): Promise<void> {
  const workloads: Workload[] = [
    'objects',
    'tuple-keys',
    'long-keys',
    'non-ascii',
    'instances',
    'skew',
    'partitions',
  ];
  return againstScala('Other shapes of data, seconds', workloads, options);
}

export function formats(options: Options): Promise<void> {
  return againstScala(
    'Counting the records of a file, seconds',
    ['csv', 'json', 'gzip', 'parquet'],
    options,
  );
}

async function againstScala(title: string, workloads: Workload[], options: Options): Promise<void> {
  const ours = sparkTs('spark-ts', ...AMPLE_MEMORY.sparkTs);
  const scala = await scalaSpark('Scala Spark', ...AMPLE_MEMORY.spark, ...TUNED_JVM);
  const rows = [];
  for (const workload of chosen(options, workloads)) {
    const race = new Race(workload, options);
    const [mine, theirs] = [await race.warm(ours), await race.warm(scala)];
    rows.push([
      workload,
      mine.first,
      theirs.first,
      mine.seconds,
      theirs.seconds,
      times(theirs.seconds / mine.seconds),
    ]);
  }
  const head = [
    'Workload',
    'spark-ts, first',
    'Scala, first',
    'spark-ts, warm',
    'Scala, warm',
    'Warm ratio',
  ];
  printTable(title, head, rows);
}
