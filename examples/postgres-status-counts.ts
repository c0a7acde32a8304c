// Counts a log's status codes, writes them to PostgreSQL, and reads them back.
//
//   DATABASE_URL=postgres://user:password@localhost/db \
//     ./bin/spark-submit examples/postgres-status-counts.ts access.log
import { Client } from 'pg';
import { SparkConf, SparkContext } from 'spark-ts';

const url = process.env.DATABASE_URL;
const log = process.argv[2];
if (!url || !log) {
  console.error('Set DATABASE_URL, and pass the path of a web server log.');
  process.exit(2);
}

// A connection cannot travel to an executor, so each partition opens its own.
async function execute(text: string, values: unknown[] = []): Promise<void> {
  const client = new Client(url);
  await client.connect();
  try {
    await client.query(text, values);
  } finally {
    await client.end();
  }
}

await execute('CREATE TABLE IF NOT EXISTS status_counts (status text PRIMARY KEY, hits integer)');

const sc = new SparkContext(new SparkConf().setAppName('status counts to PostgreSQL'));
sc.textFile(log)
  .map((line) => [line.split(' ')[8] ?? 'none', 1])
  .reduceByKey((a, b) => a + b)
  .foreachPartition(async (partition) => {
    const counts = partition.toArray();
    // A task may run twice, so its write must be safe to repeat.
    await execute(
      `INSERT INTO status_counts SELECT * FROM unnest($1::text[], $2::integer[])
       ON CONFLICT (status) DO UPDATE SET hits = excluded.hits`,
      [counts.map(([status]) => status), counts.map(([, hits]) => hits)],
    );
  });

const saved = sc.database({ url, query: 'SELECT * FROM status_counts ORDER BY status' });
for (const { status, hits } of saved.collect()) console.log(`${status}: ${hits}`);
sc.stop();
