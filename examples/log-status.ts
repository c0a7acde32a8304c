// Counts the responses in a web server's access log by status code.
//
//   bin/spark-submit examples/log-status.ts [access.log]
import { SparkConf, SparkContext } from 'spark-ts';

const log = process.argv[2] ?? new URL('data/access.log', import.meta.url);

const sc = new SparkContext(new SparkConf().setAppName('Status codes'));

const counts = sc
  .textFile(log)
  .map((line) => line.split(' ')[8])
  .filter((status) => status !== undefined)
  .map((status) => [status, 1])
  .reduceByKey((a, b) => a + b)
  .sortByKey();

for (const [status, count] of counts.collect()) console.log(`${status}: ${count}`);

sc.stop();
