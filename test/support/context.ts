import { SparkConf, SparkContext } from 'spark-ts';
import { afterAll, beforeAll } from 'vitest';

/**
 * A context for the enclosing file or `describe`. SPARK_TS_TEST_CONF, a JSON object of settings,
 * overrides the defaults: that is how the same suites run on a cluster.
 */
export function useContext(settings: Record<string, string> = {}): SparkContext {
  let context: SparkContext;
  beforeAll(() => void (context = newContext(settings)));
  afterAll(() => context?.stop());
  // Stands in for the context, which does not exist yet when the tests are collected.
  return new Proxy({} as SparkContext, {
    get(_, key) {
      const member = Reflect.get(context, key);
      return typeof member === 'function' ? member.bind(context) : member;
    },
  });
}

export function newContext(settings: Record<string, string> = {}): SparkContext {
  const conf = new SparkConf()
    .setMaster('local[2]')
    .set('spark.ui.enabled', false)
    .setAll(JSON.parse(process.env.SPARK_TS_TEST_CONF ?? '{}'))
    .setAll(settings);
  return new SparkContext(conf);
}

/** What `work` throws. */
export function errorOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Expected an error, but there was none.');
}
