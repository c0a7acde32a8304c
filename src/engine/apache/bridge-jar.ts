import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { SparkError } from '../../base/errors';
import { log } from '../../base/log';
import { packageFile } from '../../base/package-files';
import { cachedFolder } from '../../config/cached-folder';
import type { Installation } from './installation';

const JAR = 'spark-ts-bridge.jar';

/** The Scala side, compiled by this Spark's own compiler so that it fits, and then kept. */
export async function bridgeJar(spark: Installation, signal?: AbortSignal): Promise<string> {
  const folder = packageFile('src', 'engine', 'apache', 'jvm');
  const sources = readdirSync(folder)
    .filter((name) => name.endsWith('.scala'))
    .map((name) => join(folder, name));
  const key = [
    spark.version,
    spark.scalaVersion,
    sources.map((file) => readFileSync(file, 'utf8')),
  ];
  const compile = async (draft: string): Promise<void> => {
    log('INFO', `Compiling the bridge to Spark ${spark.version}. Later runs use it again.`);
    const args = [
      ...['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xss8m'],
      ...['-cp', join(spark.home, 'jars', '*'), 'scala.tools.nsc.Main', '-usejavacp'],
      ...['-d', join(draft, JAR), ...sources],
    ];
    await promisify(execFile)(spark.java, args, { env: spark.env, signal }).catch((error) => {
      const [reason] = `${error.stdout}${error.stderr}`.trim().split('\n');
      throw new SparkError(
        'BRIDGE_NOT_COMPILED',
        `The bridge does not compile with Spark ${spark.version} in ${spark.home}: ${reason}\n` +
          'Set SPARK_HOME to a whole Spark 3.5 or 4.x, with its scala-compiler jar.',
      );
    });
  };
  return join(await cachedFolder('bridge', key, compile), JAR);
}
