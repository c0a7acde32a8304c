import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { expect, it } from 'vitest';
import { folderWith, sparkShell, sparkSubmit, startCommand } from '../../support/commands';
import { installSpark, type SparkVersion } from '../support/spark';
import { type Cluster, confFlags, eventually, FULL, getJson, quickSettings } from './cluster';

const IMPORTS = "import { SparkContext, SparkFiles } from 'spark-ts';\n";

/** It checks its own results, since a driver in the cluster prints to a container's log. */
const APP = `${IMPORTS}
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { camelCase } from 'lodash';
import { home } from 'installed';
import { split } from 'words';

const sc = new SparkContext();
const [hdfs, origin] = process.argv.slice(2);
sc.parallelize(['to be', 'or not to be'], 2).saveAsTextFile(hdfs + '/in');
sc.textFile(hdfs + '/in')
  .flatMap(split)
  .filter((word) => word !== readFileSync(SparkFiles.get('stop.txt'), 'utf8'))
  .map((word) => [camelCase('word ' + word), 1] as const)
  .reduceByKey((a, b) => a + b)
  .map((pair) => pair.join(' '))
  .saveAsTextFile(hdfs + '/out');
deepStrictEqual(sc.textFile(hdfs + '/out').collect().sort(), ['wordBe 2', 'wordNot 1', 'wordTo 2']);
const worker = sc.range(1).map(() => [home().startsWith(origin), process.env.SHIPPED_NODE]).first();
deepStrictEqual(worker, [false, 'yes']);
console.log('checked');
`;

function appFolder(): string {
  const cwd = folderWith({
    'app.ts': APP,
    'lib/words.ts': "export const split = (line: string) => line.split(' ');",
    'node_modules/installed/package.json':
      '{ "name": "installed", "dependencies": { "inner": "1" } }',
    'node_modules/installed/index.js': "exports.home = () => require('inner');",
    'node_modules/inner/package.json': '{ "name": "inner" }',
    'node_modules/inner/index.js': 'module.exports = __dirname;',
    'stop.txt': 'or',
    'node/bin/node': `#!/bin/sh\nSHIPPED_NODE=yes exec '${process.execPath}' "$@"`,
  });
  chmodSync(join(cwd, 'node/bin/node'), 0o755);
  create({ file: join(cwd, 'node.tgz'), cwd: join(cwd, 'node'), gzip: true, sync: true }, ['bin']);
  return cwd;
}

function childrenOf(pid: number): number[] {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,comm='], { encoding: 'utf8' });
  const rows = table
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  return rows
    .filter(([, parent, name]) => Number(parent) === pid && /java$/.test(name))
    .map(([id]) => Number(id));
}

export function appTests(current: () => Cluster): void {
  const standalone = () => ['--master', current().master, ...confFlags(quickSettings)];

  async function onYarn(version: SparkVersion, mode: string) {
    const spark = await installSpark(version);
    const jars = { 'spark.yarn.jars': `local:${spark.home}/jars/*` };
    const flags = ['--master', 'yarn', '--deploy-mode', mode, '--num-executors', '1'];
    return {
      flags: [...flags, ...confFlags({ ...quickSettings, ...jars })],
      env: { ...current().env, ...spark.env, HADOOP_CONF_DIR: current().hadoopConfDir },
    };
  }

  function submitApp(name: string, flags: string[], env: Record<string, string>) {
    const cwd = appFolder();
    const shipped = [
      ...['--packages', 'lodash@4.17.21', '--jars', 'lib/words.ts', '--files', 'stop.txt'],
      ...['--archives', 'node.tgz#runtime', '--conf', 'spark.node.executable=runtime/bin/node'],
    ];
    return sparkSubmit([...flags, ...shipped, 'app.ts', `${current().hdfs}/${name}`, cwd], {
      cwd,
      env,
    });
  }

  function submitCode(code: string, flags: string[], env = current().env) {
    const cwd = folderWith({ 'app.ts': `${IMPORTS}const sc = new SparkContext();\n${code}` });
    return startCommand('spark-submit', [...flags, 'app.ts'], { cwd, env });
  }

  it('runs an app with packages, files and HDFS on the standalone cluster', async () => {
    const outcome = await submitApp('standalone', standalone(), current().env);
    expect(outcome).toMatchObject({ status: 0, stdout: 'checked\n' });
  });

  for (const [version, mode, always] of [
    ['4.3.0', 'cluster', true],
    ['4.3.0', 'client', false],
    ['3.5.10', 'cluster', false],
  ] as const) {
    it.runIf(always || FULL)(
      `runs that app on YARN in ${mode} mode, on Spark ${version}`,
      async () => {
        const { flags, env } = await onYarn(version, mode);
        const { status, stdout, stderr } = await submitApp(`yarn-${mode}-${version}`, flags, env);
        expect({ status, stdout }, stderr).toEqual({
          status: 0,
          stdout: mode === 'client' ? 'checked\n' : '',
        });
      },
    );
  }

  it.runIf(FULL)('runs an app that has no packages on YARN in cluster mode', async () => {
    const { flags, env } = await onYarn('4.3.0', 'cluster');
    const code = "if (sc.range(0, 10, 1, 2).sum() !== 45) throw new Error('wrong'); sc.stop();";
    const { status, stderr } = await submitCode(code, flags, env).outcome;
    expect(status, stderr).toBe(0);
  });

  it.runIf(FULL)('tells why a driver in the cluster failed', async () => {
    const { flags, env } = await onYarn('4.3.0', 'cluster');
    const once = confFlags({ 'spark.yarn.maxAppAttempts': '1', 'spark.default.parallelism': '2' });
    const { status, stderr } = await submitCode(
      "sc.stop(); throw new Error('no luck');",
      [...flags, ...once],
      env,
    ).outcome;
    expect([status, stderr]).toEqual([1, expect.stringContaining('no luck')]);
    expect(stderr).not.toMatch(/at org\.apache/);
  });

  it.runIf(FULL)('gives the status of a driver in the cluster, and kills it', async () => {
    const { flags, env } = await onYarn('4.3.0', 'cluster');
    const app = submitCode('setInterval(() => {}, 1000);', flags, env);
    const running = async () =>
      (await getJson(`${current().yarnUi}/ws/v1/cluster/apps?states=RUNNING`)).apps?.app?.[0]?.id;
    await eventually(running).toBeDefined();
    const id = await running();
    const control = (flag: string) => sparkSubmit(['--master', 'yarn', flag, id], { env });
    expect((await control('--status')).stdout).toMatch(/State : RUNNING/);
    expect((await control('--kill')).status).toBe(0);
    expect((await app.outcome).status).toBe(1);
  });

  it.runIf(FULL)("runs the shell's definitions on executor JVMs without daemons", async () => {
    const input = [
      'class Box { constructor(public n: number) {} twice() { return 2 * this.n; } }',
      "console.log('sum', sc.range(4).map((n) => new Box(n)).repartition(2).map((box) => box.twice()).sum())",
    ].join('\n');
    const flags = ['--master', 'local-cluster[1,2,1024]', ...confFlags(quickSettings)];
    expect((await sparkShell(flags, { input, env: current().env })).stdout).toContain('sum 12');
  });

  it('says in one message that an executor has no node', async () => {
    const flags = confFlags({
      ...quickSettings,
      'spark.engine': 'apache',
      'spark.node.executable': '/no/node',
    });
    const { status, stderr } = await submitCode('sc.range(1).count();', flags).outcome;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/Cannot run '\/no\/node'.*spark.node.executable/),
    ]);
    expect(stderr.trim().split('\n').length, stderr).toBeLessThan(5);
  });

  it.runIf(FULL)('gives the JVM a Maven coordinate and a proxy user', async () => {
    const flags = [
      ...['--packages', 'org.apache.commons:commons-csv:1.10.0', '--proxy-user', 'someone'],
      ...confFlags({ 'spark.engine': 'apache' }),
    ];
    const code = `
      const url = sc.uiWebUrl + '/api/v1/applications/' + sc.applicationId;
      console.log((await (await fetch(url)).json()).attempts[0].sparkUser);
      const text = 'org.apache.hadoop.io.Text';
      sc.hadoopFile('in', 'org.apache.commons.csv.CSVFormat', text, text).count();`;
    const { stdout, stderr } = await submitCode(code, flags).outcome;
    expect(stdout, stderr).toContain('someone');
    expect(stderr).toContain('CSVFormat does not extend');
  });

  it.runIf(FULL)('does not wait for ever for an executor that no machine can hold', async () => {
    const limit = confFlags({
      'spark.engine.startTimeout': '45s',
      'spark.default.parallelism': '2',
    });
    const flags = [...standalone(), ...limit, '--executor-memory', '900g'];
    const { status, stderr } = await submitCode('sc.range(1).count();', flags).outcome;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/no executor.*--executor-memory/)]);
  });

  for (const [half, code, always] of [
    ['Node', 'sc.range(1).foreach(() => { for (;;); });', true],
    ['the JVM', 'sc.range(1).foreach(() => { for (;;); });', true],
    ['the JVM of an idle driver', 'setInterval(() => {}, 1000);', false],
  ] as const) {
    it.runIf(always || FULL)(
      `ends the driver and frees the cluster when ${half} is killed`,
      async () => {
        const app = submitCode(`console.log(sc.applicationId); ${code}`, standalone());
        const id = (await app.printed(/\n/)).trim();
        const node = app.child.pid as number;
        const [jvm] = childrenOf(node);
        process.kill(half === 'Node' ? node : jvm, 'SIGKILL');
        // The JVM shares the app's stdout, so this waits for both.
        const { status, stderr } = await app.outcome;
        expect(status).not.toBe(0);
        if (half !== 'Node') expect(stderr).toContain('The driver JVM has died');
        const active = async () => (await getJson(`${current().masterUi}/json/`)).activeapps;
        await eventually(active).not.toContainEqual(expect.objectContaining({ id }));
      },
    );
  }
}
