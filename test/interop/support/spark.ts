import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/** Where the tests and benchmarks keep what they download and compile. */
export const toolsFolder = join(homedir(), '.cache', 'spark-ts-tools');

const scalaVersions = { '4.3.0': '2.13', '3.5.10': '2.12' };

export type SparkVersion = keyof typeof scalaVersions;

export interface Spark {
  version: SparkVersion;
  /** Its SPARK_HOME. */
  home: string;
  /** The interpreter that can import this pyspark. */
  python: string;
  /** Add this to the environment of every Spark process. It keeps them on loopback. */
  env: Record<string, string>;
}

/** A real Apache Spark, from PyPI's pyspark. The first call for a version installs it. */
export async function installSpark(version: SparkVersion = '4.3.0'): Promise<Spark> {
  const venv = await makeOnce(`spark-${version}`, async (folder) => {
    await runTool('python3', ['-m', 'venv', folder]);
    await runTool(pythonIn(folder), ['-m', 'pip', 'install', '--quiet', `pyspark==${version}`]);
  });
  const [library] = readdirSync(join(venv, 'lib'));
  const home = join(venv, 'lib', library, 'site-packages', 'pyspark');
  const python = pythonIn(venv);
  const env = {
    SPARK_HOME: home,
    SPARK_SCALA_VERSION: scalaVersions[version],
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: 'localhost',
    PYSPARK_PYTHON: python,
  };
  return { version, home, python, env };
}

/** Compiles Scala files with that Spark's own compiler, and gives the jar. A warning fails it. */
export async function compileScala(spark: Spark, sources: string[]): Promise<string> {
  const flags = ['-usejavacp', '-deprecation', '-feature', '-Xlint', '-Xfatal-warnings'];
  const inputs = [flags, sources.map((source) => readFileSync(source, 'utf8'))];
  const hash = createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 16);
  const jarIn = (folder: string) => join(folder, 'classes.jar');
  const compiled = await makeOnce(`scala-${spark.version}-${hash}`, (folder) =>
    runTool(javaCommand(), [
      ...['-XX:TieredStopAtLevel=1', '-Xss8m', '-cp', classPath(spark), 'scala.tools.nsc.Main'],
      ...[...flags, '-d', jarIn(folder), ...sources],
    ]),
  );
  return jarIn(compiled);
}

export function classPath(spark: Spark, ...jars: string[]): string {
  return [...jars, join(spark.home, 'jars', '*')].join(delimiter);
}

export function javaCommand(): string {
  return process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
}

const underWay = new Map<string, Promise<string>>();

/**
 * The folder `name` in the tools folder, which `fill` makes unless it is there. It is filled under
 * another name and then renamed, so a folder that exists is whole.
 */
export function makeOnce(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  if (!underWay.has(name)) underWay.set(name, make(name, fill));
  return underWay.get(name) as Promise<string>;
}

async function make(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const target = join(toolsFolder, name);
  const draft = `${target}.draft-${process.pid}`;
  mkdirSync(dirname(target), { recursive: true });
  while (!existsSync(target) && isBeingMade(name)) await sleep(200);
  if (existsSync(target)) return target;
  try {
    mkdirSync(draft);
    await fill(draft);
    renameSync(draft, target);
  } catch (error) {
    // Two that start at the same instant both do the work, and the second rename fails.
    if (!existsSync(target)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return target;
}

/** Whether another process is filling `name`. Removes the drafts of those that were cut off. */
function isBeingMade(name: string): boolean {
  const prefix = `${name}.draft-`;
  let found = false;
  for (const entry of readdirSync(toolsFolder).filter((entry) => entry.startsWith(prefix))) {
    if (isAnotherProcess(Number(entry.slice(prefix.length)))) found = true;
    else rmSync(join(toolsFolder, entry), { recursive: true, force: true });
  }
  return found;
}

function isAnotherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

function pythonIn(venv: string): string {
  return join(venv, 'bin', 'python');
}

async function runTool(command: string, args: string[]): Promise<void> {
  try {
    await promisify(execFile)(command, args, { maxBuffer: Infinity });
  } catch (error) {
    const { code, message, stdout } = error as Error & { code: unknown; stdout: string };
    const missing = `${command} was not found. Real Spark needs Python 3 and Java 17 or later.`;
    throw new Error(code === 'ENOENT' ? missing : message + stdout, { cause: error });
  }
}
