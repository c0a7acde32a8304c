import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { projectRoot, run } from '../support/commands';
import { useContext } from '../support/context';
import { appTests } from './apache/apps';
import { chaosTests } from './apache/chaos';
import { type Cluster, FULL, quickSettings, startCluster } from './apache/cluster';
import { faultTests } from './apache/faults';
import { hadoopTests } from './apache/hadoop';
import { limitTests } from './apache/limits';
import { monitoringTests } from './apache/monitoring';
import { optimizerTests } from './apache/optimizer';
import { rerunTests } from './apache/reruns';
import { securityTests } from './apache/security';
import { compileScala, installSpark } from './support/spark';

let cluster: Cluster;
beforeAll(async () => void (cluster = await startCluster()));
afterAll(() => cluster?.stop());

it.each(FULL ? (['4.3.0', '3.5.10'] as const) : (['4.3.0'] as const))(
  'compiles the bridge without a warning on Spark %s',
  async (version) => {
    const folder = join(projectRoot, 'src/engine/apache/jvm');
    const sources = readdirSync(folder).map((name) => join(folder, name));
    await expect(compileScala(await installSpark(version), sources)).resolves.toMatch(/\.jar$/);
  },
);

describe("the embedded engine's suites", () => {
  async function passes(suite: string, settings: object, env: object) {
    // Their tests count on two cores, and on a failed task failing its job.
    const local = { 'spark.default.parallelism': '2', 'spark.task.maxFailures': '1' };
    const SPARK_TS_TEST_CONF = JSON.stringify({ ...quickSettings, ...local, ...settings });
    const vitest = join(projectRoot, 'node_modules/vitest/vitest.mjs');
    const { status, stdout, stderr } = await run(
      process.execPath,
      [vitest, 'run', '--project', 'unit', `test/${suite}.test.ts`],
      { cwd: projectRoot, env: { ...env, SPARK_TS_TEST_CONF } },
    );
    expect(status, stdout + stderr).toBe(0);
  }

  const quick = [
    'api/transformations',
    'api/persistence',
    'api/shared-variables',
    'closure/classes',
  ];
  const others = [
    'api/actions',
    'api/asynchronous',
    'api/calls-once',
    'api/errors',
    'api/partial-results',
    'api/scheduling',
    'api/set-up',
    'closure/kinds',
    'io/small-files',
    'io/web',
  ];

  it.each(FULL ? [...quick, ...others] : quick)('%s passes on executor JVMs', (suite) =>
    passes(suite, { 'spark.master': cluster.master }, cluster.env),
  );

  it.runIf(FULL).each(['api/actions', 'api/persistence', 'api/shared-variables'])(
    '%s passes on Spark 3.5',
    async (suite) => {
      const { env } = await installSpark('3.5.10');
      await passes(
        suite,
        { 'spark.master': 'local-cluster[1,2,1024]' },
        { ...cluster.env, ...env },
      );
    },
  );
});

describe('a context on the standalone cluster', () => {
  const settings: Record<string, string> = {};
  beforeAll(async () => {
    for (const [name, value] of Object.entries(cluster.env)) vi.stubEnv(name, value);
    const converters = join(projectRoot, 'test/interop/apache/Converters.scala');
    Object.assign(settings, quickSettings, {
      'spark.master': cluster.master,
      'spark.executor.cores': '1',
      'spark.node.memory': '200m',
      'spark.jars': await compileScala(cluster.spark, [converters]),
      'spark.ui.enabled': 'true',
      'spark.ui.port': '0',
    });
    return () => void vi.unstubAllEnvs();
  });
  const sc = useContext(settings);
  const hdfs = (name: string) => `${cluster.hdfs}/${name}`;

  hadoopTests(sc, hdfs);
  faultTests(sc);
  rerunTests(sc);
  monitoringTests(sc, hdfs);
  optimizerTests(sc);
});

describe('limits', () => limitTests(() => cluster));

describe('chaos', () => chaosTests(() => cluster));

describe('apps', () => appTests(() => cluster));

describe('security', () => securityTests(() => cluster.env));
