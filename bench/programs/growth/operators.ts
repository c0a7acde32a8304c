// Every method of RDD, on ordinary data.
import { StorageLevel } from 'spark-ts';
import { add, alike, type Cases, numbers, pairs, rows, scattered } from './case';

const recordByRecord = alike(
  4e6,
  {},
  {
    map: (sc, n) =>
      numbers(sc, n)
        .map((i) => i / 2)
        .sum(),
    filter: (sc, n) =>
      numbers(sc, n)
        .filter((i) => i % 3 === 0)
        .count(),
    flatMap: (sc, n) =>
      numbers(sc, n / 2)
        .flatMap((i) => [i, i + 1])
        .count(),
    keyBy: (sc, n) =>
      numbers(sc, n)
        .keyBy((i) => i % 7)
        .keys()
        .sum(),
    mapValues: (sc, n) =>
      numbers(sc, n)
        .keyBy((i) => i)
        .mapValues((i) => i + 1)
        .values()
        .sum(),
    flatMapValues: (sc, n) =>
      numbers(sc, n / 2)
        .keyBy((i) => i)
        .flatMapValues((i) => [i, i])
        .count(),
    mapPartitions: (sc, n) =>
      numbers(sc, n / 6)
        .mapPartitions((all) => all.map((i) => i + 1))
        .mapPartitionsWithIndex((index, all) => all.map((i) => i + index))
        .mapPartitionsWithSplit((_, all) => all)
        .count(),
    sample: (sc, n) =>
      numbers(sc, n / 4)
        .sample(false, 0.5, 1)
        .sample(true, 2, 1)
        .count(),
    randomSplit: (sc, n) =>
      numbers(sc, n / 2)
        .randomSplit([1, 2], 1)
        .map((part) => part.count()),
    sampleByKey: (sc, n) =>
      numbers(sc, n / 2)
        .keyBy((i) => i % 2)
        .sampleByKey(
          false,
          [
            [0, 0.5],
            [1, 0.1],
          ],
          1,
        )
        .count(),
    sampleByKeyExact: (sc, n) =>
      numbers(sc, n / 10)
        .keyBy((i) => i % 2)
        .sampleByKeyExact(
          false,
          [
            [0, 0.5],
            [1, 0.1],
          ],
          1,
        )
        .count(),
    zipWithIndex: (sc, n) => numbers(sc, n).zipWithIndex().count(),
    zipWithUniqueId: (sc, n) => numbers(sc, n).zipWithUniqueId().count(),
    zip: (sc, n) => numbers(sc, n).zip(numbers(sc, n)).count(),
    zipPartitions: (sc, n) =>
      numbers(sc, n / 2)
        .zipPartitions(numbers(sc, n / 2), (a, b) => a.map((i) => i + b.next().value!))
        .count(),
    union: (sc, n) => numbers(sc, n).union(scattered(sc, n)).sum(),
    coalesce: (sc, n) => scattered(sc, n, 40).coalesce(2).sum(),
    cartesian: (sc, n) =>
      numbers(sc, n / 100)
        .cartesian(numbers(sc, 100))
        .count(),
    filterByRange: (sc, n) =>
      numbers(sc, n)
        .keyBy((i) => i)
        .filterByRange(10, n / 2)
        .count(),
    lookup: (sc, n) =>
      numbers(sc, n)
        .keyBy((i) => i)
        .lookup(7),
  },
);

const reducing = alike(
  4e6,
  {},
  {
    reduce: (sc, n) => scattered(sc, n).reduce(add),
    fold: (sc, n) => scattered(sc, n).fold(0, add),
    aggregate: (sc, n) => scattered(sc, n).aggregate(0, add, add),
    treeReduce: (sc, n) => scattered(sc, n, 16).treeReduce(add),
    treeAggregate: (sc, n) => scattered(sc, n, 16).treeAggregate(0, add, add),
    'min-max': (sc, n) => [scattered(sc, n / 2).min(), scattered(sc, n / 2).max()],
    stats: (sc, n) => {
      const all = scattered(sc, n / 8);
      return [
        all.stats(),
        all.mean(),
        all.variance(),
        all.stdev(),
        all.sampleVariance(),
        all.sampleStdev(),
        all.popVariance(),
        all.popStdev(),
      ];
    },
    histogram: (sc, n) => scattered(sc, n / 2).histogram(100),
    countApproxDistinct: (sc, n) => scattered(sc, n / 2).countApproxDistinct(),
    // Only the last record passes, so each has to read them all.
    first: (sc, n) => {
      const last = numbers(sc, n).filter((i) => i === n - 1);
      return [last.first(), last.isEmpty()];
    },
    foreach: (sc, n) => {
      const total = sc.doubleAccumulator();
      numbers(sc, n / 2).foreach((i) => total.add(i));
      numbers(sc, n / 2).foreachPartition((all) => all.forEach((i) => total.add(i)));
    },
    'async-actions': (sc, n) => {
      const few = numbers(sc, n / 2).filter((i) => i % 1000 === 0);
      const ignore = () => {};
      return Promise.all([
        few.countAsync(),
        few.collectAsync(),
        few.takeAsync(n),
        few.foreachAsync(ignore),
        few.foreachPartitionAsync(ignore),
        few.async.sum(),
      ]);
    },
  },
);

const fetching = alike(
  1e5,
  { driver: 120, executor: 60 },
  {
    collect: (sc, n) => rows(sc, n).collect(),
    take: (sc, n) => rows(sc, 2 * n).take(n),
    takeSample: (sc, n) => rows(sc, 2 * n).takeSample(false, n / 2, 1),
    takeOrdered: (sc, n) => scattered(sc, n).takeOrdered(n / 10),
    top: (sc, n) => numbers(sc, n).top(n / 10),
    parallelize: (sc, n) =>
      sc.parallelize(Array.from({ length: n }, (_, id) => ({ id, name: `name-${id}` }))).count(),
    countByValue: (sc, n) => pairs(sc, n).keys().countByValue(),
    countByKey: (sc, n) => pairs(sc, n).countByKey(),
    collectAsMap: (sc, n) => pairs(sc, n, 2).collectAsMap(),
    reduceByKeyLocally: (sc, n) => pairs(sc, n).reduceByKeyLocally(add),
    // A partition is fetched whole, and there are more of them as there are more records.
    toLocalIterator: (sc, n) => {
      let total = 0;
      for (const i of numbers(sc, 10 * n, Math.ceil(n / 2e4))) total += i;
      return total + numbers(sc, n).toLocalIterator().reduce(add, 0);
    },
  },
);

const shuffling = alike(
  1e5,
  { executor: 100 },
  {
    repartition: (sc, n) => rows(sc, n).repartition(5).count(),
    partitionBy: (sc, n) =>
      pairs(sc, 2 * n)
        .partitionBy(5)
        .count(),
    distinct: (sc, n) => pairs(sc, n).keys().distinct().count(),
    reduceByKey: (sc, n) => pairs(sc, n).reduceByKey(add).count(),
    foldByKey: (sc, n) => pairs(sc, n).foldByKey(0, add).count(),
    aggregateByKey: (sc, n) => pairs(sc, n).aggregateByKey(0, add, add).count(),
    combineByKey: (sc, n) =>
      pairs(sc, n / 2)
        .combineByKey(
          (v) => [v],
          (all, v) => [...all, v],
          (a, b) => [...a, ...b],
        )
        .count(),
    countApproxDistinctByKey: (sc, n) => pairs(sc, n, 100).countApproxDistinctByKey().count(),
    groupByKey: (sc, n) => pairs(sc, n).groupByKey().count(),
    groupBy: (sc, n) =>
      rows(sc, n)
        .groupBy(({ id }) => id >> 2)
        .count(),
    sortBy: (sc, n) =>
      rows(sc, n / 2)
        .sortBy(({ name }) => name)
        .count(),
    sortByKey: (sc, n) => pairs(sc, n).sortByKey().count(),
    repartitionAndSortWithinPartitions: (sc, n) =>
      pairs(sc, n).repartitionAndSortWithinPartitions(4).count(),
    glom: (sc, n) =>
      numbers(sc, 10 * n)
        .glom()
        .count(),
  },
);

const matching = alike(
  5e4,
  { executor: 200 },
  {
    join: (sc, n) =>
      pairs(sc, n)
        .join(pairs(sc, n, 1))
        .count(),
    leftOuterJoin: (sc, n) => pairs(sc, n, 1).leftOuterJoin(pairs(sc, n)).count(),
    rightOuterJoin: (sc, n) =>
      pairs(sc, n)
        .rightOuterJoin(pairs(sc, n, 1))
        .count(),
    fullOuterJoin: (sc, n) =>
      pairs(sc, n)
        .fullOuterJoin(pairs(sc, n, 1))
        .count(),
    cogroup: (sc, n) =>
      pairs(sc, n)
        .cogroup(pairs(sc, n, 1))
        .count(),
    groupWith: (sc, n) => pairs(sc, n).groupWith(pairs(sc, n), pairs(sc, n)).count(),
    intersection: (sc, n) =>
      pairs(sc, n)
        .keys()
        .intersection(pairs(sc, n, 1).keys())
        .count(),
    subtract: (sc, n) => pairs(sc, n, 1).keys().subtract(pairs(sc, n).keys()).count(),
    subtractByKey: (sc, n) => pairs(sc, n, 1).subtractByKey(pairs(sc, n)).count(),
  },
);

const storing = alike(
  1e5,
  { executor: 80 },
  {
    cache: (sc, n) => {
      const kept = rows(sc, n).cache();
      return [kept.count(), kept.count(), kept.unpersist()];
    },
    persist: (sc, n) => {
      const kept = rows(sc, n).persist(StorageLevel.DISK_ONLY);
      return [kept.count(), kept.count(), kept.getStorageLevel()];
    },
    checkpoint: (sc, n, scratch) => {
      sc.setCheckpointDir(scratch);
      const kept = rows(sc, n).checkpoint();
      return [
        kept.count(),
        kept.count(),
        kept.isCheckpointed(),
        kept.isLocallyCheckpointed(),
        kept.getCheckpointFile(),
      ];
    },
    localCheckpoint: (sc, n) =>
      rows(sc, n / 2)
        .localCheckpoint()
        .count(),
  },
);

const savedAndRead = alike(
  5e4,
  {},
  {
    saveAsTextFile: (sc, n, path) => [
      pairs(sc, 4 * n)
        .keys()
        .saveAsTextFile(path),
      sc.textFile(path).count(),
    ],
    saveAsObjectFile: (sc, n, path) => [
      rows(sc, 2 * n).saveAsObjectFile(path),
      sc.objectFile(path).count(),
    ],
    saveAsSequenceFile: (sc, n, path) => [
      pairs(sc, n).saveAsSequenceFile(path),
      sc.sequenceFile(path).count(),
    ],
    saveAsCsvFile: (sc, n, path) => [rows(sc, n).saveAsCsvFile(path), sc.csvFile(path).count()],
    saveAsJsonFile: (sc, n, path) => [rows(sc, n).saveAsJsonFile(path), sc.jsonFile(path).count()],
    saveAsAvroFile: (sc, n, path) => [rows(sc, n).saveAsAvroFile(path), sc.avroFile(path).count()],
    saveAsParquetFile: (sc, n, path) => [
      rows(sc, n / 2).saveAsParquetFile(path),
      sc.parquetFile(path).count(),
    ],
  },
);

const callingOut = alike(
  1e5,
  {},
  {
    mapAsync: (sc, n) =>
      numbers(sc, n)
        .mapAsync(async (i) => i)
        .count(),
    pipe: (sc, n) =>
      numbers(sc, 4 * n)
        .pipe('cat')
        .count(),
    show: (sc, n) => rows(sc, n / 1000).show(n),
    explain: (sc, n) => numbers(sc, n).map(String).explain(),
  },
);

export const operators: Cases = {
  ...recordByRecord,
  ...reducing,
  ...fetching,
  ...shuffling,
  ...matching,
  ...storing,
  ...savedAndRead,
  ...callingOut,
};
