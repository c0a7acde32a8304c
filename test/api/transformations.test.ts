import { HashPartitioner, Partitioner, RangePartitioner, RDD, TaskContext } from 'spark-ts';
import { describe, expect, it } from 'vitest';
import { errorOf, useContext } from '../support/context';

const sc = useContext();
const upTo = (n) => Array.from({ length: n }, (_, i) => i);
const sorted = (rdd) =>
  rdd
    .collect()
    .map((record) => JSON.stringify(record))
    .sort();

describe('sources', () => {
  it('slices as Spark does', () => {
    const slices = [
      [1, 2],
      [3, 4, 5],
      [6, 7],
      [8, 9, 10],
    ];
    expect(sc.parallelize(slices.flat(), 4).glom().collect()).toEqual(slices);
    expect(sc.range(1, 11, 1, 4).glom().collect()).toEqual(slices);
  });

  it('counts ranges down, past 32 bits, and to nothing', () => {
    expect(sc.range(5, -1, -2).collect()).toEqual([5, 3, 1]);
    expect(sc.range(2 ** 40, 2 ** 40 + 2).collect()).toEqual([2 ** 40, 2 ** 40 + 1]);
    expect(sc.range(5, 0).collect()).toEqual([]);
    expect(errorOf(() => sc.range(0, 5, 0)).code).toBe('INVALID_ARGUMENT');
  });

  it('copies the data at the call', () => {
    const data = [{ n: 1 }];
    const rdd = sc.parallelize(data);
    data[0].n = 2;
    expect(rdd.collect()).toEqual([{ n: 1 }]);
  });

  it('lists files only when partitions are needed', () => {
    const lines = sc.textFile('/no/such/file').map((line) => line.length);
    expect(errorOf(() => lines.count()).message).toContain('/no/such/file');
  });

  it('runs a source given as an object, blocking or asynchronous', () => {
    const rdd = sc.createRDD({
      partitions: [2, 3],
      async *compute(n, task) {
        for (let i = 0; i < n; i++) yield `${task.partitionId()}:${i}`;
      },
      preferredLocations: (n) => [`host${n}`],
    });
    expect(rdd.glom().collect()).toEqual([
      ['0:0', '0:1'],
      ['1:0', '1:1', '1:2'],
    ]);
    expect(rdd.map((text) => text).preferredLocations(1)).toEqual(['host3']);
    expect(rdd.repartition(2).preferredLocations(1)).toEqual([]);
  });

  it('runs a subclass with its fields', () => {
    class Multiples extends RDD {
      constructor(context, factor) {
        super(context);
        this.factor = factor;
      }
      getPartitions() {
        return [1, 2];
      }
      compute(n) {
        return [n * this.factor];
      }
    }
    const rdd = new Multiples(sc.range(1).context, 7);
    expect(rdd.map((n) => n + 1).collect()).toEqual([8, 15]);
    expect(String(rdd)).toMatch(/^Multiples\[\d+\] at Multiples at/);
  });
});

describe('narrow steps', () => {
  it('runs closures in other processes', () => {
    expect(
      sc
        .range(4)
        .map(() => process.pid)
        .collect(),
    ).not.toContain(process.pid);
  });

  it('agrees with arrays on seeded chains of fused steps', () => {
    const steps = [
      [(r) => r.map(([k, v]) => [v % 5, k + v]), (a) => a.map(([k, v]) => [v % 5, k + v])],
      [(r) => r.filter(([k, v]) => (k + v) % 3), (a) => a.filter(([k, v]) => (k + v) % 3)],
      [(r) => r.mapValues((v) => v + 1), (a) => a.map(([k, v]) => [k, v + 1])],
      [
        (r) => r.flatMapValues((v) => (v % 4 ? [v] : [v, 1])),
        (a) => a.flatMap(([k, v]) => (v % 4 ? [v] : [v, 1]).map((w) => [k, w])),
      ],
      [(r) => r.values().keyBy((v) => v % 7), (a) => a.map(([, v]) => [v % 7, v])],
      [(r) => r.keys().flatMap((k) => [[k, k + 2]]), (a) => a.map(([k]) => [k, k + 2])],
      [(r) => r.mapPartitions((records) => records), (a) => a],
    ];
    let seed = 7;
    const pick = (n) => (seed = (seed * 48271) % 2147483647) % n;
    for (let round = 0; round < 12; round++) {
      let expected = upTo(3000).map((n) => [n % 11, n]);
      let rdd = sc.parallelize(expected, 2);
      for (let length = pick(round < 9 ? 6 : 45); length >= 0; length--) {
        const [onRdd, onArray] = steps[pick(steps.length)];
        [rdd, expected] = [onRdd(rdd), onArray(expected)];
      }
      expect(rdd.collect()).toEqual(expected);
    }
  });

  it('gives partition functions an iterator with helpers', () => {
    const results = sc.range(0, 3000, 1, 1).mapPartitions((numbers) => [
      numbers.take(3).toArray(),
      numbers
        .filter((n) => n % 2)
        .map((n) => -n)
        .flatMap((n) => [n, n])
        .take(3)
        .toArray(),
      numbers.drop(2992).reduce((a, b) => a + b),
    ]);
    expect(results.collect()).toEqual([[0, 1, 2], [-3, -3, -5], 2998 + 2999]);
  });

  it('closes a generator that is not read to its end', () => {
    const closed = sc.longAccumulator();
    const endless = sc.range(0, 1, 1, 1).mapPartitions(function* () {
      try {
        for (let n = 0; ; n++) yield n;
      } finally {
        closed.add(1);
      }
    });
    expect(endless.take(2)).toEqual([0, 1]);
    expect(closed.value).toBe(1);
  });

  it('fails a task whose function swallows an upstream error', () => {
    const swallowing = sc
      .range(0, 5000, 1, 1)
      .map((n) => (n === 4000 ? JSON.parse('{') : n))
      .mapPartitions((numbers) => {
        try {
          return [numbers.toArray().length];
        } catch {
          return [];
        }
      });
    expect(errorOf(() => swallowing.collect()).cause).toBeInstanceOf(SyntaxError);
  });

  it('coalesces neighbours and repartitions evenly', () => {
    expect(sc.range(0, 5, 1, 5).coalesce(2).glom().collect()).toEqual([
      [0, 1],
      [2, 3, 4],
    ]);
    expect(sc.range(0, 5, 1, 2).coalesce(9).getNumPartitions()).toBe(2);
    const dealt = sc.parallelize(Array(3000).fill('same'), 1).repartition(3);
    expect(
      dealt
        .glom()
        .map((part) => part.length)
        .collect(),
    ).toEqual([1000, 1000, 1000]);
  });

  it('numbers records across empty partitions', () => {
    const rdd = sc.parallelize(['a', 'b', 'c'], 5);
    expect(rdd.zipWithIndex().values().collect()).toEqual([0, 1, 2]);
    expect(rdd.zipWithUniqueId().values().collect()).toEqual([1, 3, 4]);
  });
});

describe('long lineages', () => {
  it('runs thousands of chained steps of each sort', () => {
    let [mapped, partitioned, united] = [sc.range(3), sc.range(3), sc.range(0, 1, 1, 1)];
    for (let i = 0; i < 5000; i++) mapped = mapped.map((n) => n + 1);
    for (let i = 0; i < 3000; i++)
      partitioned = partitioned.mapPartitions((it) => it.map((n) => n + 1));
    for (let i = 0; i < 2000; i++) united = united.union(sc.emptyRDD());
    expect(mapped.collect()).toEqual([5000, 5001, 5002]);
    expect(partitioned.collect()).toEqual([3000, 3001, 3002]);
    expect(united.collect()).toEqual([0]);
    expect(mapped.toDebugString().split('\n')).toHaveLength(5001);
  });

  it('plans repeated self-unions without following every path', () => {
    let rdd = sc.range(0, 3, 1, 1);
    for (let i = 0; i < 40; i++) rdd = rdd.union(rdd).distinct(1);
    expect(rdd.collect().sort()).toEqual([0, 1, 2]);
    expect(rdd.toDebugString().split('\n').length).toBeLessThan(400);
  });
});

describe('sampling', () => {
  it('repeats itself with no seed, and differs between partitions', () => {
    const sample = sc
      .range(0, 4000, 1, 4)
      .map((n) => n % 1000)
      .sample(false, 0.5)
      .glom();
    const parts = sample.collect();
    expect(sample.collect()).toEqual(parts);
    const shared = parts[0].filter((n) => parts[1].includes(n)).length;
    expect(shared).toBeGreaterThan(150);
    expect(shared).toBeLessThan(350);
  });

  it('draws the expected share', () => {
    const numbers = sc.range(20_000);
    expect(numbers.sample(false, 0.1, 1).count() / 2000).toBeCloseTo(1, 1);
    expect(numbers.sample(true, 2.5, 1).count() / 50_000).toBeCloseTo(1, 1);
    expect(sc.range(2).sample(true, 5000, 1).count() / 10_000).toBeCloseTo(1, 1);
    expect(errorOf(() => numbers.sample(false, 1.5)).code).toBe('INVALID_ARGUMENT');
  });

  it('splits into parts that hold each record once', () => {
    const parts = sc
      .range(1000)
      .randomSplit([3, 0, 1])
      .map((rdd) => rdd.collect());
    expect(parts.flat().sort((a, b) => a - b)).toEqual(upTo(1000));
    expect(parts[1]).toEqual([]);
  });

  it('names a key that has no fraction', () => {
    const sample = sc.parallelize([['b', 1]]).sampleByKey(false, { a: 1 });
    expect(errorOf(() => sample.count()).message).toContain("no fraction for the key 'b'");
  });
});

describe('pairs', () => {
  it('groups keys that are equal by value, however they were built', () => {
    class Point {
      constructor(x) {
        this.x = x;
      }
    }
    const makers = [
      (n) => [n % 2, 'a'],
      (n) => (n % 3 ? { a: n % 2, b: 1 } : { b: 1, a: n % 2 }),
      (n) => new Point(n % 2),
      (n) => new Date(n % 2),
      (n) => Buffer.from([n % 2]),
      (n) => [0, NaN, -0, NaN][n % 4],
      (n) => [1, '1'][n % 2],
    ];
    for (const key of makers) {
      const counts = sc
        .range(0, 60, 1, 4)
        .map((n) => [key(n), 1])
        .reduceByKey((a, b) => a + b, 3);
      expect(counts.values().collect()).toEqual([30, 30]);
    }
  });

  it("places keys by Java's hash", () => {
    const placed = sc
      .parallelize(['hello', 'spark', -7, null])
      .map((key) => [key, 0])
      .partitionBy(5);
    const indexes = placed
      .keys()
      .map((key) => [key, TaskContext.get().partitionId()])
      .collectAsMap();
    expect(indexes).toEqual(
      new Map([
        ['hello', 2],
        ['spark', 0],
        [-7, 3],
        [null, 0],
      ]),
    );
  });

  it('copies a zero value for every key and partition', () => {
    const zero = [];
    const append = (list, item) => (list.push(item), list);
    const lists = sc
      .range(0, 8, 1, 4)
      .keyBy((n) => n % 2)
      .aggregateByKey(zero, append, (a, b) => a.concat(b), 1);
    expect(lists.collect()).toEqual([
      [0, [0, 2, 4, 6]],
      [1, [1, 3, 5, 7]],
    ]);
    expect(zero).toEqual([]);
  });

  it('keeps duplicate keys in every join', () => {
    const left = sc.parallelize([
      [1, 'a'],
      [1, 'b'],
      [2, 'c'],
      [2, 'c'],
    ]);
    const right = sc.parallelize([
      [1, 'x'],
      [1, 'y'],
      [3, 'z'],
      [3, 'z'],
    ]);
    const rows = (rdd) =>
      rdd
        .values()
        .map(([v = '-', w = '-']) => v + w)
        .collect()
        .sort()
        .join();
    expect(rows(left.join(right))).toBe('ax,ay,bx,by');
    expect(rows(left.leftOuterJoin(right))).toBe('ax,ay,bx,by,c-,c-');
    expect(rows(left.rightOuterJoin(right))).toBe('-z,-z,ax,ay,bx,by');
    expect(rows(left.fullOuterJoin(right))).toBe('-z,-z,ax,ay,bx,by,c-,c-');
    expect(left.cogroup(right, left, 2).lookup(3)).toEqual([[[], ['z', 'z'], []]]);
  });

  it('joins RDDs that share a partitioner without a shuffle', () => {
    const pairs = sc.range(10).keyBy((n) => n % 3);
    const joined = pairs.partitionBy(new HashPartitioner(3)).join(pairs.reduceByKey(Math.max, 3));
    expect(joined.dependencies.map(({ type }) => type)).toEqual([
      'OneToOneDependency',
      'OneToOneDependency',
    ]);
    expect(joined.count()).toBe(10);
  });

  it("uses a partitioner of the user's, also one that extends ours", () => {
    class Last extends HashPartitioner {
      getPartition() {
        return this.numPartitions - 1;
      }
    }
    class Broken extends Partitioner {
      numPartitions = 2;
      getPartition = (key) => key;
    }
    const pairs = sc.range(3).keyBy((n) => n);
    expect(pairs.partitionBy(2).partitionBy(new Last(2)).keys().glom().first()).toEqual([]);
    expect(errorOf(() => pairs.partitionBy(new Broken()).count()).message).toContain(
      'gave 2 for the key 2',
    );
  });

  it('names a record that is not a pair', () => {
    const error = errorOf(() =>
      sc
        .parallelize([[1, 2, 3]])
        .groupByKey()
        .count(),
    );
    expect(error.cause.code).toBe('NOT_A_PAIR');
    expect(error.message).toContain('[ 1, 2, 3 ]');
  });

  it('works on RDDs with no partitions', () => {
    const [none, some] = [sc.emptyRDD(), sc.parallelize([[1, 2]])];
    for (const rdd of [none.groupByKey(), none.sortByKey(), none.distinct(), none.repartition(2)]) {
      expect(rdd.collect()).toEqual([]);
    }
    expect([none.join(some), none.subtract(some), some.subtract(none)].map(sorted)).toEqual([
      [],
      [],
      ['[1,2]'],
    ]);
  });

  it('leaves the pairs of a partitioned RDD where they are when it subtracts', () => {
    const pairs = sc.range(6).map((n) => [n, 'a']);
    const other = sc.parallelize([
      [2, 'a'],
      [3, 'b'],
    ]);
    const keysLeft = (rdd) =>
      rdd
        .subtract(other)
        .keys()
        .glom()
        .collect()
        .map((keys) => keys.sort());
    expect(keysLeft(pairs.partitionBy(3))).toEqual([[0, 3], [1, 4], [5]]);
    expect(keysLeft(pairs.sortByKey(false, 2))).toEqual([
      [3, 4, 5],
      [0, 1],
    ]);
  });
});

describe('sorting', () => {
  const shuffled = () => sc.range(0, 20_000, 1, 5).map((n) => (n * 7919) % 20_000);

  it('sorts both ways into partitions of about equal size', () => {
    const parts = shuffled()
      .sortBy((n) => n, true, 4)
      .glom()
      .collect();
    expect(parts.flat()).toEqual(upTo(20_000));
    for (const part of parts) expect(Math.abs(part.length - 5000)).toBeLessThan(2500);
    expect(
      shuffled()
        .sortBy((n) => n, false)
        .collect(),
    ).toEqual(upTo(20_000).reverse());
  });

  it('balances input that is all in one of many partitions', () => {
    const lopsided = sc
      .range(0, 1e6, 1, 100)
      .filter((n) => n < 10_000)
      .keyBy((n) => n);
    const sizes = lopsided
      .sortByKey(true, 10)
      .glom()
      .map((part) => part.length)
      .collect();
    expect(sizes).toHaveLength(10);
    expect(Math.max(...sizes)).toBeLessThan(2000);
  });

  it('makes three partitions of two distinct keys, as Spark does', () => {
    expect(
      sc
        .range(20)
        .keyBy((n) => n % 2)
        .sortByKey(true, 5)
        .getNumPartitions(),
    ).toBe(3);
  });

  it('puts null first and NaN last, and refuses keys with no common order', () => {
    expect(
      sc
        .parallelize([NaN, 2n, null, 1])
        .sortBy((key) => key)
        .collect(),
    ).toEqual([null, 1, 2n, NaN]);
    expect(() =>
      sc
        .parallelize([1, 'a'])
        .sortBy((key) => key)
        .collect(),
    ).toThrow(/order/);
  });

  it('takes a comparator', () => {
    const words = sc.parallelize(['b', 'C', 'a', 'D']).keyBy((word) => word);
    const byLetter = words.sortByKey(true, 2, (a, b) => a.localeCompare(b));
    expect(byLetter.keys().collect()).toEqual(['a', 'b', 'C', 'D']);
    expect(byLetter.filterByRange('b', 'd').keys().collect()).toEqual(['b', 'C']);
  });

  it('reads only the partitions of a range', () => {
    const pairs = shuffled().keyBy((n) => n);
    const found = pairs.partitionBy(new RangePartitioner(8, pairs)).filterByRange(10, 12);
    expect([found.getNumPartitions(), found.keys().collect().sort()]).toEqual([1, [10, 11, 12]]);
  });
});

describe('two RDDs', () => {
  it('zips whatever the batch sizes', () => {
    const ragged = sc.range(0, 10_000, 1, 2).filter((n) => n % 2 === 0);
    expect(sc.range(0, 5000, 1, 2).zip(ragged).collect()).toEqual(
      upTo(5000).map((n) => [n, 2 * n]),
    );
  });

  it('refuses to zip unequal RDDs', () => {
    expect(
      errorOf(() =>
        sc
          .range(0, 4, 1, 2)
          .zip(sc.range(0, 4, 1, 1))
          .count(),
      ).code,
    ).toBe('ZIP_MISMATCH');
    expect(
      errorOf(() =>
        sc
          .range(0, 4, 1, 1)
          .zip(sc.range(0, 5, 1, 1))
          .count(),
      ).cause.code,
    ).toBe('ZIP_MISMATCH');
  });

  it('makes a cartesian product left record by left record', () => {
    const product = sc.range(0, 3, 1, 1).cartesian(sc.range(0, 2500, 1, 1));
    expect(product.collect()).toEqual(upTo(3).flatMap((a) => upTo(2500).map((b) => [a, b])));
  });

  it('keeps a shared partitioner through a union', () => {
    const pairs = sc
      .range(4)
      .keyBy((n) => n)
      .partitionBy(2);
    expect(pairs.union(pairs).keys().glom().collect()).toEqual([
      [0, 2, 0, 2],
      [1, 3, 1, 3],
    ]);
    expect(pairs.union(pairs.map((pair) => pair)).getNumPartitions()).toBe(4);
  });
});

it('draws a lineage as Spark does', () => {
  const pairs = sc.range(0, 4, 1, 2).keyBy((n) => n);
  const drawing = pairs.reduceByKey(Math.max).setName('most').join(pairs).toDebugString();
  expect(drawing.replace(/\[\d+\] at (\w+) at \S+/g, ' $1').split('\n')).toEqual([
    '(2) CoGroupedRDD join []',
    ' |  most ShuffledRDD reduceByKey []',
    ' +-(2) MapPartitionsRDD keyBy []',
    '    |  ParallelCollectionRDD range []',
    ' +-(2) MapPartitionsRDD keyBy [] (as above)',
  ]);
});
