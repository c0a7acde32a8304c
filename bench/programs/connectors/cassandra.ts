import { SparkConf, SparkContext } from 'spark-ts';

const [options, work, count] = process.argv.slice(2);
const cluster = JSON.parse(options);
// The optimizer would fetch one column, where the loop by hand fetches all.
const sc = new SparkContext(new SparkConf().set('spark.optimizer.enabled', false));
// The executors start before the clock does, as the loop's process has.
sc.range(2).count();

const started = performance.now();
let rows = Number(count);
if (work === 'load') {
  sc.range(rows)
    .map((id) => ({ id, name: `customer ${id}`, amount: id / 8, at: new Date(1.7e12 + id * 1000) }))
    .saveToCassandra('bench', 'events', cluster);
} else {
  rows = sc
    .cassandraTable<{ amount: number }>('bench', 'events', cluster)
    .filter((row) => row.amount >= 0)
    .count();
}
console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, rows }));
sc.stop();
