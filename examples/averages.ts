// Averages the readings of each sensor. Averages cannot be merged, but sums and counts can, so each
// task sends just one of those for each key.
//
//   bin/spark-submit examples/averages.ts
import { SparkConf, SparkContext } from 'spark-ts';

const sc = new SparkContext(new SparkConf().setAppName('Averages'));

const readings = sc.parallelize([
  ['attic', 24],
  ['cellar', 11],
  ['attic', 27],
  ['kitchen', 21],
  ['cellar', 12],
  ['attic', 30],
]);

const averages = readings
  .combineByKey(
    (degrees) => ({ sum: degrees, count: 1 }),
    ({ sum, count }, degrees) => ({ sum: sum + degrees, count: count + 1 }),
    (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }),
  )
  .mapValues(({ sum, count }) => sum / count)
  .sortByKey();

for (const [sensor, degrees] of averages.collect()) console.log(`${sensor}: ${degrees}`);

sc.stop();
