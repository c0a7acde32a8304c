import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installSpark } from '../../test/interop/support/spark';
import { projectRoot } from '../harness/commands';
import { pySpark, scalaSpark, sparkTs, TUNED_JVM } from '../harness/contenders';
import { geometricMean, measure } from '../harness/measure';
import { inTemporaryFolder } from '../harness/probe';
import { chosen, Race, type Options } from '../harness/race';
import { printTable, times } from '../harness/report';

export async function cluster(options: Options): Promise<void> {
  const { env } = await installSpark();
  const script = [process.execPath, join(projectRoot, 'scripts', 'local-cluster.js')];
  await inTemporaryFolder(async (folder) => {
    const dir = ['--dir', join(folder, 'cluster')];
    await measure([...script, 'start', 'standalone', '--cores', '2', ...dir], env);
    try {
      const { master } = JSON.parse(readFileSync(join(dir[1], 'cluster.json'), 'utf8'));
      await compare(['--master', master, '--executor-cores', '2'], env, options);
    } finally {
      await measure([...script, 'stop', ...dir], env);
    }
  });
}

async function compare(flags: string[], env: NodeJS.ProcessEnv, options: Options): Promise<void> {
  // Each gets 8 GB: ours is shared between the JVM and two Node workers.
  const shares = ['--executor-memory', '2g', '--conf', 'spark.node.memory=3g'];
  const ours = {
    ...sparkTs('spark-ts', ...flags, ...shares, '--conf', 'spark.ui.enabled=false'),
    env,
  };
  const jvm = [...flags, '--executor-memory', '8g', ...TUNED_JVM];
  const [scala, python] = [
    await scalaSpark('Scala Spark', ...jvm),
    await pySpark('PySpark', ...jvm),
  ];
  // The first run with a Spark compiles the bridge.
  await new Race('one-job', options).whole([ours], 1);
  const rows: { workload: string; runs: { seconds: number; jobSeconds: number }[] }[] = [];
  for (const workload of chosen(options, ['words', 'sort', 'join', 'pagerank'])) {
    const race = new Race(workload, options);
    rows.push({
      workload,
      runs: [...(await race.whole([ours, scala])), ...(await race.whole([python], 1))],
    });
  }
  const titles = { seconds: 'whole process', jobSeconds: 'the jobs alone' };
  for (const key of ['seconds', 'jobSeconds'] as const) {
    const ratio = (column: number): string =>
      times(geometricMean(rows.map(({ runs }) => runs[column][key] / runs[0][key])));
    printTable(
      `A standalone cluster: ${titles[key]}, seconds`,
      ['Workload', ours.name, scala.name, python.name],
      [
        ...rows.map(({ workload, runs }) => [workload, ...runs.map((run) => run[key])]),
        ['Over spark-ts, geometric mean', ...[0, 1, 2].map(ratio)],
      ],
    );
  }
}
