import { byHand, sparkTs, type Contender } from '../harness/contenders';
import { geometricMean, median } from '../harness/measure';
import { BATCH, chosen, Race, type Options, type Workload } from '../harness/race';
import { printTable, times } from '../harness/report';

export function cores(options: Options): Promise<void> {
  const [two, one] = [sparkTs('local[2]'), sparkTs('local[1]', '--master', 'local[1]')];
  return compare('One executor or two: whole process, seconds', BATCH, two, one, options);
}

export function hand(options: Options): Promise<void> {
  const title = 'Beside a hand-written program: whole process, seconds';
  return compare(title, ['logs', 'words'], byHand, sparkTs('spark-ts'), options);
}

export async function ui(options: Options): Promise<void> {
  const [off, on] = [sparkTs('UI off', '--conf', 'spark.ui.enabled=false'), sparkTs('UI on')];
  await compare('The cost of the UI: whole process, seconds', BATCH, off, on, options);
  await compare('The cost of the UI at start-up, seconds', ['one-job'], off, on, {
    ...options,
    runs: 7 * options.runs,
  });
}

/** The two take turns, so that a drift in the machine's speed falls on both. */
async function compare(
  title: string,
  workloads: Workload[],
  a: Contender,
  b: Contender,
  options: Options,
): Promise<void> {
  const rows: [string, number, number][] = [];
  for (const workload of chosen(options, workloads)) {
    const race = new Race(workload, options);
    const seconds: [number[], number[]] = [[], []];
    for (let run = 0; run < options.runs; run++) {
      seconds[0].push((await race.whole(a, 1)).seconds);
      seconds[1].push((await race.whole(b, 1)).seconds);
    }
    rows.push([workload, median(seconds[0]), median(seconds[1])]);
  }
  const mean = ['Geometric mean', '', '', times(geometricMean(rows.map((row) => row[2] / row[1])))];
  printTable(
    title,
    ['Workload', a.name, b.name, 'Ratio'],
    [...rows.map((row) => [...row, times(row[2] / row[1])]), mean],
  );
}
