import { join } from 'node:path';
import { compileScala, installSpark } from '../../test/interop/support/spark';
import { program, sparkSubmit } from './commands';

/** One way to run the workloads. `args` are those of bench/programs/workloads.ts. */
export interface Contender {
  readonly name: string;
  readonly env?: NodeJS.ProcessEnv;
  command(args: readonly string[]): string[];
}

export function sparkTs(name: string, ...flags: string[]): Contender {
  return { name, command: (args) => sparkSubmit('workloads.ts', flags, args) };
}

export const byHand: Contender = {
  name: 'By hand',
  command: (args) => [process.execPath, program('by-hand.js'), ...args],
};

/** The same 8 GB in all that spark-ts gets as two executors. */
export const AMPLE_MEMORY = {
  sparkTs: ['--executor-memory', '4g'],
  spark: ['--driver-memory', '8g'],
};

export const TUNED_JVM = [
  'spark.serializer=org.apache.spark.serializer.KryoSerializer',
  'spark.driver.extraJavaOptions=-XX:+UseParallelGC',
  'spark.executor.extraJavaOptions=-XX:+UseParallelGC',
].flatMap((setting) => ['--conf', setting]);

async function apacheSpark(name: string, flags: string[], app: string[]): Promise<Contender> {
  const { home, env, python } = await installSpark();
  const quiet = ['--conf', 'spark.ui.enabled=false', '--conf', 'spark.log.level=ERROR'];
  const master = flags.includes('--master') ? [] : ['--master', 'local[2]'];
  const submit = [join(home, 'bin', 'spark-submit'), ...master, ...quiet, ...flags, ...app];
  return { name, env: { ...env, PYSPARK_PYTHON: python }, command: (args) => [...submit, ...args] };
}

export async function scalaSpark(name: string, ...flags: string[]): Promise<Contender> {
  const jar = await compileScala(await installSpark(), [program('Workloads.scala')]);
  return apacheSpark(name, flags, ['--class', 'Workloads', jar]);
}

export function pySpark(name: string, ...flags: string[]): Promise<Contender> {
  return apacheSpark(name, flags, [program('workloads.py')]);
}
