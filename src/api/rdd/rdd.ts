import { TRAVEL, type TravelRule } from '../../closure/closure';
import { cassandraTarget, type SaveCassandraOptions } from '../../connectors/cassandra/options';
import {
  hbaseTarget,
  type HBaseWriteOptions,
  type WritableHBaseRow,
} from '../../connectors/hbase/options';
import type { StatCounter } from '../../task/actions/stat-counter';
import type { Rec, RecordIterator } from '../../task/record-iterator';
import { databaseTarget, type SaveDatabaseOptions } from '../../connectors/sql/options';
import { saveTo } from './connectors';
import * as effects from './actions/effects';
import * as fetch from './actions/fetch';
import * as numbers from './actions/numbers';
import * as pairs from './actions/pairs';
import * as reduce from './actions/reduce';
import { explain } from './actions/explain';
import { show } from './actions/show';
import { takeSample } from './actions/take-sample';
import { backgroundActions, type AsyncActions } from './async-actions';
import type { UserFunction } from '../lineage/call';
import * as describe from '../lineage/describe-lineage';
import type { FutureAction } from '../driver/jobs';
import * as outputs from '../files/file-outputs';
import type {
  Codec,
  SaveAvroOptions,
  SaveCsvOptions,
  SaveJsonOptions,
  SaveOptions,
  SaveParquetOptions,
  SaveSequenceOptions,
  SaveTextOptions,
} from '../files/file-outputs';
import { refuseExtraArguments } from '../common/habits';
import * as hadoop from './hadoop-formats';
import type { HadoopOptions, HadoopOutputOptions } from './hadoop-formats';
import type { Append, EmptyList, Growing, Known, Merge, Widened, Zero } from '../common/inference';
import type { Lineage } from '../lineage/lineage';
import * as byKey from './operators/by-key';
import { mapAsync, type MapAsyncOptions } from './operators/map-async';
import * as narrow from './operators/narrow';
import { sampleByKey, sampleByKeyExact, type Fractions } from './operators/sample-by-key';
import * as several from './operators/several-rdds';
import * as shuffles from './operators/shuffle';
import type { Parts } from './operators/shuffle';
import * as sorting from './operators/sorting';
import type { Records } from './operators/sources';
import { isTravelling, subclassLineage } from './operators/subclass';
import type { Partitioner } from '../lineage/partitioner';
import * as persistence from '../lineage/persistence';
import { act, callOn, contextCall, lineageOf, rddStates } from '../lineage/rdd-state';
import type { PublicTypes } from '../common/public-types';
import { StorageLevel } from '../lineage/storage-level';

declare module '../common/public-types' {
  interface PublicTypes<T> {
    rdd: RDD<T>;
  }
}

type SparkContext = PublicTypes['context'];

/** Negative if `a` comes first, positive if `b` does, and 0 for a tie. */
export type Comparator<T> = (a: T, b: T) => number;

export interface Dependency {
  readonly type: describe.DependencyType;
  readonly rdd: RDD<unknown>;
}

/**
 * A resilient distributed dataset: an immutable collection, cut into partitions, that knows how to
 * compute any of them again. Transformations only describe a new RDD. Actions run a job on the
 * executors and block until it is done.
 *
 * A function passed to either is captured at that call, with the values it uses, and each task
 * works on its own copy of them.
 *
 * For a source of your own, call `sc.createRDD`, or write a subclass with `getPartitions()`,
 * `compute(partition, context)` and, if you wish, `getPreferredLocations(partition)`.
 *
 * @example
 * class Squares extends RDD<number> {
 *   getPartitions() { return [2, 3]; }
 *   compute(n: number) { return [n * n]; }
 * }
 * new Squares(sc).collect(); // => [4, 9]
 */
export class RDD<out T> {
  static {
    refuseExtraArguments(this.prototype);
  }

  /** For subclasses. */
  constructor(context: SparkContext) {
    const lineage = subclassLineage(contextCall(context, new.target.name), this);
    lineage.rdd = this;
    rddStates.set(this, { lineage, inBackground: false });
  }

  // Transformations of one RDD

  /**
   * Applies `f` to each record.
   *
   * @example
   * sc.parallelize([1, 2]).map((n) => n * 10).collect(); // => [10, 20]
   */
  map<U extends Rec>(f: (record: T) => U): RDD<U> {
    return wrap(narrow.eachRecord(callOn(this, 'map'), 'map', f));
  }

  /**
   * Replaces each record by the records that `f` returns for it.
   *
   * @example
   * sc.parallelize(['a b', 'c']).flatMap((line) => line.split(' ')).collect(); // => ['a', 'b', 'c']
   */
  flatMap<U extends Rec>(f: (record: T) => Iterable<U>): RDD<U> {
    return wrap(narrow.eachRecord(callOn(this, 'flatMap'), 'flatMap', f));
  }

  /**
   * Keeps the records for which `f` is truthy.
   *
   * @example
   * sc.range(5).filter((n) => n % 2 === 1).collect(); // => [1, 3]
   */
  filter<U extends T>(f: (record: T) => record is U): RDD<U>;
  filter(f: (record: T) => unknown): RDD<T>;
  filter(f: (record: T) => unknown): RDD<T> {
    return wrap(narrow.eachRecord(callOn(this, 'filter'), 'filter', f));
  }

  /**
   * Applies an asynchronous function, with up to `concurrency` calls (8 by default) in flight in
   * each task. The results keep the records' order. The options add retries, a timeout, a rate limit
   * for the whole job, and an `AbortSignal`.
   *
   * @example
   * sc.range(3).mapAsync(async (n) => n + 1, { concurrency: 2 }).collect(); // => [1, 2, 3]
   * const options = { retries: 3, timeout: 5000, withSignal: true } as const;
   * sc.range(1).mapAsync(async (_, { signal }) => signal.aborted, options).first(); // => false
   */
  mapAsync<U extends Rec>(
    f: (record: T, call: { signal: AbortSignal }) => U | PromiseLike<U>,
    options: MapAsyncOptions & { withSignal: true },
  ): RDD<U>;
  mapAsync<U extends Rec>(
    f: (record: T) => U | PromiseLike<U>,
    options?: MapAsyncOptions | number,
  ): RDD<U>;
  mapAsync<U extends Rec>(f: UserFunction, options?: MapAsyncOptions | number): RDD<U> {
    return wrap(mapAsync(callOn(this, 'mapAsync'), f, options));
  }

  /**
   * Calls `f` once for each partition: the place to open a connection or load a model. It may be a
   * generator, and it may be asynchronous. Set `preservesPartitioning` only if it changes no key.
   *
   * @example
   * sc.range(0, 4, 1, 2).mapPartitions((numbers) => [numbers.toArray().length]).collect(); // => [2, 2]
   */
  mapPartitions<U extends Rec>(
    f: (records: RecordIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return wrap(
      narrow.mapPartitions(callOn(this, 'mapPartitions'), f, false, preservesPartitioning),
    );
  }

  /**
   * `mapPartitions` with the partition's index.
   *
   * @example
   * sc.parallelize(['a', 'b'], 2).mapPartitionsWithIndex((i, it) => it.map((s) => s + i)).collect(); // => ['a0', 'b1']
   */
  mapPartitionsWithIndex<U extends Rec>(
    f: (index: number, records: RecordIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return wrap(
      narrow.mapPartitions(callOn(this, 'mapPartitionsWithIndex'), f, true, preservesPartitioning),
    );
  }

  /**
   * The old name of `mapPartitionsWithIndex`.
   *
   * @example
   * sc.range(0, 2, 1, 2).mapPartitionsWithSplit((index) => [index]).collect(); // => [0, 1]
   */
  mapPartitionsWithSplit<U extends Rec>(
    f: (index: number, records: RecordIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return this.mapPartitionsWithIndex(f, preservesPartitioning);
  }

  /**
   * Makes each partition one array.
   *
   * @example
   * sc.range(0, 3, 1, 2).glom().collect(); // => [[0], [1, 2]]
   */
  glom(): RDD<T[]> {
    return wrap(narrow.simpleStep(callOn(this, 'glom'), 'glom'));
  }

  /**
   * Pairs each record with the key that `f` gives it.
   *
   * @example
   * sc.parallelize(['ab']).keyBy((word) => word.length).collect(); // => [[2, 'ab']]
   */
  keyBy<K extends Rec>(f: (record: T) => K): RDD<[K, T]> {
    return wrap(narrow.eachRecord(callOn(this, 'keyBy'), 'keyBy', f));
  }

  /**
   * Groups the records by the key that `f` gives them. Each group must fit in memory.
   *
   * @example
   * sc.range(4).groupBy((n) => n % 2, 2).collect(); // => [[0, [0, 2]], [1, [1, 3]]]
   */
  groupBy<K extends Rec>(f: (record: T) => K, parts?: Parts): RDD<[K, T[]]> {
    return wrap(byKey.groupBy(callOn(this, 'groupBy'), f, parts));
  }

  /**
   * Keeps one of each set of records that are equal by value.
   *
   * @example
   * sc.parallelize([{ n: 1 }, { n: 1 }]).distinct().collect(); // => [{ n: 1 }]
   */
  distinct(numPartitions?: number): RDD<T> {
    return wrap(byKey.distinct(callOn(this, 'distinct'), numPartitions));
  }

  /**
   * A random sample, the same each time the RDD is computed. `fraction` is each record's chance or,
   * with replacement, its expected number of copies.
   *
   * @example
   * const about100 = sc.range(1000).sample(false, 0.1, 42);
   * about100.count() === about100.count(); // => true
   */
  sample(withReplacement: boolean, fraction: number, seed?: number): RDD<T> {
    return wrap(narrow.sample(callOn(this, 'sample'), withReplacement, fraction, seed));
  }

  /**
   * Deals each record at random to exactly one of several RDDs, in proportion to `weights`.
   *
   * @example
   * const [train, test] = sc.range(100).randomSplit([0.8, 0.2], 1);
   * train.count() + test.count(); // => 100
   */
  randomSplit(weights: readonly number[], seed?: number): RDD<T>[] {
    return narrow.randomSplit(callOn(this, 'randomSplit'), weights, seed).map(wrap<T>);
  }

  /**
   * Merges neighbouring partitions into at most `numPartitions`. With `shuffle` it is
   * `repartition`.
   *
   * @example
   * sc.range(0, 4, 1, 4).coalesce(2).glom().collect(); // => [[0, 1], [2, 3]]
   */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    const operator = shuffle ? shuffles.repartition : narrow.coalesce;
    return wrap(operator(callOn(this, 'coalesce'), numPartitions));
  }

  /**
   * Shuffles the records evenly into `numPartitions` partitions.
   *
   * @example
   * sc.range(0, 6, 1, 1).repartition(3).glom().map((part) => part.length).collect(); // => [2, 2, 2]
   */
  repartition(numPartitions: number): RDD<T> {
    return wrap(shuffles.repartition(callOn(this, 'repartition'), numPartitions));
  }

  /**
   * Sorts by the key that `f` gives each record. It runs a job at once, to sample the keys.
   *
   * @example
   * sc.parallelize(['bb', 'a', 'ccc']).sortBy((word) => word.length, false).collect(); // => ['ccc', 'bb', 'a']
   */
  sortBy<K extends Rec>(
    f: (record: T) => K,
    ascending = true,
    numPartitions?: number,
    compare?: Comparator<K>,
  ): RDD<T> {
    return wrap(sorting.sortBy(callOn(this, 'sortBy'), f, ascending, numPartitions, compare));
  }

  /**
   * Pairs each record with its position. It runs a job at once, to count the partitions.
   *
   * @example
   * sc.parallelize(['a', 'b']).zipWithIndex().collect(); // => [['a', 0], ['b', 1]]
   */
  zipWithIndex(): RDD<[T, number]> {
    return wrap(narrow.zipWithIndex(callOn(this, 'zipWithIndex')));
  }

  /**
   * Pairs each record with a unique number, without running a job. Of n partitions, partition k
   * gives out k, k + n, k + 2n and so on.
   *
   * @example
   * sc.parallelize(['a', 'b', 'c'], 2).zipWithUniqueId().values().collect(); // => [0, 1, 3]
   */
  zipWithUniqueId(): RDD<[T, number]> {
    return wrap(narrow.simpleStep(callOn(this, 'zipWithUniqueId'), 'zipWithUniqueId'));
  }

  /**
   * Runs a command for each partition, with one record a line as its input; its output lines are
   * the result. No shell reads the command: a string is split at spaces, and an array is not.
   * An exit status other than 0 fails the job, unless `checkCode` is false.
   *
   * @example
   * sc.parallelize(['a', 'b']).pipe('tr a-z A-Z').collect(); // => ['A', 'B']
   * sc.parallelize(['a', 'b']).pipe('grep a', {}, false).collect(); // => ['a']
   */
  pipe(
    command: string | readonly string[],
    env: narrow.PipeOptions = {},
    checkCode?: boolean | { readonly checkCode: boolean },
  ): RDD<string> {
    return wrap(narrow.pipe(callOn(this, 'pipe'), command, env, checkCode));
  }

  // Transformations of several RDDs

  /**
   * This RDD's records and then the other's, duplicates included.
   *
   * @example
   * sc.parallelize([1, 2]).union(sc.parallelize([2])).collect(); // => [1, 2, 2]
   */
  union<U = T>(other: RDD<U>): RDD<T | U> {
    return wrap(several.union(callOn(this, 'union'), [this, other]));
  }

  /**
   * The records that are in both RDDs, once each.
   *
   * @example
   * sc.parallelize([1, 2, 2]).intersection(sc.parallelize([2, 3])).collect(); // => [2]
   */
  intersection(other: RDD<T>, parts?: Parts): RDD<T> {
    return wrap(several.intersection(callOn(this, 'intersection'), other, parts));
  }

  /**
   * The records that are not in `other`. Duplicates stay.
   *
   * @example
   * sc.parallelize([1, 1, 2]).subtract(sc.parallelize([2])).collect(); // => [1, 1]
   */
  subtract(other: RDD<T>, parts?: Parts): RDD<T> {
    return wrap(several.subtract(callOn(this, 'subtract'), other, parts));
  }

  /**
   * Every record of this RDD with every record of the other.
   *
   * @example
   * sc.parallelize([1, 2]).cartesian(sc.parallelize(['a'])).collect(); // => [[1, 'a'], [2, 'a']]
   */
  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return wrap(several.cartesian(callOn(this, 'cartesian'), other));
  }

  /**
   * Pairs records by position. Both RDDs need the same number of partitions, and of records in
   * each.
   *
   * @example
   * sc.parallelize([1, 2]).zip(sc.parallelize(['a', 'b'])).collect(); // => [[1, 'a'], [2, 'b']]
   */
  zip<U>(other: RDD<U>): RDD<[T, U]> {
    return wrap(several.zip(callOn(this, 'zip'), [other]));
  }

  /**
   * Calls `f` with the matching partitions of this RDD and up to three others.
   *
   * @example
   * const [a, b] = [sc.range(0, 4, 1, 2), sc.range(0, 2, 1, 2)];
   * a.zipPartitions(b, (xs, ys) => [[...xs, ...ys].join('')]).collect(); // => ['010', '231']
   */
  zipPartitions<B, U extends Rec>(
    b: RDD<B>,
    f: (a: RecordIterator<T>, b: RecordIterator<B>) => Records<U>,
  ): RDD<U>;
  zipPartitions<B, C, U extends Rec>(
    b: RDD<B>,
    c: RDD<C>,
    f: (a: RecordIterator<T>, b: RecordIterator<B>, c: RecordIterator<C>) => Records<U>,
  ): RDD<U>;
  zipPartitions<B, C, D, U extends Rec>(
    b: RDD<B>,
    c: RDD<C>,
    d: RDD<D>,
    f: (
      a: RecordIterator<T>,
      b: RecordIterator<B>,
      c: RecordIterator<C>,
      d: RecordIterator<D>,
    ) => Records<U>,
  ): RDD<U>;
  zipPartitions(...args: unknown[]): RDD<unknown> {
    return wrap(
      several.zip(callOn(this, 'zipPartitions'), args.slice(0, -1), args.at(-1) as UserFunction),
    );
  }

  // Transformations of pairs

  /**
   * The key of each pair.
   *
   * @example
   * sc.parallelize([['a', 1]]).keys().collect(); // => ['a']
   */
  keys<K, V>(this: RDD<readonly [K, V]>): RDD<K> {
    return wrap(narrow.simpleStep(callOn(this, 'keys'), 'keys'));
  }

  /**
   * The value of each pair.
   *
   * @example
   * sc.parallelize([['a', 1]]).values().collect(); // => [1]
   */
  values<K, V>(this: RDD<readonly [K, V]>): RDD<V> {
    return wrap(narrow.simpleStep(callOn(this, 'values'), 'values'));
  }

  /**
   * Applies `f` to each value. Unlike `map`, it keeps the partitioner.
   *
   * @example
   * sc.parallelize([['a', 1]]).mapValues((n) => n + 1).collect(); // => [['a', 2]]
   */
  mapValues<K, V, U extends Rec>(this: RDD<readonly [K, V]>, f: (value: V) => U): RDD<[K, U]> {
    return wrap(narrow.eachRecord(callOn(this, 'mapValues'), 'mapValues', f));
  }

  /**
   * Pairs each key with each of the values that `f` returns, and keeps the partitioner.
   *
   * @example
   * sc.parallelize([['a', 1]]).flatMapValues((n) => [n, -n]).collect(); // => [['a', 1], ['a', -1]]
   */
  flatMapValues<K, V, U extends Rec>(
    this: RDD<readonly [K, V]>,
    f: (value: V) => Iterable<U>,
  ): RDD<[K, U]> {
    return wrap(narrow.eachRecord(callOn(this, 'flatMapValues'), 'flatMapValues', f));
  }

  /**
   * Moves each pair to the partition of its key. Later operations by key then need no shuffle.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).partitionBy(new HashPartitioner(2)).keys().glom().collect(); // => [['b'], ['a', 'a']]
   */
  partitionBy<K, V>(this: RDD<readonly [K, V]>, parts: Parts): RDD<[K, V]> {
    return wrap(shuffles.partitionBy(callOn(this, 'partitionBy'), parts));
  }

  /**
   * Merges each key's values with `f`, which should be associative and commutative. Each task
   * merges its own values before the shuffle.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).reduceByKey((a, b) => a + b).collect(); // => [['a', 4], ['b', 2]]
   */
  reduceByKey<K, V extends [unknown]>(
    this: RDD<readonly [K, V]> & Known<V>,
    f: Merge<V[0][]>,
    parts?: Parts,
  ): RDD<[K, V[0][]]>;
  reduceByKey<K, V>(this: RDD<readonly [K, V]>, f: Merge<V>, parts?: Parts): RDD<[K, V]>;
  reduceByKey(f: UserFunction, parts?: Parts): RDD<unknown> {
    return wrap(byKey.reduceByKey(callOn(this, 'reduceByKey'), f, parts));
  }

  /**
   * Gathers each key's values in an array, which must fit in memory. To compute something from
   * them, `reduceByKey` and `aggregateByKey` shuffle far less.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).groupByKey().collect(); // => [['a', [1, 3]], ['b', [2]]]
   */
  groupByKey<K, V>(this: RDD<readonly [K, V]>, parts?: Parts): RDD<[K, V[]]> {
    return wrap(byKey.groupByKey(callOn(this, 'groupByKey'), parts));
  }

  /**
   * `reduceByKey` that starts from a fresh copy of `zero` for each key in each partition.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).foldByKey(0, (a, b) => a + b).collect(); // => [['a', 4], ['b', 2]]
   */
  foldByKey<K, V>(
    this: RDD<readonly [K, V]>,
    zero: NoInfer<V>,
    f: Merge<V>,
    parts?: Parts,
  ): RDD<[K, V]> {
    return wrap(byKey.aggregateByKey(callOn(this, 'foldByKey'), zero, f, f, parts));
  }

  /**
   * Folds each key's values into a copy of `zero` with `seqOp`, and merges the partitions' results
   * with `combOp`. Both may change and return their first argument.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1)
   *   .aggregateByKey([0, 0], ([sum, n], x) => [sum + x, n + 1], (a, b) => [a[0] + b[0], a[1] + b[1]])
   *   .collect(); // => [['a', [4, 2]], ['b', [2, 1]]]
   */
  aggregateByKey<K, V, Z extends never[], Item = V>(
    this: RDD<readonly [K, V]>,
    zero: EmptyList<Z>,
    seqOp: Append<Item, V>,
    combOp: Merge<Item[]>,
    parts?: Parts,
  ): RDD<[K, Item[]]>;
  aggregateByKey<K, V, U>(
    this: RDD<readonly [K, V]>,
    zero: Zero<U>,
    seqOp: Merge<U, V>,
    combOp: Merge<U>,
    parts?: Parts,
  ): RDD<[K, U]>;
  aggregateByKey(
    zero: unknown,
    seqOp: UserFunction,
    combOp: UserFunction,
    parts?: Parts,
  ): RDD<unknown> {
    return wrap(byKey.aggregateByKey(callOn(this, 'aggregateByKey'), zero, seqOp, combOp, parts));
  }

  /**
   * The general aggregation: `create` starts from a key's first value in a partition, `mergeValue`
   * adds its others, and `mergeCombiners` merges across partitions.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1)
   *   .combineByKey(String, (text, n) => `${text}+${n}`, (a, b) => `${a}+${b}`)
   *   .collect(); // => [['a', '1+3'], ['b', '2']]
   */
  combineByKey<K, V, C extends Rec>(
    this: RDD<readonly [K, V]>,
    create: (value: V) => C,
    mergeValue: Merge<Growing<C>, V>,
    mergeCombiners: Merge<Growing<C>>,
    parts?: Parts,
  ): RDD<[K, Growing<C>]>;
  combineByKey<K, V, C>(
    this: RDD<readonly [K, V]>,
    create: (value: V) => C,
    mergeValue: Merge<C, V>,
    mergeCombiners: Merge<C>,
    parts?: Parts,
  ): RDD<[K, C]>;
  combineByKey(
    create: UserFunction,
    add: UserFunction,
    merge: UserFunction,
    parts?: Parts,
  ): RDD<unknown> {
    return wrap(byKey.combineByKey(callOn(this, 'combineByKey'), [create, add, merge], parts));
  }

  /**
   * Sorts by key, across partitions. It runs a job at once, to sample the keys. A function of two
   * keys compares them, and a function of one gives what to sort it by.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).sortByKey().keys().collect(); // => ['a', 'a', 'b']
   * sc.parallelize([['B', 1], ['a', 2]]).sortByKey((key) => key.toLowerCase()).values().collect(); // => [2, 1]
   */
  sortByKey<K, V>(
    this: RDD<readonly [K, V]>,
    ascending?: boolean,
    numPartitions?: number,
    compare?: Comparator<K>,
  ): RDD<[K, V]>;
  sortByKey<K, V>(
    this: RDD<readonly [K, V]>,
    ascending: boolean | undefined,
    numPartitions: number | undefined,
    sortKey: (key: K) => unknown,
  ): RDD<[K, V]>;
  sortByKey<K, V>(
    this: RDD<readonly [K, V]>,
    sortKey: (key: K) => unknown,
    numPartitions?: number,
  ): RDD<[K, V]>;
  sortByKey(
    ascending: boolean | UserFunction = true,
    numPartitions?: number,
    compare?: UserFunction,
  ): RDD<unknown> {
    const call = callOn(this, 'sortByKey');
    return wrap(sorting.sortByKey(call, call.input, ascending, numPartitions, compare));
  }

  /**
   * Partitions by key and sorts each partition, in one shuffle.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).repartitionAndSortWithinPartitions(new HashPartitioner(1)).keys().collect(); // => ['a', 'a', 'b']
   */
  repartitionAndSortWithinPartitions<K, V>(
    this: RDD<readonly [K, V]>,
    parts: Parts,
    compare?: Comparator<K>,
  ): RDD<[K, V]>;
  repartitionAndSortWithinPartitions<K, V>(
    this: RDD<readonly [K, V]>,
    partitioner: Partitioner,
    sortKey: (key: K) => unknown,
  ): RDD<[K, V]>;
  repartitionAndSortWithinPartitions(parts: Parts, compare?: UserFunction): RDD<unknown> {
    return wrap(
      sorting.repartitionAndSort(
        callOn(this, 'repartitionAndSortWithinPartitions'),
        parts,
        compare,
      ),
    );
  }

  /**
   * `sample` with a fraction for each key.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).sampleByKey(false, new Map([['a', 0], ['b', 1]])).collect(); // => [['b', 2]]
   */
  sampleByKey<K, V>(
    this: RDD<readonly [K, V]>,
    withReplacement: boolean,
    fractions: Fractions<K>,
    seed?: number,
  ): RDD<[K, V]> {
    return wrap(sampleByKey(callOn(this, 'sampleByKey'), withReplacement, fractions, seed));
  }

  /**
   * `sampleByKey` that picks exactly `Math.ceil(fraction * count)` of each key's pairs. It runs a
   * job at once, to count them.
   *
   * @example
   * sc.range(100).keyBy((n) => n % 2).sampleByKeyExact(false, { 0: 0.1, 1: 0.5 }).count(); // => 30
   */
  sampleByKeyExact<K, V>(
    this: RDD<readonly [K, V]>,
    withReplacement: boolean,
    fractions: Fractions<K>,
    seed?: number,
  ): RDD<[K, V]> {
    return wrap(
      sampleByKeyExact(callOn(this, 'sampleByKeyExact'), withReplacement, fractions, seed),
    );
  }

  /**
   * Estimates how many distinct values each key has, with a standard error of `relativeSD`.
   *
   * @example
   * sc.parallelize([['a', 1], ['a', 2], ['a', 1]]).countApproxDistinctByKey().collect(); // => [['a', 2]]
   */
  countApproxDistinctByKey<K, V>(
    this: RDD<readonly [K, V]>,
    relativeSD: number = 0.05,
    parts?: Parts,
  ): RDD<[K, number]> {
    return wrap(
      byKey.countApproxDistinctByKey(callOn(this, 'countApproxDistinctByKey'), relativeSD, parts),
    );
  }

  /**
   * The pairs whose key is not in `other`.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.subtractByKey(right).collect(); // => [['b', 2]]
   */
  subtractByKey<K, V>(
    this: RDD<readonly [K, V]>,
    other: RDD<readonly [K, unknown]>,
    parts?: Parts,
  ): RDD<[K, V]> {
    return wrap(several.subtractByKey(callOn(this, 'subtractByKey'), other, parts));
  }

  /**
   * The pairs whose key is from `lower` to `upper`, both included. After `sortByKey` it reads only
   * the partitions that can hold them.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).filterByRange('b', 'z').collect(); // => [['b', 2]]
   */
  filterByRange<K, V>(
    this: RDD<readonly [K, V]>,
    lower: NoInfer<K>,
    upper: NoInfer<K>,
  ): RDD<[K, V]> {
    return wrap(sorting.filterByRange(callOn(this, 'filterByRange'), lower, upper));
  }

  /**
   * Every combination of a value here and a value in `other` that have equal keys.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.join(right).sortByKey().collect(); // => [['a', [1, 'x']]]
   */
  join<K, V, W>(
    this: RDD<readonly [K, V]>,
    other: RDD<readonly [K, W]>,
    parts?: Parts,
  ): RDD<[K, [V, W]]> {
    return wrap(several.join(callOn(this, 'join'), 'inner', [other], parts));
  }

  /**
   * A `join` that keeps this RDD's unmatched pairs, with `undefined` on the right.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.leftOuterJoin(right).sortByKey().collect(); // => [['a', [1, 'x']], ['b', [2, undefined]]]
   */
  leftOuterJoin<K, V, W>(
    this: RDD<readonly [K, V]>,
    other: RDD<readonly [K, W]>,
    parts?: Parts,
  ): RDD<[K, [V, W | undefined]]> {
    return wrap(several.join(callOn(this, 'leftOuterJoin'), 'left', [other], parts));
  }

  /**
   * A `join` that keeps the unmatched pairs of `other`, with `undefined` on the left.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.rightOuterJoin(right).sortByKey().collect(); // => [['a', [1, 'x']], ['c', [undefined, 'y']]]
   */
  rightOuterJoin<K, V, W>(
    this: RDD<readonly [K, V]>,
    other: RDD<readonly [K, W]>,
    parts?: Parts,
  ): RDD<[K, [V | undefined, W]]> {
    return wrap(several.join(callOn(this, 'rightOuterJoin'), 'right', [other], parts));
  }

  /**
   * A `join` that keeps the unmatched pairs of both sides.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.fullOuterJoin(right).sortByKey().collect(); // => [['a', [1, 'x']], ['b', [2, undefined]], ['c', [undefined, 'y']]]
   */
  fullOuterJoin<K, V, W>(
    this: RDD<readonly [K, V]>,
    other: RDD<readonly [K, W]>,
    parts?: Parts,
  ): RDD<[K, [V | undefined, W | undefined]]> {
    return wrap(several.join(callOn(this, 'fullOuterJoin'), 'full', [other], parts));
  }

  /**
   * For each key in any of up to four RDDs, an array of its values in each.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.cogroup(right).lookup('b'); // => [[[2], []]]
   */
  cogroup<K, V, B>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[]]]>;
  cogroup<K, V, B, C>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    c: RDD<readonly [K, C]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[], C[]]]>;
  cogroup<K, V, B, C, D>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    c: RDD<readonly [K, C]>,
    d: RDD<readonly [K, D]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[], C[], D[]]]>;
  cogroup(...args: unknown[]): RDD<unknown> {
    return wrap(several.cogroup(callOn(this, 'cogroup'), args));
  }

  /**
   * Another name for `cogroup`.
   *
   * @example
   * const left = sc.parallelize([['a', 1], ['b', 2]], 1);
   * const right = sc.parallelize([['a', 'x'], ['c', 'y']], 1);
   * left.groupWith(right).lookup('b'); // => [[[2], []]]
   */
  groupWith<K, V, B>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[]]]>;
  groupWith<K, V, B, C>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    c: RDD<readonly [K, C]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[], C[]]]>;
  groupWith<K, V, B, C, D>(
    this: RDD<readonly [K, V]>,
    b: RDD<readonly [K, B]>,
    c: RDD<readonly [K, C]>,
    d: RDD<readonly [K, D]>,
    parts?: Parts,
  ): RDD<[K, [V[], B[], C[], D[]]]>;
  groupWith(...args: unknown[]): RDD<unknown> {
    return wrap(several.cogroup(callOn(this, 'groupWith'), args));
  }

  // Actions that fetch records

  /**
   * All the records, in order. They must fit in the driver's memory.
   *
   * @example
   * sc.range(3).collect(); // => [0, 1, 2]
   */
  collect(): T[] {
    return act(this, 'collect', (call) => fetch.collect<T>(call.input));
  }

  /**
   * The number of records.
   *
   * @example
   * sc.range(3).count(); // => 3
   */
  count(): number {
    return act(this, 'count', fetch.count);
  }

  /**
   * The first record. An empty RDD is an error.
   *
   * @example
   * sc.range(5, 10).first(); // => 5
   */
  first(): T {
    return act(this, 'first', fetch.first<T>);
  }

  /**
   * The first `count` records. It computes as few partitions as it can.
   *
   * @example
   * sc.range(1e12).take(2); // => [0, 1]
   */
  take(count: number): T[] {
    return act(this, 'take', (call) => fetch.take<T>(call, count));
  }

  /**
   * `count` records chosen at random, or all of them if there are fewer and no replacement.
   *
   * @example
   * sc.range(100).takeSample(false, 5, 1).length; // => 5
   */
  takeSample(withReplacement: boolean, count: number, seed?: number): T[] {
    return act(this, 'takeSample', (call) => takeSample<T>(call, withReplacement, count, seed));
  }

  /**
   * The `count` smallest records, smallest first, by a comparator or a key function if one is given.
   *
   * @example
   * sc.parallelize([3, 1, 2]).takeOrdered(2); // => [1, 2]
   * sc.parallelize([3, 1, 2]).takeOrdered(2, (n) => -n); // => [3, 2]
   */
  takeOrdered(count: number, compare?: (a: T, b: T) => number): T[];
  takeOrdered(count: number, key: (record: T) => unknown): T[];
  takeOrdered(count: number, compare?: UserFunction): T[] {
    return act(this, 'takeOrdered', (call) => fetch.takeOrdered<T>(call, count, true, compare));
  }

  /**
   * The `count` largest records, largest first, by a comparator or a key function if one is given.
   *
   * @example
   * sc.parallelize([3, 1, 2]).top(2); // => [3, 2]
   */
  top(count: number, compare?: (a: T, b: T) => number): T[];
  top(count: number, key: (record: T) => unknown): T[];
  top(count: number, compare?: UserFunction): T[] {
    return act(this, 'top', (call) => fetch.takeOrdered<T>(call, count, false, compare));
  }

  /**
   * Whether there are no records.
   *
   * @example
   * sc.range(0).isEmpty(); // => true
   */
  isEmpty(): boolean {
    return act(this, 'isEmpty', fetch.isEmpty);
  }

  /**
   * Iterates over the records on the driver, fetching one partition at a time.
   *
   * @example
   * sc.range(3).toLocalIterator().toArray(); // => [0, 1, 2]
   */
  toLocalIterator(): RecordIterator<T> {
    return fetch.toLocalIterator(callOn(this, 'toLocalIterator'));
  }

  /**
   * Lets `for…of` read an RDD, as `toLocalIterator` does.
   *
   * @example
   * [...sc.range(3)]; // => [0, 1, 2]
   */
  [Symbol.iterator](): Iterator<T> {
    return this.toLocalIterator();
  }

  /**
   * Prints the first records as a table.
   *
   * @example
   * sc.parallelize([{ city: 'Oslo', people: 717_710 }]).show();
   */
  show(rows: number = 20): void {
    return act(this, 'show', (call) => show(call, rows));
  }

  // Actions that reduce

  /**
   * Merges all the records with `f`, which should be associative. An empty RDD is an error.
   *
   * @example
   * sc.range(1, 5).reduce((a, b) => a * b); // => 24
   */
  reduce(f: (a: T, b: T) => T): T {
    return act(this, 'reduce', (call) => reduce.reduce<T>(call, f));
  }

  /**
   * `reduce` from a copy of `zero`, which joins each partition and the final merge.
   *
   * @example
   * sc.range(1, 5).fold(0, (a, b) => a + b); // => 10
   */
  fold(zero: T, f: (a: T, b: T) => T): T {
    return act(this, 'fold', (call) => reduce.aggregate<T>(call, zero, f, f));
  }

  /**
   * Folds each partition into a copy of `zero` with `seqOp`, then the results with `combOp`. Both
   * may change and return their first argument.
   *
   * @example
   * sc.parallelize(['a', 'bc']).aggregate(0, (n, word) => n + word.length, (a, b) => a + b); // => 3
   */
  aggregate<Z extends never[], Item = T>(
    zero: EmptyList<Z>,
    seqOp: Append<Item, T>,
    combOp: Merge<Item[]>,
  ): Item[];
  aggregate<U>(zero: Zero<U>, seqOp: Merge<U, T>, combOp: Merge<U>): Widened<U>;
  aggregate(zero: unknown, seqOp: UserFunction, combOp: UserFunction): unknown {
    return act(this, 'aggregate', (call) => reduce.aggregate(call, zero, seqOp, combOp));
  }

  /**
   * `reduce` that merges on the executors, in `depth` levels, so that the driver gets few results.
   *
   * @example
   * sc.range(0, 100, 1, 20).treeReduce((a, b) => a + b); // => 4950
   */
  treeReduce(f: (a: T, b: T) => T, depth: number = 2): T {
    return act(this, 'treeReduce', (call) => reduce.treeReduce<T>(call, f, depth));
  }

  /**
   * `aggregate` that merges on the executors, in `depth` levels.
   *
   * @example
   * sc.range(0, 100, 1, 20).treeAggregate(0, (n) => n + 1, (a, b) => a + b); // => 100
   */
  treeAggregate<Z extends never[], Item = T>(
    zero: EmptyList<Z>,
    seqOp: Append<Item, T>,
    combOp: Merge<Item[]>,
    depth?: number,
  ): Item[];
  treeAggregate<U>(zero: Zero<U>, seqOp: Merge<U, T>, combOp: Merge<U>, depth?: number): Widened<U>;
  treeAggregate(zero: unknown, seqOp: UserFunction, combOp: UserFunction, depth = 2): unknown {
    return act(this, 'treeAggregate', (call) =>
      reduce.treeAggregate(call, zero, seqOp, combOp, depth),
    );
  }

  /**
   * The smallest record, by a comparator or a key function if one is given. An empty RDD is an
   * error.
   *
   * @example
   * sc.parallelize(['b', 'a']).min(); // => 'a'
   */
  min(compare?: (a: T, b: T) => number): T;
  min(key: (record: T) => unknown): T;
  min(compare?: UserFunction): T {
    return act(this, 'min', (call) => fetch.extreme<T>(call, true, compare));
  }

  /**
   * The largest record, by a comparator or a key function if one is given. An empty RDD is an
   * error.
   *
   * @example
   * sc.parallelize(['b', 'aa']).max((a, b) => a.length - b.length); // => 'aa'
   */
  max(compare?: (a: T, b: T) => number): T;
  max(key: (record: T) => unknown): T;
  max(compare?: UserFunction): T {
    return act(this, 'max', (call) => fetch.extreme<T>(call, false, compare));
  }

  /**
   * How often each record occurs, in a map that compares its keys by value.
   *
   * @example
   * sc.parallelize([[1, 2], [1, 2]]).countByValue().get([1, 2]); // => 2
   */
  countByValue(): Map<T, number> {
    return act(this, 'countByValue', pairs.countByValue<T>);
  }

  /**
   * Estimates the number of distinct records, with a standard error of `relativeSD`, in one pass
   * and little memory.
   *
   * @example
   * sc.parallelize(['a', 'b', 'a']).countApproxDistinct(); // => 2
   */
  countApproxDistinct(relativeSD: number = 0.05): number {
    return act(this, 'countApproxDistinct', (call) =>
      numbers.countApproxDistinct(call, relativeSD),
    );
  }

  // Actions on numbers

  /**
   * The sum, or 0 for an empty RDD.
   *
   * @example
   * sc.range(5).sum(); // => 10
   */
  sum(this: RDD<number>): number {
    return act(this, 'sum', numbers.sum);
  }

  /**
   * The mean.
   *
   * @example
   * sc.parallelize([1, 3]).mean(); // => 2
   */
  mean(this: RDD<number>): number {
    return act(this, 'mean', numbers.statistic);
  }

  /**
   * The variance of the records as a whole population.
   *
   * @example
   * sc.parallelize([1, 5]).variance(); // => 4
   */
  variance(this: RDD<number>): number {
    return act(this, 'variance', numbers.statistic);
  }

  /**
   * The standard deviation of the records as a whole population.
   *
   * @example
   * sc.parallelize([1, 5]).stdev(); // => 2
   */
  stdev(this: RDD<number>): number {
    return act(this, 'stdev', numbers.statistic);
  }

  /**
   * Another name for `variance`.
   *
   * @example
   * sc.parallelize([1, 5]).popVariance(); // => 4
   */
  popVariance(this: RDD<number>): number {
    return act(this, 'popVariance', numbers.statistic);
  }

  /**
   * Another name for `stdev`.
   *
   * @example
   * sc.parallelize([1, 5]).popStdev(); // => 2
   */
  popStdev(this: RDD<number>): number {
    return act(this, 'popStdev', numbers.statistic);
  }

  /**
   * The variance of the records as a sample, which divides by n - 1.
   *
   * @example
   * sc.parallelize([1, 5]).sampleVariance(); // => 8
   */
  sampleVariance(this: RDD<number>): number {
    return act(this, 'sampleVariance', numbers.statistic);
  }

  /**
   * The standard deviation of the records as a sample.
   *
   * @example
   * sc.parallelize([1, 3, 5], 1).sampleStdev(); // => 2
   */
  sampleStdev(this: RDD<number>): number {
    return act(this, 'sampleStdev', numbers.statistic);
  }

  /**
   * Count, mean, spread and extremes, in one pass.
   *
   * @example
   * sc.range(5).stats().max; // => 4
   */
  stats(this: RDD<number>): StatCounter {
    return act(this, 'stats', numbers.stats);
  }

  /**
   * Counts the records in so many even buckets, giving `[edges, counts]`, or between the given
   * edges, giving the counts. Only the last bucket includes its upper edge.
   *
   * @example
   * sc.range(5).histogram(2); // => [[0, 2, 4], [2, 3]]
   * sc.range(5).histogram([0, 1, 10]); // => [1, 4]
   */
  histogram(this: RDD<number>, buckets: number): [edges: number[], counts: number[]];
  histogram(this: RDD<number>, edges: readonly number[]): number[];
  histogram(this: RDD<number>, buckets: number | readonly number[]): unknown {
    return act(this, 'histogram', (call) => numbers.histogram(call, buckets));
  }

  // Actions on pairs

  /**
   * How many pairs each key has, in a map that compares its keys by value.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).countByKey().get('a'); // => 2
   */
  countByKey<K, V>(this: RDD<readonly [K, V]>): Map<K, number> {
    return act(this, 'countByKey', pairs.countByKey<K>);
  }

  /**
   * The pairs as a map that compares its keys by value. A key's last value wins.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).collectAsMap().get('a'); // => 3
   */
  collectAsMap<K, V>(this: RDD<readonly [K, V]>): Map<K, V> {
    return act(this, 'collectAsMap', (call) => pairs.collectAsMap<K, V>(call.input));
  }

  /**
   * `reduceByKey` with no shuffle: the driver merges the partitions' results into a map.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).reduceByKeyLocally((a, b) => a + b).get('a'); // => 4
   */
  reduceByKeyLocally<K, V>(this: RDD<readonly [K, V]>, f: Merge<V>): Map<K, V> {
    return act(this, 'reduceByKeyLocally', (call) => pairs.reduceByKeyLocally<K, V>(call, f));
  }

  /**
   * The values of one key. With a partitioner, it reads only that key's partition.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).lookup('a'); // => [1, 3]
   */
  lookup<K, V>(this: RDD<readonly [K, V]>, key: NoInfer<K>): V[] {
    return act(this, 'lookup', (call) => pairs.lookup<V>(call, key));
  }

  // Actions with effects

  /**
   * Calls `f` for each record, on the executors, and awaits a promise that it returns.
   *
   * @example
   * const total = sc.longAccumulator();
   * sc.range(4).foreach((n) => total.add(n));
   * total.value; // => 6
   */
  foreach(f: (record: T) => unknown): void {
    return act(this, 'foreach', (call) => effects.foreach(call, 'foreach', f));
  }

  /**
   * Calls `f` for each partition, on the executors. It awaits a promise that `f` returns, and runs a
   * generator or another iterator to its end.
   *
   * @example
   * const sizes = sc.collectionAccumulator<number>();
   * sc.range(0, 4, 1, 2).foreachPartition((it) => sizes.add(it.toArray().length));
   * sizes.value; // => [2, 2]
   */
  foreachPartition(f: (records: RecordIterator<T>) => unknown): void {
    return act(this, 'foreachPartition', (call) => effects.foreach(call, 'foreachPartition', f));
  }

  /**
   * Writes one line a record and one file a partition into a new folder. Strings are written as
   * they are, objects with a `toString` of their own through it, and other objects and arrays as
   * JSON.
   *
   * @example
   * sc.parallelize(['a', [1, 2]]).saveAsTextFile('lines', 'gzip');
   * sc.textFile('lines').collect(); // => ['a', '[1,2]']
   * sc.parallelize(['b']).saveAsTextFile('lines', { mode: 'overwrite' });
   * sc.textFile('lines').collect(); // => ['b']
   */
  saveAsTextFile(path: string | URL, options?: Codec | SaveTextOptions): void {
    return act(this, 'saveAsTextFile', (call) =>
      effects.save(call, outputs.textOutput(path, options)),
    );
  }

  /**
   * Saves records of any kind, for `sc.objectFile`.
   *
   * @example
   * sc.parallelize([new Map([[1n, 'a']])]).saveAsObjectFile('objects');
   * sc.objectFile('objects').first(); // => new Map([[1n, 'a']])
   */
  saveAsObjectFile(path: string | URL, options?: SaveOptions): void {
    return act(this, 'saveAsObjectFile', (call) =>
      effects.save(call, outputs.objectOutput(path, options)),
    );
  }

  /**
   * Saves pairs as Hadoop SequenceFiles.
   *
   * @example
   * sc.parallelize([['a', 1n]]).saveAsSequenceFile('pairs');
   * sc.sequenceFile('pairs').collect(); // => [['a', 1n]]
   */
  saveAsSequenceFile<K, V>(
    this: RDD<readonly [K, V]>,
    path: string | URL,
    options?: Codec | SaveSequenceOptions,
  ): void {
    return act(this, 'saveAsSequenceFile', (call) =>
      effects.save(call, outputs.sequenceOutput(path, options)),
    );
  }

  /**
   * Saves objects or arrays as CSV files.
   *
   * @example
   * sc.parallelize([{ id: '007' }]).saveAsCsvFile('table');
   * sc.csvFile('table').collect(); // => [{ id: '007' }]
   */
  saveAsCsvFile(path: string | URL, options?: SaveCsvOptions): void {
    return act(this, 'saveAsCsvFile', (call) =>
      effects.save(call, outputs.csvOutput(path, options)),
    );
  }

  /**
   * Saves the records as JSON Lines.
   *
   * @example
   * sc.parallelize([{ id: 7 }]).saveAsJsonFile('events');
   * sc.jsonFile('events').collect(); // => [{ id: 7 }]
   */
  saveAsJsonFile(path: string | URL, options?: SaveJsonOptions): void {
    return act(this, 'saveAsJsonFile', (call) =>
      effects.save(call, outputs.jsonOutput(path, options)),
    );
  }

  /**
   * Saves objects as rows of a Cassandra table that exists, over any rows with the same keys. It
   * needs the npm package `cassandra-driver`.
   *
   * @example no-run
   * const cluster = { contactPoints: ['localhost'], localDataCenter: 'datacenter1' };
   * sc.parallelize([{ id: 7, total: '9.90' }]).saveToCassandra('shop', 'orders', cluster);
   */
  saveToCassandra(keyspace: string, table: string, options: SaveCassandraOptions): void {
    return act(this, 'saveToCassandra', (call) =>
      saveTo(call, cassandraTarget(keyspace, table, options)),
    );
  }

  /**
   * Saves objects as Parquet files.
   *
   * @example
   * sc.parallelize([{ id: 7n }]).saveAsParquetFile('rows');
   * sc.parquetFile('rows').collect(); // => [{ id: 7n }]
   */
  saveAsParquetFile(path: string | URL, options?: SaveParquetOptions): void {
    return act(this, 'saveAsParquetFile', (call) =>
      effects.save(call, outputs.parquetOutput(path, options)),
    );
  }

  /**
   * Saves the records as Avro container files.
   *
   * @example
   * sc.parallelize([{ id: 7n }]).saveAsAvroFile('records', { codec: 'deflate' });
   * sc.avroFile('records').collect(); // => [{ id: 7n }]
   */
  saveAsAvroFile(path: string | URL, options?: SaveAvroOptions): void {
    return act(this, 'saveAsAvroFile', (call) =>
      effects.save(call, outputs.avroOutput(path, options)),
    );
  }

  /**
   * Puts `[key, { 'family:qualifier': value }]` rows into an HBase table that exists, through its
   * REST server. Keys and values are strings or Buffers, and a null value is left out.
   *
   * @example no-run
   * const rows = sc.parallelize([['order-1', { 'd:total': '9.50' }]]);
   * rows.saveToHBase('orders', { url: 'http://localhost:8080' });
   */
  saveToHBase(this: RDD<WritableHBaseRow>, table: string, options: HBaseWriteOptions): void {
    return act(this, 'saveToHBase', (call) => saveTo(call, hbaseTarget(table, options)));
  }

  /**
   * Appends records to a table of PostgreSQL, MySQL or MariaDB, or upserts them. A task that runs
   * twice writes no row twice.
   *
   * @example no-run
   * const url = 'postgres://localhost/shop';
   * sc.parallelize([{ id: 7, total: 9.5 }]).saveToDatabase({ url, table: 'orders', mode: 'upsert' });
   */
  saveToDatabase(options: SaveDatabaseOptions): void {
    return act(this, 'saveToDatabase', (call) => saveTo(call, databaseTarget(options)));
  }

  /**
   * Saves pairs with an `org.apache.hadoop.mapred` output format. It needs Apache Spark.
   *
   * @example no-run
   * const format = 'org.apache.hadoop.mapred.SequenceFileOutputFormat';
   * sc.parallelize([['a', 1n]]).saveAsHadoopFile('hdfs:///pairs', format);
   */
  saveAsHadoopFile<K, V>(
    this: RDD<readonly [K, V]>,
    path: string | URL,
    outputFormatClass: string,
    options?: HadoopOutputOptions,
  ): void {
    return act(this, 'saveAsHadoopFile', (call) =>
      hadoop.saveFile(call, path, outputFormatClass, options),
    );
  }

  /**
   * Saves pairs with an `org.apache.hadoop.mapreduce` output format. It needs Apache Spark.
   *
   * @example no-run
   * const format = 'org.apache.hadoop.mapreduce.lib.output.TextOutputFormat';
   * sc.parallelize([['a', 1n]]).saveAsNewAPIHadoopFile('hdfs:///pairs', format);
   */
  saveAsNewAPIHadoopFile<K, V>(
    this: RDD<readonly [K, V]>,
    path: string | URL,
    outputFormatClass: string,
    options?: HadoopOutputOptions,
  ): void {
    return act(this, 'saveAsNewAPIHadoopFile', (call) =>
      hadoop.saveFile(call, path, outputFormatClass, options),
    );
  }

  /**
   * Saves pairs with the `org.apache.hadoop.mapred` output format that `options.conf` names. It
   * needs Apache Spark.
   *
   * @example no-run
   * const conf = {
   *   'mapred.output.format.class': 'org.apache.hadoop.mapred.TextOutputFormat',
   *   'mapreduce.output.fileoutputformat.outputdir': 'hdfs:///pairs',
   * };
   * sc.parallelize([['a', 1n]]).saveAsHadoopDataset({ conf });
   */
  saveAsHadoopDataset<K, V>(
    this: RDD<readonly [K, V]>,
    options: HadoopOptions & SaveOptions,
  ): void {
    return act(this, 'saveAsHadoopDataset', (call) => hadoop.saveDataset(call, options));
  }

  /**
   * Saves pairs to what `options.conf` describes, such as an HBase table. It needs Apache Spark.
   *
   * @example no-run
   * const conf = {
   *   'mapreduce.job.outputformat.class': 'org.apache.hadoop.mapreduce.lib.output.TextOutputFormat',
   *   'mapreduce.output.fileoutputformat.outputdir': 'hdfs:///pairs',
   * };
   * sc.parallelize([['a', 1n]]).saveAsNewAPIHadoopDataset({ conf });
   */
  saveAsNewAPIHadoopDataset<K, V>(
    this: RDD<readonly [K, V]>,
    options: HadoopOptions & SaveOptions,
  ): void {
    return act(this, 'saveAsNewAPIHadoopDataset', (call) => hadoop.saveDataset(call, options));
  }

  // Actions in the background

  /**
   * The same actions without blocking. Each returns a promise that can be cancelled, and several
   * may run at once.
   *
   * @example
   * await Promise.all([sc.range(3).async.count(), sc.range(3).async.sum()]); // => [3, 3]
   */
  get async(): AsyncActions<T> {
    return backgroundActions(create(lineageOf(this), true));
  }

  /**
   * Spark's name for `async.count`.
   *
   * @example
   * await sc.range(3).countAsync(); // => 3
   */
  countAsync(): FutureAction<number> {
    return this.async.count();
  }

  /**
   * Spark's name for `async.collect`.
   *
   * @example
   * await sc.range(2).collectAsync(); // => [0, 1]
   */
  collectAsync(): FutureAction<T[]> {
    return this.async.collect();
  }

  /**
   * Spark's name for `async.take`.
   *
   * @example
   * await sc.range(9).takeAsync(1); // => [0]
   */
  takeAsync(count: number): FutureAction<T[]> {
    return this.async.take(count);
  }

  /**
   * Spark's name for `async.foreach`.
   *
   * @example
   * await sc.range(2).foreachAsync((n) => console.log(n));
   */
  foreachAsync(f: (record: T) => unknown): FutureAction<void> {
    return this.async.foreach(f);
  }

  /**
   * Spark's name for `async.foreachPartition`.
   *
   * @example
   * await sc.range(2).foreachPartitionAsync((it) => console.log(it.toArray()));
   */
  foreachPartitionAsync(f: (records: RecordIterator<T>) => unknown): FutureAction<void> {
    return this.async.foreachPartition(f);
  }

  // Persistence and lineage

  /**
   * Keeps each partition in memory once it is computed: `persist(StorageLevel.MEMORY_ONLY)`.
   *
   * @example
   * const squares = sc.range(4).map((n) => n * n).cache();
   * [squares.count(), squares.sum()]; // => [4, 14]
   */
  cache(): this {
    return this.persist();
  }

  /**
   * Keeps each partition once it is computed, as `level` says. Tasks must not change the records
   * they read from it.
   *
   * @example
   * sc.range(4).persist(StorageLevel.DISK_ONLY).count(); // => 4
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    persistence.persist(lineageOf(this), level);
    return this;
  }

  /**
   * Frees the stored partitions.
   *
   * @example
   * sc.range(4).cache().unpersist().getStorageLevel() === StorageLevel.NONE; // => true
   */
  unpersist(_blocking?: boolean): this {
    persistence.unpersist(lineageOf(this));
    return this;
  }

  /**
   * The level at which the RDD is persisted.
   *
   * @example
   * sc.range(4).cache().getStorageLevel().useMemory; // => true
   */
  getStorageLevel(): StorageLevel {
    return lineageOf(this).level ?? StorageLevel.NONE;
  }

  /**
   * After the next action, saves the RDD under the checkpoint folder and forgets how it was made.
   * Persist it too, or it is computed twice.
   *
   * @example
   * sc.setCheckpointDir('checkpoints');
   * const numbers = sc.range(4).checkpoint();
   * numbers.count();
   * numbers.isCheckpointed(); // => true
   */
  checkpoint(): this {
    persistence.markCheckpoint(lineageOf(this), 'reliable');
    return this;
  }

  /**
   * Cuts the lineage as `checkpoint` does, but keeps the data in the executors' storage. That is
   * quicker, and a block that is lost there cannot be computed again.
   *
   * @example
   * const doubled = sc.range(4).map((n) => 2 * n).localCheckpoint();
   * doubled.count();
   * doubled.dependencies; // => []
   */
  localCheckpoint(): this {
    persistence.markCheckpoint(lineageOf(this), 'local');
    return this;
  }

  /**
   * Whether a checkpoint of the RDD has been written.
   *
   * @example
   * sc.range(4).isCheckpointed(); // => false
   */
  isCheckpointed(): boolean {
    return lineageOf(this).checkpoint?.done ?? false;
  }

  /**
   * Whether `localCheckpoint` has been called on the RDD.
   *
   * @example
   * sc.range(4).localCheckpoint().isLocallyCheckpointed(); // => true
   */
  isLocallyCheckpointed(): boolean {
    return lineageOf(this).checkpoint?.kind === 'local';
  }

  /**
   * The folder of the RDD's checkpoint, once it is written.
   *
   * @example
   * sc.range(4).getCheckpointFile(); // => undefined
   */
  getCheckpointFile(): string | undefined {
    return lineageOf(this).checkpoint?.path;
  }

  /**
   * A drawing of the RDD's lineage, indented at each shuffle.
   *
   * @example
   * console.log(sc.range(4).distinct().toDebugString());
   */
  toDebugString(): string {
    return describe.debugString(lineageOf(this));
  }

  /**
   * Prints what the optimizer would do for `action`: the columns that are read, the steps that are
   * compiled, and why the others are not. It calls none of your functions.
   *
   * @example
   * sc.parallelize(['a,1']).map((line) => Number(line.split(',')[1])).explain();
   */
  explain(action: 'collect' | 'count' = 'collect'): void {
    return act(this, 'explain', (call) => explain(call, action));
  }

  /**
   * The number of partitions.
   *
   * @example
   * sc.range(0, 10, 1, 3).getNumPartitions(); // => 3
   */
  getNumPartitions(): number {
    return lineageOf(this).numPartitions;
  }

  /**
   * Names the RDD, for `toDebugString` and the UI.
   *
   * @example
   * sc.range(4).setName('numbers').name; // => 'numbers'
   */
  setName(name: string): this {
    const lineage = lineageOf(this);
    lineage.name = String(name);
    if (lineage.defined) lineage.driver.engine.send('rename', lineage.id, lineage.name);
    return this;
  }

  /**
   * The hosts on which a partition is cheapest to compute.
   *
   * @example
   * sc.range(4).preferredLocations(0); // => []
   */
  preferredLocations(partition: number): string[] {
    return describe.preferredLocations(lineageOf(this), partition);
  }

  /**
   * The RDD's number within its context.
   *
   * @example
   * sc.range(1).id < sc.range(1).id; // => true
   */
  get id(): number {
    return lineageOf(this).id;
  }

  /**
   * The name that `setName` gave.
   *
   * @example
   * sc.range(1).name; // => undefined
   */
  get name(): string | undefined {
    return lineageOf(this).name;
  }

  /**
   * How the keys are partitioned, if that is known.
   *
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]], 1).groupByKey(3).partitioner?.numPartitions; // => 3
   */
  get partitioner(): Partitioner | undefined {
    return lineageOf(this).partitioner;
  }

  /**
   * The RDDs that this one is computed from.
   *
   * @example
   * sc.range(4).repartition(2).dependencies[0].type; // => 'ShuffleDependency'
   */
  get dependencies(): Dependency[] {
    return describe
      .dependenciesOf(lineageOf(this))
      .map(({ type, parent }) => ({ type, rdd: wrap(parent) }));
  }

  /**
   * The context that made the RDD.
   *
   * @example
   * sc.range(1).context === sc; // => true
   */
  get context(): SparkContext {
    return lineageOf(this).driver.context;
  }

  /**
   * Another name for `context`.
   *
   * @example
   * sc.range(1).sparkContext === sc; // => true
   */
  get sparkContext(): SparkContext {
    return this.context;
  }

  toString(): string {
    const state = rddStates.get(this);
    return state ? state.lineage.toString() : this.constructor.name;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** @internal */
  [TRAVEL](): TravelRule | undefined {
    if (isTravelling(this)) return undefined;
    const fix =
      'Only the driver can use an RDD; a task cannot. Use join or cartesian, or collect the RDD and broadcast the result.';
    return { refuse: { what: 'an RDD', fix } };
  }
}

/** @internal The one public object for a lineage. */
export function wrap<T>(lineage: Lineage): RDD<T> {
  return (lineage.rdd ??= create(lineage, false)) as RDD<T>;
}

function create<T>(lineage: Lineage, inBackground: boolean): RDD<T> {
  const rdd = Object.create(RDD.prototype) as RDD<T>;
  rddStates.set(rdd, { lineage, inBackground });
  return rdd;
}
