import type { SaveCassandraOptions } from '../../connectors/cassandra/options';
import type { HBaseWriteOptions, WritableHBaseRow } from '../../connectors/hbase/options';
import type { SaveDatabaseOptions } from '../../connectors/sql/options';
import type { StatCounter } from '../../task/actions/stat-counter';
import type { RecordIterator } from '../../task/record-iterator';
import type { FutureAction } from '../driver/jobs';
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
import type { HadoopOptions, HadoopOutputOptions } from './hadoop-formats';
import type { Append, EmptyList, Merge, Zero } from '../common/inference';

/** An RDD's actions, each as a promise that can be cancelled. The RDD's own methods describe them. */
export interface AsyncActions<out T> {
  collect(): FutureAction<T[]>;
  count(): FutureAction<number>;
  first(): FutureAction<T>;
  take(count: number): FutureAction<T[]>;
  takeSample(withReplacement: boolean, count: number, seed?: number): FutureAction<T[]>;
  takeOrdered(count: number, compare?: (a: T, b: T) => number): FutureAction<T[]>;
  takeOrdered(count: number, key: (record: T) => unknown): FutureAction<T[]>;
  top(count: number, compare?: (a: T, b: T) => number): FutureAction<T[]>;
  top(count: number, key: (record: T) => unknown): FutureAction<T[]>;
  isEmpty(): FutureAction<boolean>;
  show(rows?: number): FutureAction<void>;
  explain(action?: 'collect' | 'count'): FutureAction<void>;
  reduce(f: (a: T, b: T) => T): FutureAction<T>;
  fold(zero: T, f: (a: T, b: T) => T): FutureAction<T>;
  aggregate<Z extends never[], Item = T>(
    zero: EmptyList<Z>,
    seqOp: Append<Item, T>,
    combOp: Merge<Item[]>,
  ): FutureAction<Item[]>;
  aggregate<U>(zero: Zero<U>, seqOp: Merge<U, T>, combOp: Merge<U>): FutureAction<U>;
  treeReduce(f: (a: T, b: T) => T, depth?: number): FutureAction<T>;
  treeAggregate<Z extends never[], Item = T>(
    zero: EmptyList<Z>,
    seqOp: Append<Item, T>,
    combOp: Merge<Item[]>,
    depth?: number,
  ): FutureAction<Item[]>;
  treeAggregate<U>(
    zero: Zero<U>,
    seqOp: Merge<U, T>,
    combOp: Merge<U>,
    depth?: number,
  ): FutureAction<U>;
  min(compare?: (a: T, b: T) => number): FutureAction<T>;
  min(key: (record: T) => unknown): FutureAction<T>;
  max(compare?: (a: T, b: T) => number): FutureAction<T>;
  max(key: (record: T) => unknown): FutureAction<T>;
  countByValue(): FutureAction<Map<T, number>>;
  countApproxDistinct(relativeSD?: number): FutureAction<number>;
  sum(this: AsyncActions<number>): FutureAction<number>;
  mean(this: AsyncActions<number>): FutureAction<number>;
  variance(this: AsyncActions<number>): FutureAction<number>;
  stdev(this: AsyncActions<number>): FutureAction<number>;
  popVariance(this: AsyncActions<number>): FutureAction<number>;
  popStdev(this: AsyncActions<number>): FutureAction<number>;
  sampleVariance(this: AsyncActions<number>): FutureAction<number>;
  sampleStdev(this: AsyncActions<number>): FutureAction<number>;
  stats(this: AsyncActions<number>): FutureAction<StatCounter>;
  histogram(
    this: AsyncActions<number>,
    buckets: number,
  ): FutureAction<[edges: number[], counts: number[]]>;
  histogram(this: AsyncActions<number>, edges: readonly number[]): FutureAction<number[]>;
  countByKey<K, V>(this: AsyncActions<readonly [K, V]>): FutureAction<Map<K, number>>;
  collectAsMap<K, V>(this: AsyncActions<readonly [K, V]>): FutureAction<Map<K, V>>;
  reduceByKeyLocally<K, V>(
    this: AsyncActions<readonly [K, V]>,
    f: Merge<V>,
  ): FutureAction<Map<K, V>>;
  lookup<K, V>(this: AsyncActions<readonly [K, V]>, key: NoInfer<K>): FutureAction<V[]>;
  foreach(f: (record: T) => unknown): FutureAction<void>;
  foreachPartition(f: (records: RecordIterator<T>) => unknown): FutureAction<void>;
  saveAsTextFile(path: string | URL, options?: Codec | SaveTextOptions): FutureAction<void>;
  saveAsObjectFile(path: string | URL, options?: SaveOptions): FutureAction<void>;
  saveAsSequenceFile<K, V>(
    this: AsyncActions<readonly [K, V]>,
    path: string | URL,
    options?: Codec | SaveSequenceOptions,
  ): FutureAction<void>;
  saveAsCsvFile(path: string | URL, options?: SaveCsvOptions): FutureAction<void>;
  saveToCassandra(
    keyspace: string,
    table: string,
    options: SaveCassandraOptions,
  ): FutureAction<void>;
  saveAsJsonFile(path: string | URL, options?: SaveJsonOptions): FutureAction<void>;
  saveAsParquetFile(path: string | URL, options?: SaveParquetOptions): FutureAction<void>;
  saveAsAvroFile(path: string | URL, options?: SaveAvroOptions): FutureAction<void>;
  saveToHBase(
    this: AsyncActions<WritableHBaseRow>,
    table: string,
    options: HBaseWriteOptions,
  ): FutureAction<void>;
  saveToDatabase(options: SaveDatabaseOptions): FutureAction<void>;
  saveAsHadoopFile<K, V>(
    this: AsyncActions<readonly [K, V]>,
    path: string | URL,
    outputFormatClass: string,
    options?: HadoopOutputOptions,
  ): FutureAction<void>;
  saveAsNewAPIHadoopFile<K, V>(
    this: AsyncActions<readonly [K, V]>,
    path: string | URL,
    outputFormatClass: string,
    options?: HadoopOutputOptions,
  ): FutureAction<void>;
  saveAsHadoopDataset<K, V>(
    this: AsyncActions<readonly [K, V]>,
    options: HadoopOptions & SaveOptions,
  ): FutureAction<void>;
  saveAsNewAPIHadoopDataset<K, V>(
    this: AsyncActions<readonly [K, V]>,
    options: HadoopOptions & SaveOptions,
  ): FutureAction<void>;
}

// The type makes the compiler check this list against the interface.
const actions: Record<keyof AsyncActions<unknown>, true> = {
  collect: true,
  count: true,
  first: true,
  take: true,
  takeSample: true,
  takeOrdered: true,
  top: true,
  isEmpty: true,
  show: true,
  explain: true,
  reduce: true,
  fold: true,
  aggregate: true,
  treeReduce: true,
  treeAggregate: true,
  min: true,
  max: true,
  countByValue: true,
  countApproxDistinct: true,
  sum: true,
  mean: true,
  variance: true,
  stdev: true,
  popVariance: true,
  popStdev: true,
  sampleVariance: true,
  sampleStdev: true,
  stats: true,
  histogram: true,
  countByKey: true,
  collectAsMap: true,
  reduceByKeyLocally: true,
  lookup: true,
  foreach: true,
  foreachPartition: true,
  saveAsTextFile: true,
  saveAsObjectFile: true,
  saveAsSequenceFile: true,
  saveAsCsvFile: true,
  saveToCassandra: true,
  saveAsJsonFile: true,
  saveAsParquetFile: true,
  saveAsAvroFile: true,
  saveToHBase: true,
  saveToDatabase: true,
  saveAsHadoopFile: true,
  saveAsNewAPIHadoopFile: true,
  saveAsHadoopDataset: true,
  saveAsNewAPIHadoopDataset: true,
};

/** Offers the actions, and nothing else, of an RDD whose actions run in the background. */
export function backgroundActions<T>(twin: object): AsyncActions<T> {
  const methods = twin as Record<string, (...args: unknown[]) => unknown>;
  const bound = Object.keys(actions).map((name) => [name, methods[name].bind(twin)]);
  return Object.fromEntries(bound) as AsyncActions<T>;
}
