const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { appendFileSync, existsSync, mkdirSync, openSync, readFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { delimiter, join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const HOST = '127.0.0.1';
const START_TIMEOUT_MS = 300_000;
const STOP_TIMEOUT_MS = 20_000;
// Daemons do little work, so they start sooner and take less with the simplest compiler and GC.
const JVM_FLAGS = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const OPENED = ['java.lang', 'java.nio', 'sun.nio.ch'];

const pidFile = (dir) => join(dir, 'daemons.pid');

/** The JVMs of one cluster. They outlive this script, so their ids are kept in its folder. */
class Daemons {
  static ranIn(dir) {
    return existsSync(pidFile(dir));
  }

  constructor(dir, env) {
    this.dir = dir;
    this.env = { ...process.env, ...env };
    this.mark = `-Dlocal.cluster=${dir};`;
    appendFileSync(pidFile(dir), '');
  }

  /** If the JVM fails, so does any `until`. */
  start(name, classPath, args) {
    if (this.stopped) throw new Error('The cluster was stopped.');
    const { JAVA_HOME } = this.env;
    const logFile = join(this.dir, 'logs', `${name}.log`);
    mkdirSync(join(this.dir, 'logs'), { recursive: true });
    const log = openSync(logFile, 'a');
    const opens = OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);
    const child = spawn(
      JAVA_HOME ? join(JAVA_HOME, 'bin', 'java') : 'java',
      [this.mark, ...JVM_FLAGS, ...opens, '-cp', classPath.join(delimiter), ...args],
      { cwd: this.dir, env: this.env, detached: true, stdio: ['ignore', log, log] },
    );
    child.unref();
    if (child.pid) appendFileSync(pidFile(this.dir), `${child.pid}\n`);
    child.on('error', () => (this.failure ??= 'Java was not found. Install Java 17 or later.'));
    child.on(
      'exit',
      (status) => status === 0 || (this.failure ??= `${name} failed: see ${logFile}`),
    );
    return child;
  }

  /** Polls `check`, which may throw while a server is not yet there. */
  async until(what, check) {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!(await check().catch(() => false))) {
      if (this.failure) throw new Error(this.failure);
      if (Date.now() > deadline) throw new Error(`${what} did not start: see ${this.dir}/logs`);
      await sleep(250);
    }
  }

  async stop() {
    this.stopped = true;
    const pids = readFileSync(pidFile(this.dir), 'utf8').split('\n').filter(Boolean);
    // An id may have passed to another process since.
    const running = () =>
      pids.filter((pid) =>
        spawnSync('ps', ['-ww', '-o', 'args=', '-p', pid]).stdout.includes(this.mark),
      );
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      for (const pid of running()) signalGroup(Number(pid), signal);
      const deadline = Date.now() + STOP_TIMEOUT_MS;
      while (running().length > 0 && Date.now() < deadline) await sleep(200);
    }
  }
}

function signalGroup(pid, signal) {
  try {
    process.kill(-pid, signal);
  } catch {
    // It has just ended.
  }
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

async function getJson(url) {
  return (await fetch(url, { signal: AbortSignal.timeout(10_000) })).json();
}

module.exports = { Daemons, freePorts, getJson, HOST };
