// Estimates π by throwing darts at a square and counting those that land in its circle.
//
//   bin/spark-submit examples/pi.ts [darts]
import { SparkConf, SparkContext } from 'spark-ts';

const darts = Number(process.argv[2] ?? 10_000_000);

const sc = new SparkContext(new SparkConf().setAppName('Pi'));

const hits = sc
  .range(darts)
  .filter(() => Math.random() ** 2 + Math.random() ** 2 < 1)
  .count();

console.log(`Pi is roughly ${(4 * hits) / darts}`);

sc.stop();
