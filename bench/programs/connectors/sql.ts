import { SparkConf, SparkContext } from 'spark-ts';

const [url, work, count] = process.argv.slice(2);
const at = { url, table: 'events' };
// The optimizer would fetch one column, where the loop by hand fetches all.
const sc = new SparkContext(new SparkConf().set('spark.optimizer.enabled', false));
// The executors start before the clock does, as the loop's process has.
sc.range(2).count();

const started = performance.now();
let rows = Number(count);
if (work === 'load') {
  sc.range(rows)
    .map((id) => ({ id, name: `customer ${id}`, amount: id / 8, at: new Date(1.7e12 + id * 1000) }))
    .saveToDatabase(at);
} else {
  rows = sc
    .database<{ amount: number }>({ ...at, partitionColumn: 'id', numPartitions: 2 })
    .filter((row) => row.amount >= 0)
    .count();
}
console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, rows }));
sc.stop();
