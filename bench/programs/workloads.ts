// Usage: workloads.ts WORKLOAD DATA_DIR OUT_DIR ROUNDS. Workloads.scala and workloads.py match it.
import { SparkContext } from 'spark-ts';

const [name, data, out, rounds] = process.argv.slice(2);
const sc = new SparkContext();
const lines = (file: string) => sc.textFile(`${data}/${file}`, 8);
const add = (a: number, b: number) => a + b;

const numberPairs = (file: string) =>
  lines(file).map((line) => {
    const fields = line.split(',');
    return [Number(fields[0]), Number(fields[1])];
  });

function wordCount(file: string) {
  const counts = lines(file)
    .flatMap((line) => line.split(' '))
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b);
  return counts.map(([word, n]) => word.length * n + 1).sum();
}

class Span {
  constructor(
    readonly low: number,
    readonly high: number,
  ) {}

  merge(other: Span) {
    return new Span(Math.min(this.low, other.low), Math.max(this.high, other.high));
  }
}

const workloads: Record<string, (round: number) => unknown> = {
  logs: () =>
    lines('access.log')
      .map((line) => [line.split(' ')[8], 1])
      .reduceByKey((a, b) => a + b)
      .collect()
      .map(([status, n]) => `${status}:${n}`)
      .sort()
      .join(),

  words: () => wordCount('words.txt'),

  sort: (round) => {
    lines('records.txt')
      .map((line) => [line.slice(0, 10), line.slice(10)])
      .sortByKey()
      .map(([key, rest]) => key + rest)
      .saveAsTextFile(`${out}/${round}`);
    return 'saved';
  },

  group: () =>
    numberPairs('orders.csv')
      .groupByKey()
      .map(([, amounts]) => Math.max(...amounts) * amounts.length)
      .sum(),

  join: () =>
    numberPairs('orders.csv')
      .join(numberPairs('customers.csv'))
      .map(([, [amount, region]]) => [region, amount])
      .reduceByKey((a, b) => a + b)
      .map(([region, total]) => region * total)
      .sum(),

  pagerank: () => {
    const links = numberPairs('edges.csv').groupByKey().cache();
    let ranks = links.mapValues(() => 1);
    for (let i = 0; i < 10; i++) {
      ranks = links
        .join(ranks)
        .values()
        .flatMap(([targets, rank]) =>
          targets.map((target) => [target, rank / targets.length] as const),
        )
        .reduceByKey((a, b) => a + b)
        .mapValues((sum) => 0.15 + 0.85 * sum);
    }
    const squares = ranks.map(([, rank]) => rank * rank).sum();
    links.unpersist();
    return squares;
  },

  logistic: () => {
    const points = lines('points.csv')
      .map((line) => {
        const numbers = line.split(',').map(Number);
        return { label: numbers[0], features: numbers.slice(1) };
      })
      .cache();
    const count = points.count();
    let weights: number[] = new Array(10).fill(0);
    for (let i = 0; i < 30; i++) {
      const w = weights;
      const gradient = points.aggregate(
        new Float64Array(10),
        (sum, { label, features }) => {
          let dot = 0;
          for (let j = 0; j < 10; j++) dot += w[j] * features[j];
          const scale = (1 / (1 + Math.exp(-label * dot)) - 1) * label;
          for (let j = 0; j < 10; j++) sum[j] += scale * features[j];
          return sum;
        },
        (a, b) => a.map((x, j) => x + b[j]),
      );
      weights = w.map((x, j) => x - gradient[j] / count);
    }
    points.unpersist();
    return weights.reduce(add);
  },

  'one-job': () =>
    sc
      .range(0, 100, 1, 2)
      .map((n) => n * 2)
      .sum(),

  'tiny-jobs': () => {
    let total = 0;
    for (let i = 0; i < 500; i++)
      total += sc
        .range(0, 100, 1, 2)
        .map((n) => n * i)
        .sum();
    return total;
  },

  objects: () =>
    numberPairs('orders.csv')
      .map(([customer, amount]) => ({ customer, amount, status: amount % 2 ? 'open' : 'paid' }))
      .groupBy((order) => order.customer)
      .map(([, orders]) => orders.filter((order) => order.status === 'paid').length ** 2)
      .sum(),

  'tuple-keys': () =>
    numberPairs('orders.csv')
      .map(([customer, amount]) => [[customer % 50_000, `tier${amount % 10}`], amount])
      .reduceByKey((a, b) => a + b)
      .count(),

  'long-keys': () =>
    lines('records.txt')
      .map((line) => [line, 1])
      .reduceByKey((a, b) => a + b)
      .count(),

  'non-ascii': () => wordCount('chinese.txt'),

  instances: () =>
    numberPairs('orders.csv')
      .mapValues((amount) => new Span(amount, amount))
      .reduceByKey((a, b) => a.merge(b))
      .map(([, span]) => span.high - span.low)
      .sum(),

  skew: () =>
    numberPairs('orders.csv')
      .map(([customer, amount]) => [amount % 10 ? 0 : customer, amount])
      .join(numberPairs('customers.csv'))
      .map(([, [amount, region]]) => amount + region)
      .sum(),

  partitions: () =>
    sc
      .range(0, 4_000_000, 1, 2000)
      .map((n) => [(n * 7919) % 500_009, 1])
      .reduceByKey((a, b) => a + b)
      .count(),

  csv: () => sc.csvFile(`${data}/table.csv`).count(),
  json: () => sc.jsonFile(`${data}/table.json`).count(),
  gzip: () => sc.textFile(`${data}/table.csv.gz`).count(),
  parquet: () => sc.parquetFile(`${data}/table.parquet`).count(),
};

for (let round = 0; round < Number(rounds); round++) {
  const started = performance.now();
  const answer = workloads[name](round);
  console.log(`ROUND ${(performance.now() - started) / 1000} ${answer}`);
}
sc.stop();
