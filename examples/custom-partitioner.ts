// Keeps each site's pages together, in order, with a partitioner that looks only at a URL's host.
//
//   bin/spark-submit examples/custom-partitioner.ts
import { HashPartitioner, Partitioner, SparkConf, SparkContext } from 'spark-ts';

class HostPartitioner extends Partitioner {
  constructor(readonly numPartitions: number) {
    super();
  }

  getPartition(url: string) {
    return new HashPartitioner(this.numPartitions).getPartition(new URL(url).host);
  }

  // RDDs with equal partitioners join without a shuffle.
  override equals(other: unknown) {
    return other instanceof HostPartitioner && other.numPartitions === this.numPartitions;
  }
}

const sc = new SparkContext(new SparkConf().setAppName('Custom partitioner'));

const visits = sc.parallelize([
  ['https://example.org/news', 12],
  ['https://example.com/shop', 40],
  ['https://example.net/', 7],
  ['https://example.com/', 95],
  ['https://example.org/about', 3],
  ['https://example.com/cart', 18],
]);

const bySite = visits.repartitionAndSortWithinPartitions(new HostPartitioner(5));

for (const [index, urls] of bySite.keys().glom().collect().entries()) {
  console.log(`partition ${index}:`, ...urls);
}

sc.stop();
