// Ranks pages by the links between them. Each line of the input is `from to`.
//
//   bin/spark-submit examples/page-rank.ts [links.txt] [rounds]
import { SparkConf, SparkContext } from 'spark-ts';

const input = process.argv[2] ?? new URL('data/links.txt', import.meta.url);
const rounds = Number(process.argv[3] ?? 20);
const damping = 0.85;

const sc = new SparkContext(new SparkConf().setAppName('PageRank'));

const edges = sc
  .textFile(input)
  .map((line) => line.trim().split(/\s+/))
  .filter((fields) => fields.length === 2)
  .map(([from, to]) => [from, to])
  .distinct();

// Every page with its links, also the pages that have none. The ranks share this RDD's
// partitioner, so a round shuffles nothing but the shares.
const links = edges
  .cogroup(edges.map(([, to]) => [to, null]))
  .mapValues(([targets]) => targets)
  .cache();

let ranks = links.mapValues(() => 1);
for (let round = 0; round < rounds; round++) {
  const received = links
    .join(ranks)
    .values()
    .flatMap(([targets, rank]) => targets.map((to) => [to, rank / targets.length] as const))
    .reduceByKey((a, b) => a + b, links.partitioner);
  ranks = links.leftOuterJoin(received).mapValues(([, sum = 0]) => 1 - damping + damping * sum);
}

for (const [page, rank] of ranks.top(10, ([, a], [, b]) => a - b)) {
  console.log(`${page}: ${rank.toFixed(4)}`);
}

sc.stop();
