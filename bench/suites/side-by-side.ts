import { sparkTs, type Contender } from '../harness/contenders';
import { geometricMean } from '../harness/measure';
import { BATCH, chosen, Race, type Options, type Workload } from '../harness/race';
import { printTable, times } from '../harness/report';

export function cores(options: Options): Promise<void> {
  const [two, one] = [sparkTs('local[2]'), sparkTs('local[1]', '--master', 'local[1]')];
  return compare('One executor or two: whole process, seconds', BATCH, two, one, options);
}

export async function ui(options: Options): Promise<void> {
  const [off, on] = [sparkTs('UI off', '--conf', 'spark.ui.enabled=false'), sparkTs('UI on')];
  await compare('The cost of the UI: whole process, seconds', BATCH, off, on, options);
  await compare('The cost of the UI at start-up, seconds', ['one-job'], off, on, {
    ...options,
    runs: 7 * options.runs,
  });
}

async function compare(
  title: string,
  workloads: Workload[],
  a: Contender,
  b: Contender,
  options: Options,
): Promise<void> {
  const rows: [string, number, number][] = [];
  for (const workload of chosen(options, workloads)) {
    const [first, second] = await new Race(workload, options).whole([a, b]);
    rows.push([workload, first.seconds, second.seconds]);
  }
  const mean = ['Geometric mean', '', '', times(geometricMean(rows.map((row) => row[2] / row[1])))];
  printTable(
    title,
    ['Workload', a.name, b.name, 'Ratio'],
    [...rows.map((row) => [...row, times(row[2] / row[1])]), mean],
  );
}
