// What a library built on spark-ts might export, with every result's type left to inference.
import type { CsvFileOptions, RDD, SparkContext } from 'spark-ts';

export const load = <const O extends CsvFileOptions>(sc: SparkContext, options: O) =>
  sc.csvFile('table.csv', options);

export const total = <T>(rdd: RDD<T>, zero: T, add: (a: T, b: T) => T) =>
  rdd.aggregate(zero, add, add);

export const firsts = <K, V, C>(pairs: RDD<[K, V]>, lift: (value: V) => C) =>
  pairs.combineByKey(
    lift,
    (first) => first,
    (first) => first,
  );

export const frequencies = <T>(rdd: RDD<T>) =>
  rdd.map((record) => [record, 1]).reduceByKey((a, b) => a + b);

export const inBackground = <T>(rdd: RDD<T>) => [rdd.async, rdd.async.collect()] as const;

export const ofContext = (sc: SparkContext) =>
  [sc.statusTracker, sc.longAccumulator(), sc.broadcast([1]), sc.range(1).stats()] as const;
