const { spawnSync } = require('node:child_process');
const { existsSync, readdirSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { freePorts, getJson, HOST } = require('./daemons');

const FIND_PYSPARK =
  "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])";

function findSpark() {
  const { SPARK_HOME, PYSPARK_PYTHON = 'python3' } = process.env;
  const found = SPARK_HOME || String(spawnSync(PYSPARK_PYTHON, ['-c', FIND_PYSPARK]).stdout).trim();
  const home = resolve(found);
  const jars = existsSync(join(home, 'jars')) ? readdirSync(join(home, 'jars')).join('\n') : '';
  const scala = /^spark-core_([\d.]+)-/m.exec(jars)?.[1];
  if (!scala) throw new Error('Spark was not found. Run `pip install pyspark`, or set SPARK_HOME.');
  return {
    jars: join(home, 'jars', '*'),
    hadoopVersion: /^hadoop-client-api-(.+)\.jar$/m.exec(jars)?.[1],
    env: {
      SPARK_HOME: home,
      SPARK_SCALA_VERSION: scala,
      SPARK_LOCAL_IP: HOST,
      SPARK_LOCAL_HOSTNAME: 'localhost',
    },
  };
}

async function startStandalone(daemons, spark, { workers, cores, memoryMb }) {
  const [port, uiPort, restPort] = await freePorts(3);
  const master = `spark://${HOST}:${port}`;
  const masterUi = `http://${HOST}:${uiPort}`;
  const state = () => getJson(`${masterUi}/json/`);
  daemons.start(
    'master',
    [spark.jars],
    [
      ...['-Dspark.master.rest.enabled=true', `-Dspark.master.rest.port=${restPort}`],
      'org.apache.spark.deploy.master.Master',
      ...['--host', HOST, '--port', port, '--webui-port', uiPort],
    ],
  );
  // A worker that finds no master waits many seconds before it tries again.
  await daemons.until('The master', state);
  for (let worker = 0; worker < workers; worker++) {
    daemons.start(
      `worker-${worker}`,
      [spark.jars],
      [
        'org.apache.spark.deploy.worker.Worker',
        ...['--host', HOST, '--webui-port', 0, '--cores', cores, '--memory', `${memoryMb}m`],
        ...['--work-dir', join(daemons.dir, `worker-${worker}`), master],
      ],
    );
  }
  await daemons.until('A worker', async () => (await state()).aliveworkers === workers);
  return { master, masterUi, masterRest: `spark://${HOST}:${restPort}` };
}

module.exports = { findSpark, startStandalone };
