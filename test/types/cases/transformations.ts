import { HashPartitioner, RangePartitioner, type RDD } from 'spark-ts';
import { counts, flags, numbers, sc, typeOf, words } from './given';

// Sources
typeOf(sc.parallelize([1, 2])).is<RDD<number>>();
typeOf(sc.parallelize(new Set(['a']))).is<RDD<string>>();
typeOf(
  sc.parallelize([
    ['a', 1],
    ['b', 2],
  ]),
).is<RDD<[string, number]>>();
typeOf(sc.parallelize(new Map([['a', 1]]))).is<RDD<[string, number]>>();
typeOf(sc.parallelize(Object.entries({ a: true }))).is<RDD<[string, boolean]>>();
typeOf(sc.parallelize([{ id: 1, tags: ['x'] }])).is<RDD<{ id: number; tags: string[] }>>();
typeOf(sc.union([numbers, numbers])).is<RDD<number>>();
typeOf(sc.emptyRDD().union(numbers)).is<RDD<number>>();
typeOf(sc.wholeTextFiles('in')).is<RDD<[string, string]>>();
typeOf(sc.createRDD({ partitions: [1], compute: (n) => [[n, 'a']] })).is<RDD<[number, string]>>();

// Array literals are tuples, however deep, and their literals widen.
typeOf(words.map((word) => [word, 1])).is<RDD<[string, number]>>();
typeOf(words.map((word) => [word, [1, true]])).is<RDD<[string, [number, boolean]]>>();
typeOf(
  words.map((word) => [
    [word, 1],
    ['a', [2n]],
  ]),
).is<RDD<[[string, number], [string, [bigint]]]>>();
typeOf(words.map((word) => [word, { n: 1 }])).is<RDD<[string, { n: number }]>>();
typeOf(words.map((word) => word.split(''))).is<RDD<string[]>>();
typeOf(words.map((word) => JSON.parse(word) as unknown)).is<RDD<unknown>>();
typeOf(words.map((word) => [word, JSON.parse(word) as unknown])).is<RDD<[string, unknown]>>();
typeOf(words.flatMap((word) => [[word, 1]])).is<RDD<[string, number]>>();
typeOf(words.flatMap((word) => (word ? [[word, 1]] : []))).is<RDD<[string, number]>>();
typeOf(words.flatMap((line) => line.split(' ').map((word) => [word, 1]))).is<
  RDD<[string, number]>
>();
typeOf(words.flatMap((line) => line.match(/\w+/g) ?? [])).is<RDD<string>>();
typeOf(words.keyBy((word) => [word.length, word])).is<RDD<[[number, string], string]>>();
typeOf(words.mapAsync(async (word) => [word, 1])).is<RDD<[string, number]>>();

// Filters narrow.
typeOf(words.map((word) => word.at(0)).filter((c) => c !== undefined)).is<RDD<string>>();
typeOf(words.union(numbers).filter((x) => typeof x === 'number')).is<RDD<number>>();

// Partition functions
typeOf(words.mapPartitions((all) => all.map((word) => [word, 1]))).is<RDD<[string, number]>>();
typeOf(words.mapPartitionsWithIndex((i, all) => [[i, all.toArray()]])).is<
  RDD<[number, string[]]>
>();
typeOf(
  words.mapPartitions(function* (all) {
    for (const word of all) yield [word, 1];
  }),
).is<RDD<[string, number]>>();
typeOf(
  words.mapPartitions(async function* (all) {
    for (const word of all) yield [word, await Promise.resolve(1)];
  }),
).is<RDD<[string, number]>>();
typeOf(words.zipPartitions(numbers, (a, b) => [[a.toArray(), b.toArray()]])).is<
  RDD<[string[], number[]]>
>();

// Pairs
typeOf(counts.reduceByKey((a, b) => a + b)).is<RDD<[string, number]>>();
typeOf(counts.groupByKey(new HashPartitioner(2))).is<RDD<[string, number[]]>>();
typeOf(counts.partitionBy(new RangePartitioner(2, counts))).is<RDD<[string, number]>>();
typeOf(counts.map(([word, n]) => [n, word]).sortByKey(false)).is<RDD<[number, string]>>();
typeOf(counts.mapValues((n) => [n, 1]).reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]])).is<
  RDD<[string, [number, number]]>
>();
typeOf(words.map((word) => [word, 1] as const).keys()).is<RDD<string>>();
typeOf(words.zipWithIndex().values()).is<RDD<number>>();
typeOf(words.cartesian(numbers).groupByKey()).is<RDD<[string, number[]]>>();
typeOf(words.groupBy((word) => word.length)).is<RDD<[number, string[]]>>();

// Joins
typeOf(counts.join(flags)).is<RDD<[string, [number, boolean]]>>();
typeOf(counts.join(flags).join(counts)).is<RDD<[string, [[number, boolean], number]]>>();
typeOf(counts.leftOuterJoin(flags)).is<RDD<[string, [number, boolean | undefined]]>>();
typeOf(counts.rightOuterJoin(flags)).is<RDD<[string, [number | undefined, boolean]]>>();
typeOf(counts.fullOuterJoin(flags)).is<RDD<[string, [number | undefined, boolean | undefined]]>>();
typeOf(counts.cogroup(flags, counts, 2)).is<RDD<[string, [number[], boolean[], number[]]]>>();
typeOf(counts.subtractByKey(flags)).is<RDD<[string, number]>>();

// Zero values
typeOf(counts.foldByKey(0, (a, b) => a + b)).is<RDD<[string, number]>>();
typeOf(
  counts.aggregateByKey(
    '',
    (text, n) => text + n,
    (a, b) => a + b,
  ),
).is<RDD<[string, string]>>();
typeOf(
  counts.aggregateByKey(
    [0, 0],
    ([sum, n], x) => [sum + x, n + 1],
    (a, b) => [a[0] + b[0], a[1] + b[1]],
  ),
).is<RDD<[string, [number, number]]>>();
typeOf(
  counts.aggregateByKey(
    new Set<number>(),
    (set, n) => set.add(n),
    (a, b) => new Set([...a, ...b]),
  ),
).is<RDD<[string, Set<number>]>>();
typeOf(
  counts.combineByKey(
    (n) => [n, 1],
    ([sum, n], x) => [sum + x, n + 1],
    (a, b) => [a[0] + b[0], a[1] + b[1]],
  ),
).is<RDD<[string, [number, number]]>>();

// Values that start as a list of one, and grow
typeOf(
  counts.combineByKey(
    (n) => [n],
    (list, n) => [...list, n],
    (a, b) => [...a, ...b],
  ),
).is<RDD<[string, number[]]>>();
typeOf(counts.mapValues((n) => [n]).reduceByKey((a, b) => a.concat(b))).is<
  RDD<[string, number[]]>
>();

// Loops that assign to the variable they read
const links = words.map((page) => [page, page.split(' ')]).cache();
let ranks = links.mapValues(() => 1);
for (let round = 0; round < 10; round++) {
  const shares = links
    .join(ranks)
    .flatMap(([, [targets, rank]]) => targets.map((to) => [to, rank / targets.length]));
  ranks = shares.reduceByKey((a, b) => a + b).mapValues((sum) => 0.15 + 0.85 * sum);
}
typeOf(ranks).is<RDD<[string, number]>>();

let paths = numbers.map((n) => [n, n + 1]);
for (let round = 0; round < 10; round++) {
  const longer = paths
    .map(([from, to]) => [to, from])
    .join(paths)
    .values();
  paths = paths.union(longer).distinct().cache();
}
typeOf(paths).is<RDD<[number, number]>>();
