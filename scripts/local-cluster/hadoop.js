const { execFile } = require('node:child_process');
const {
  existsSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  writeFileSync,
} = require('node:fs');
const { homedir } = require('node:os');
const { join } = require('node:path');
const { promisify } = require('node:util');
const { freePorts, getJson, HOST } = require('./daemons');

const ANY_PORT = `${HOST}:0`;
const BOUNCY_CASTLE = ['bcprov', 'bcpkix', 'bcutil'].map(
  (name) => `org.bouncycastle:${name}-jdk18on:1.82`,
);
const LOGGING = `rootLogger.level = info
rootLogger.appenderRef.out.ref = out
appender.out.type = Console
appender.out.name = out
appender.out.layout.type = PatternLayout
appender.out.layout.pattern = %d %p %c{1}: %m%n
`;

/** Spark has Hadoop's clients but not its daemons, so Maven fetches those once. */
async function fetchJar(coordinate) {
  const folder = join(homedir(), '.cache', 'spark-ts-tools', 'hadoop');
  const name = `${coordinate.split(':').slice(1).join('-')}.jar`;
  if (existsSync(join(folder, name))) return join(folder, name);
  mkdirSync(folder, { recursive: true });
  const draft = mkdtempSync(join(folder, 'draft-'));
  const args = ['-q', '-B', 'dependency:copy', `-Dartifact=${coordinate}`];
  try {
    await promisify(execFile)('mvn', [...args, `-DoutputDirectory=${draft}`], { cwd: draft });
    renameSync(join(draft, name), join(folder, name));
  } catch (error) {
    const why = error.code === 'ENOENT' ? 'Install Maven (mvn).' : error.stdout;
    throw new Error(`Could not fetch ${coordinate}. ${why}`, { cause: error });
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return join(folder, name);
}

function writeXml(file, properties) {
  const escape = (text) => String(text).replace(/[&<]/g, (char) => `&#${char.charCodeAt(0)};`);
  const rows = Object.entries(properties).map(
    ([name, value]) => `<property><name>${name}</name><value>${escape(value)}</value></property>\n`,
  );
  writeFileSync(file, `<configuration>\n${rows.join('')}</configuration>\n`);
}

async function startHdfs(daemons, classPath, confDir, [address, web]) {
  writeXml(join(confDir, 'hdfs-site.xml'), {
    'dfs.replication': 1,
    'dfs.namenode.http-address': web,
    'dfs.datanode.hostname': HOST,
    'dfs.datanode.address': ANY_PORT,
    'dfs.datanode.http.address': ANY_PORT,
    'dfs.datanode.ipc.address': ANY_PORT,
  });
  const nameNode = 'org.apache.hadoop.hdfs.server.namenode.NameNode';
  const format = daemons.start('namenode', classPath, [nameNode, '-format', '-nonInteractive']);
  await daemons.until('HDFS', async () => format.exitCode === 0);
  daemons.start('namenode', classPath, [nameNode]);
  daemons.start('datanode', classPath, ['org.apache.hadoop.hdfs.server.datanode.DataNode']);
  await daemons.until('HDFS', async () => {
    const query = 'qry=Hadoop:service=NameNode,name=FSNamesystemState';
    const [state] = (await getJson(`http://${web}/jmx?${query}`)).beans;
    return state.FSState === 'Operational' && state.CapacityRemaining > 0;
  });
  return { hdfs: `hdfs://${address}`, webhdfs: `webhdfs://${web}` };
}

async function startYarn(daemons, classPath, confDir, addresses, { cores, memoryMb }) {
  const [client, scheduler, tracker, admin, web, localizer, nodeWeb] = addresses;
  writeXml(join(confDir, 'yarn-site.xml'), {
    'yarn.resourcemanager.hostname': HOST,
    'yarn.resourcemanager.address': client,
    'yarn.resourcemanager.scheduler.address': scheduler,
    'yarn.resourcemanager.resource-tracker.address': tracker,
    'yarn.resourcemanager.admin.address': admin,
    'yarn.resourcemanager.webapp.address': web,
    'yarn.resourcemanager.connect.retry-interval.ms': 1000,
    'yarn.resourcemanager.nodemanagers.heartbeat-interval-ms': 250,
    'yarn.scheduler.minimum-allocation-mb': 128,
    'yarn.scheduler.maximum-allocation-mb': memoryMb,
    'yarn.scheduler.maximum-allocation-vcores': cores,
    'yarn.nodemanager.hostname': HOST,
    'yarn.nodemanager.address': ANY_PORT,
    'yarn.nodemanager.localizer.address': localizer,
    'yarn.nodemanager.webapp.address': nodeWeb,
    'yarn.nodemanager.log-dirs': join(daemons.dir, 'logs', 'containers'),
    'yarn.nodemanager.resource.memory-mb': memoryMb,
    'yarn.nodemanager.resource.cpu-vcores': cores,
    'yarn.nodemanager.vmem-check-enabled': false,
    'yarn.nodemanager.disk-health-checker.enable': false,
    'yarn.nodemanager.env-whitelist': 'JAVA_HOME,PATH,LANG,SPARK_LOCAL_IP,SPARK_LOCAL_HOSTNAME',
  });
  writeXml(join(confDir, 'capacity-scheduler.xml'), {
    'yarn.scheduler.capacity.root.queues': 'default',
    'yarn.scheduler.capacity.root.default.capacity': 100,
    'yarn.scheduler.capacity.maximum-am-resource-percent': 1,
  });
  const server = 'org.apache.hadoop.yarn.server';
  daemons.start('resourcemanager', classPath, [`${server}.resourcemanager.ResourceManager`]);
  daemons.start('nodemanager', classPath, [`${server}.nodemanager.NodeManager`]);
  await daemons.until('YARN', async () => {
    const { clusterMetrics } = await getJson(`http://${web}/ws/v1/cluster/metrics`);
    return clusterMetrics.activeNodes > 0;
  });
  return { yarnUi: `http://${web}` };
}

async function startHadoop(daemons, spark, size, parts) {
  const [hdfs, yarn] = [parts.includes('hdfs'), parts.includes('yarn')];
  const hadoopConfDir = join(daemons.dir, 'hadoop-conf');
  const loggingDir = join(daemons.dir, 'logging');
  const classPath = [hadoopConfDir, loggingDir, spark.jars];
  const daemonJar = `org.apache.hadoop:hadoop-client-minicluster:${spark.hadoopVersion}`;
  for (const jar of [daemonJar, ...(yarn ? BOUNCY_CASTLE : [])])
    classPath.push(await fetchJar(jar));

  const addresses = (await freePorts(9)).map((port) => `${HOST}:${port}`);
  for (const folder of [hadoopConfDir, loggingDir]) mkdirSync(folder);
  writeFileSync(join(loggingDir, 'log4j2.properties'), LOGGING);
  writeXml(join(hadoopConfDir, 'core-site.xml'), {
    'fs.defaultFS': hdfs ? `hdfs://${addresses[0]}` : 'file:///',
    'hadoop.tmp.dir': join(daemons.dir, 'hadoop-data'),
  });
  const started = await Promise.all([
    hdfs && startHdfs(daemons, classPath, hadoopConfDir, addresses),
    yarn && startYarn(daemons, classPath, hadoopConfDir, addresses.slice(2), size),
  ]);
  return Object.assign({ hadoopConfDir }, ...started);
}

module.exports = { startHadoop };
