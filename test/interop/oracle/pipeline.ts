import { HashPartitioner, type Partitioner, type RDD, type SparkContext } from 'spark-ts';
import { DigestPartitioner, type Pair } from './values';

/** Every step is given all of these at random, and uses those it needs. */
export interface Args {
  /** From 1 to 7. */
  n: number;
  flag: boolean;
  /** Whether `n` is passed where a count is optional. */
  explicit: boolean;
  parts: { kind: 'default' | 'count' | 'hash' | 'custom'; count: number };
  /** The keys that the pipeline's pairs are made with. */
  keys: unknown[];
  /** Whether Spark defines the order of the first input's records. */
  ordered: boolean;
  /** The records of `parallelize`, or the arguments of `range`. */
  data?: unknown[];
  /** A comma list of files to read, or a folder to write. */
  path?: string;
}

export interface Step {
  name: string;
  /** The positions of earlier steps. */
  inputs: number[];
  args: Args;
}

/** Plain data, which both sides interpret. The action runs on the last step's RDD. */
export interface Pipeline {
  steps: Step[];
  action: Step;
  /** Of the last step. */
  layout: Layout;
}

/** How much Spark defines about where an RDD's records are. */
export enum Layout {
  /** Only which records there are. */
  Loose,
  /** Which records each partition has. */
  Placed,
  /** Also the order of their keys. */
  Sorted,
  /** Their order too. */
  Ordered,
}

/** What the generator knows of a step, having run it. */
export interface Known {
  rdd: RDD<unknown>;
  records: unknown[];
  largestPartition: number;
  layout: Layout;
  /** Whether it or an ancestor is persisted, which gives its partitions preferred locations. */
  stored: boolean;
}

/** What a step asks of its inputs for Spark's answer to be defined. */
export interface Needs {
  pairs?: boolean;
  layout?: Layout;
  when?(inputs: Known[], args: Args): boolean;
}

export interface Transformation extends Needs {
  /** How many RDDs it takes. One, unless it says. */
  arity?(args: Args): number;
  /** Whether the inputs should mostly have the same partitions. */
  aligned?: boolean;
  stores?: boolean;
  /** The result's layout. Unless it says, that of the least defined input. */
  gives?(inputs: Known[], args: Args, result: RDD<unknown>): Layout;
  /** The inputs are typed as pairs, so that every method applies. */
  apply(inputs: RDD<Pair>[], args: Args, sc: SparkContext): RDD<unknown>;
}

export interface Action extends Needs {
  /** How the results are compared: as a list unless it says. */
  compare?: 'as a bag' | 'as the records' | 'as numbers';
  run(rdd: RDD<Pair>, args: Args, sc: SparkContext): unknown[] | Promise<unknown[]>;
}

export function partsOf({ parts: { kind, count } }: Args): number | Partitioner | undefined {
  if (kind === 'default') return undefined;
  return kind === 'count' ? count : partitionerOf({ kind, count });
}

export function partitionerOf({ kind, count }: Args['parts']): Partitioner {
  return kind === 'custom' ? new DigestPartitioner(count) : new HashPartitioner(count);
}

export function countOf({ explicit, n }: Args): number | undefined {
  return explicit ? n : undefined;
}
