import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SparkError } from '../../base/errors';
import type { Environment } from '../thread/messages';

const OLDEST_JAVA = 17;
const GET_SPARK = 'Set SPARK_HOME to Spark 3.5 or 4.x, or run `pip install pyspark`.';
const LOCATE_PYSPARK =
  'from importlib.util import find_spec; print(*find_spec("pyspark").submodule_search_locations)';

/** A real Apache Spark, and the Java that runs it. */
export interface Installation {
  readonly home: string;
  readonly version: string;
  readonly scalaVersion: string;
  readonly java: string;
  /** For Spark's own scripts. */
  readonly env: Environment;
}

/** PATH is not searched, since the commands there may be ours, which have the same names. */
export function findInstallation(env: Environment): Installation {
  const home = env.SPARK_HOME ? resolve(env.SPARK_HOME) : pysparkHome(env);
  const jars = existsSync(join(home, 'jars')) ? readdirSync(join(home, 'jars')) : [];
  const [, scalaVersion, version] = /^spark-core_([\d.]+)-(.+)\.jar$/m.exec(jars.join('\n')) ?? [];
  if (version === undefined) {
    throw new SparkError('SPARK_NOT_FOUND', `There is no Apache Spark in ${home}. ${GET_SPARK}`);
  }
  if (!/^(3\.5|4)\./.test(version)) {
    const message = `Spark ${version} in ${home} is not supported. ${GET_SPARK}`;
    throw new SparkError('UNSUPPORTED_SPARK', message);
  }
  const own = { SPARK_HOME: home, SPARK_SCALA_VERSION: scalaVersion };
  return { home, version, scalaVersion, java: findJava(env), env: { ...env, ...own } };
}

function pysparkHome(env: Environment): string {
  for (const python of [env.PYSPARK_DRIVER_PYTHON, env.PYSPARK_PYTHON, 'python3', 'python']) {
    const found = python && spawnSync(python, ['-c', LOCATE_PYSPARK], { env, encoding: 'utf8' });
    if (found && found.status === 0) return found.stdout.trim();
  }
  throw new SparkError('SPARK_NOT_FOUND', `This master needs Apache Spark. ${GET_SPARK}`);
}

function findJava(env: Environment): string {
  const java = env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'java') : 'java';
  const fix = `Install Java ${OLDEST_JAVA} or later, and set JAVA_HOME or put it on the PATH.`;
  const { status, stderr } = spawnSync(java, ['-version'], { env, encoding: 'utf8' });
  if (status !== 0) {
    throw new SparkError('JAVA_NOT_FOUND', `Spark needs Java, but '${java}' cannot be run. ${fix}`);
  }
  const major = Number(/version "(?:1\.)?(\d+)/.exec(stderr)?.[1]);
  if (major < OLDEST_JAVA) {
    throw new SparkError('UNSUPPORTED_JAVA', `'${java}' is Java ${major}. ${fix}`);
  }
  return java;
}
