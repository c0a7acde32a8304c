import { AccumulatorV2, Partitioner, RDD } from 'spark-ts';
import { counts, numbers, sc, typeOf, words } from './given';

// Generic functions need no bounds on their type parameters.
function frequencies<T>(rdd: RDD<T>) {
  return rdd.map((record) => [record, 1]).reduceByKey((a, b) => a + b);
}
typeOf(frequencies(words)).is<RDD<[string, number]>>();

function swap<K, V>(pairs: RDD<[K, V]>): RDD<[V, K]> {
  return pairs.map(([key, value]) => [value, key]);
}
typeOf(swap(counts)).is<RDD<[number, string]>>();

function distribute<T, U>(items: T[], f: (item: T) => U) {
  return sc.parallelize(items).map(f).collect();
}
typeOf(distribute(['a'], (word) => word.length)).is<number[]>();

function best<K, V>(pairs: RDD<[K, V]>, score: (value: V) => number) {
  return pairs.reduceByKey((a, b) => (score(a) > score(b) ? a : b)).collectAsMap();
}
typeOf(best(counts, Math.abs)).is<Map<string, number>>();

// An RDD of a narrower type serves for a wider one.
interface Shape {
  area: number;
}
class Square implements Shape {
  constructor(
    readonly area: number,
    readonly side = Math.sqrt(area),
  ) {}
}
const totalArea = (shapes: RDD<Shape>) => shapes.map(({ area }) => area).sum();
const squares = numbers.map((n) => new Square(n));
typeOf(squares).is<RDD<Square>>();
totalArea(squares);

// Unions of literals that the user declared are kept.
declare const levels: RDD<{ level: 'warn' | 'error' }>;
typeOf(levels.map(({ level }) => [level, 1]).countByKey()).is<Map<'warn' | 'error', number>>();

class Letters extends RDD<[string, number]> {
  getPartitions() {
    return ['ab', 'c'];
  }
  *compute(text: string) {
    for (const letter of text) yield [letter, 1];
  }
}
typeOf(new Letters(sc).cache()).is<Letters>();
typeOf(new Letters(sc).groupByKey()).is<RDD<[string, number[]]>>();

class ByLength extends Partitioner {
  numPartitions = 2;
  getPartition(key: string) {
    return key.length % 2;
  }
}
typeOf(counts.partitionBy(new ByLength())).is<RDD<[string, number]>>();

class Vocabulary extends AccumulatorV2<string, number> {
  private words = new Set<string>();
  get value() {
    return this.words.size;
  }
  isZero() {
    return this.words.size === 0;
  }
  copy() {
    const copy = new Vocabulary();
    copy.merge(this);
    return copy;
  }
  reset() {
    this.words.clear();
  }
  add(word: string) {
    this.words.add(word);
  }
  merge(other: Vocabulary) {
    for (const word of other.words) this.add(word);
  }
}
typeOf(sc.register(new Vocabulary())).is<Vocabulary>();

function total<T, U>(rdd: RDD<T>, zero: U, add: (u: U, t: T) => U, merge: (a: U, b: U) => U): U {
  return rdd.aggregate(zero, add, merge);
}
typeOf(total(numbers, 0, Math.max, Math.max)).is<number>();

function combine<K, V, C>(pairs: RDD<[K, V]>, lift: (v: V) => C, merge: (a: C, b: C) => C) {
  return pairs.combineByKey(lift, (c: C, v: V) => merge(c, lift(v)), merge);
}
typeOf(combine(counts, String, (a, b) => a + b)).is<RDD<[string, string]>>();

// What JSON.parse gives stays `any`.
const parsed = words.map((line) => [line, JSON.parse(line)]);
typeOf(parsed.reduceByKey((a, b) => a + b)).is<typeof parsed>();
