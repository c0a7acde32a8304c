import { StorageLevel, type RDD } from 'spark-ts';
import { countOf, Layout, partitionerOf, partsOf } from './pipeline';
import type { Args, Known, Transformation } from './pipeline';
import {
  hasTies,
  haveOrder,
  isPair,
  isSampledWhole,
  keysOf,
  placedBy,
  recordsOf,
  suitRanges,
} from './rules';
import { add, bucket, byText, copies, digest, sorted, text } from './values';

const two = () => 2;
const ordered = () => Layout.Ordered;
const loose = () => Layout.Loose;
const source = (apply: Transformation['apply']): Transformation => ({
  arity: () => 0,
  gives: ordered,
  apply,
});

export const sources: Record<string, Transformation> = {
  parallelize: source((_, args, sc) => sc.parallelize(args.data as string[], countOf(args))),
  makeRDD: source((_, args, sc) => sc.makeRDD(args.data as string[], countOf(args))),
  range: source((_, args, sc) => sc.range(...(args.data as [0, 0, 0]), countOf(args))),
  emptyRDD: source((_, _args, sc) => sc.emptyRDD()),
  textFile: source((_, args, sc) => sc.textFile(args.path!, countOf(args))),
};

/** Applies `mark` to a copy, since an RDD can be given only one storage level. */
const storing = (mark: (rdd: RDD<unknown>, args: Args) => RDD<unknown>): Transformation => ({
  stores: true,
  apply: ([rdd], args) =>
    mark(
      rdd.filter(() => true),
      args,
    ),
});

const indexing = (method: 'mapPartitionsWithIndex' | 'mapPartitionsWithSplit'): Transformation => ({
  layout: Layout.Placed,
  apply: ([rdd]) => rdd[method]((index, records) => records.map((record) => [record, index])),
});

const byRecord = (inputs: Known[], args: Args) => placedBy(partsOf(args), recordsOf(inputs));
const sortKey =
  ({ keys }: Args) =>
  (record: unknown) =>
    keys[bucket(record, keys.length)] as string;

export const transformations: Record<string, Transformation> = {
  map: { apply: ([rdd], { n }) => rdd.map((record) => add(record, n)) },
  mapAsync: {
    apply: ([rdd], { n }) => rdd.mapAsync(async (record) => add(record, n), { concurrency: n }),
  },
  flatMap: { apply: ([rdd], { n }) => rdd.flatMap((record) => copies(record, n) as string[]) },
  filter: { apply: ([rdd], { n }) => rdd.filter((record) => bucket(record, n) !== 0) },
  mapPartitions: {
    gives: ([{ layout }]) => (layout === Layout.Loose ? layout : Layout.Ordered),
    apply: ([rdd], { flag }) => rdd.mapPartitions((all) => sorted(all) as string[], flag),
  },
  mapPartitionsWithIndex: indexing('mapPartitionsWithIndex'),
  mapPartitionsWithSplit: indexing('mapPartitionsWithSplit'),
  glom: { layout: Layout.Ordered, apply: ([rdd]) => rdd.glom() },
  keyBy: { apply: ([rdd], args) => rdd.keyBy(sortKey(args)) },
  groupBy: {
    when: suitRanges,
    gives: (_, { keys }, result) => placedBy(result.partitioner, keys),
    apply: ([rdd], args) => rdd.groupBy(sortKey(args), partsOf(args)).mapValues(sorted),
  },
  distinct: {
    gives: (inputs, _, { partitioner }) =>
      partitioner ? placedBy(partitioner, keysOf(inputs)) : placedBy(1, recordsOf(inputs)),
    apply: ([rdd], args) => rdd.distinct(countOf(args)),
  },
  // Sampling all or nothing leaves no room for chance, and still shows the result's shape.
  sample: { apply: ([rdd], { flag, n }) => rdd.sample(false, Number(flag), n) },
  randomSplit: { apply: ([rdd], { flag, n }) => rdd.randomSplit([0, 2], n)[Number(flag)] },
  coalesce: {
    gives: ([input], { flag }) => (flag || input.stored ? Layout.Loose : unsorted(input.layout)),
    apply: ([rdd], { n, flag }) => rdd.coalesce(n, flag),
  },
  repartition: { gives: loose, apply: ([rdd], { n }) => rdd.repartition(n) },
  sortBy: {
    when: ([input], args) => haveOrder(args.keys) && isSampledWhole(input, countOf(args)),
    gives: ([{ records }], args) =>
      hasTies(records, sortKey(args)) ? Layout.Placed : Layout.Ordered,
    apply: ([rdd], args) => rdd.sortBy(sortKey(args), args.flag, countOf(args)),
  },
  // Too many records to sample whole. Chance picks the bounds, so the partitions are then merged.
  'sortBy with a comparator': {
    gives: ([{ stored }]) => (stored ? Layout.Loose : Layout.Ordered),
    apply: ([rdd], { flag, n }, sc) =>
      rdd
        .union(sc.range(300))
        .sortBy((record) => record, flag, n, byText)
        .coalesce(1),
  },
  zipWithIndex: { layout: Layout.Ordered, apply: ([rdd]) => rdd.zipWithIndex() },
  zipWithUniqueId: { layout: Layout.Ordered, apply: ([rdd]) => rdd.zipWithUniqueId() },
  pipe: {
    layout: Layout.Placed,
    apply: ([rdd], { flag, n }) =>
      rdd
        .map(text)
        .pipe(flag ? 'wc -l' : ['sh', '-c', 'sed "s/^/$PREFIX /"'], { PREFIX: String(n) }),
  },

  union: { arity: two, apply: ([a, b]) => a.union(b) },
  'sc.union': { arity: ({ n }) => 1 + (n % 3), apply: (rdds, _, sc) => sc.union(rdds) },
  intersection: {
    arity: two,
    gives: byRecord,
    apply: ([a, b], args) => a.intersection(b, partsOf(args)),
  },
  subtract: {
    arity: two,
    // With the partitioner that the first input already has, Spark places records by their keys.
    when: (inputs, args) =>
      !keepsPartitions(inputs[0], args) ||
      (recordsOf(inputs).every(isPair) && suitRanges(inputs, args)),
    gives: (inputs, args) =>
      keepsPartitions(inputs[0], args)
        ? placedBy(inputs[0].rdd.partitioner, keysOf(inputs))
        : byRecord(inputs, args),
    apply: ([a, b], args) => a.subtract(b, partsOf(args)),
  },
  cartesian: {
    arity: two,
    when: ([a, b]) => a.rdd.getNumPartitions() * b.rdd.getNumPartitions() <= 24,
    apply: ([a, b]) => a.cartesian(b),
  },
  zip: { arity: two, aligned: true, layout: Layout.Ordered, apply: ([a, b]) => a.zip(b) },
  zipPartitions: {
    arity: ({ n }) => 2 + (n % 3),
    aligned: true,
    layout: Layout.Placed,
    gives: ordered,
    apply: ([a, b, c, d]) => {
      const f = (...sides: Iterable<unknown>[]) => sides.map((side) => digest(sorted(side)));
      if (d) return a.zipPartitions(b, c, d, f);
      return c ? a.zipPartitions(b, c, f) : a.zipPartitions(b, f);
    },
  },

  cache: storing((rdd) => rdd.cache()),
  persist: storing((rdd, { flag }) =>
    rdd.persist(flag ? StorageLevel.DISK_ONLY : StorageLevel.MEMORY_ONLY_SER),
  ),
  unpersist: storing((rdd) => rdd.cache().unpersist()),
  checkpoint: storing((rdd) => rdd.checkpoint()),
  localCheckpoint: storing((rdd) => rdd.localCheckpoint()),
};

/** Only the step that sorts is known to leave the keys in order. */
export function unsorted(layout: Layout): Layout {
  return layout === Layout.Sorted ? Layout.Placed : layout;
}

function keepsPartitions({ rdd: { partitioner } }: Known, args: Args): boolean {
  if (!partitioner) return false;
  return args.parts.kind === 'default' || partitioner.equals(partitionerOf(args.parts));
}
