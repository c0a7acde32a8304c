#!/usr/bin/env node
// Starts a real standalone Spark cluster, HDFS and YARN on loopback, and stops them again.
const { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } = require('node:fs');
const { availableParallelism } = require('node:os');
const { join, resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { Daemons } = require('./local-cluster/daemons');
const { startHadoop } = require('./local-cluster/hadoop');
const { findSpark, startStandalone } = require('./local-cluster/spark');

const PARTS = ['standalone', 'hdfs', 'yarn'];
const USAGE = `Usage: local-cluster.js start [standalone] [hdfs] [yarn] [options]
       local-cluster.js stop [--dir <folder>]

start runs the parts that you name, or all three. stop ends them and removes the folder.
  --dir <folder>   for settings, logs and data (default: ./local-cluster)
  --workers <n>    standalone workers (default: 1)
  --cores <n>      cores of each worker and of YARN's node (default: this machine's)
  --memory <mb>    memory of each worker and of YARN's node (default: 8192)`;

function count(values, name, fallback) {
  const value = Number(values[name] ?? fallback);
  if (Number.isInteger(value) && value > 0) return value;
  throw new Error(`--${name} is ${values[name]}, but must be a whole number from 1 up.`);
}

async function start(dir, parts, size) {
  if (existsSync(dir) && readdirSync(dir).length > 0) {
    throw new Error(`${dir} is not empty. Stop the cluster in it, or choose another --dir.`);
  }
  const spark = findSpark();
  mkdirSync(dir, { recursive: true, mode: 0o700 });
  // The default folder is inside the clone, where its logs and data must not be committed.
  writeFileSync(join(dir, '.gitignore'), '*\n');
  const daemons = new Daemons(dir, spark.env);
  const interrupted = () => void stop(dir).finally(() => process.exit(130));
  process.once('SIGINT', interrupted).once('SIGTERM', interrupted);
  const starting = [
    parts.includes('standalone') && startStandalone(daemons, spark, size),
    parts.some((part) => part !== 'standalone') && startHadoop(daemons, spark, size, parts),
  ];
  const started = await Promise.all(starting).catch(async (error) => {
    await daemons.stop();
    throw error;
  });
  const { hadoopConfDir, ...addresses } = Object.assign({}, ...started);
  const env = { ...spark.env, ...(hadoopConfDir && { HADOOP_CONF_DIR: hadoopConfDir }) };
  writeFileSync(join(dir, 'cluster.json'), JSON.stringify({ ...addresses, env }, null, 2));
  const variables = { ...env, MASTER_URL: addresses.master, HDFS_URL: addresses.hdfs };
  const exports = Object.entries(variables)
    .filter(([, value]) => value)
    .map(([name, value]) => `export ${name}='${value.replaceAll("'", "'\\''")}'\n`);
  writeFileSync(join(dir, 'env.sh'), exports.join(''));
  for (const [name, url] of Object.entries(addresses)) console.log(`${name.padEnd(11)} ${url}`);
  console.log(`\nTo use it: source ${join(dir, 'env.sh')}`);
}

async function stop(dir) {
  if (!Daemons.ranIn(dir)) throw new Error(`No cluster was started in ${dir}.`);
  await new Daemons(dir).stop();
  rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
}

async function main() {
  const text = { type: 'string' };
  const options = {
    dir: text,
    workers: text,
    cores: text,
    memory: text,
    help: { type: 'boolean' },
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [command, ...parts] = positionals;
  const dir = resolve(values.dir ?? 'local-cluster');
  if (values.help) return console.log(USAGE);
  if (command === 'stop' && parts.length === 0) return stop(dir);
  if (command !== 'start' || !parts.every((part) => PARTS.includes(part))) throw new Error(USAGE);
  await start(dir, parts.length > 0 ? parts : PARTS, {
    workers: count(values, 'workers', 1),
    cores: count(values, 'cores', availableParallelism()),
    memoryMb: count(values, 'memory', 8192),
  });
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
