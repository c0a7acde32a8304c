import { Partitioner, type RDD } from 'spark-ts';
import { counts, flags, numbers, sc, words } from './given';

const byNumber = numbers.map((n) => [n, 'a']);

// @ts-expect-error: strings are not pairs
words.reduceByKey((a) => a);
// @ts-expect-error: an array of any length is not a pair
words.map((line) => line.split(' ')).groupByKey();
// @ts-expect-error: nor is a triple
words.map((word) => [word, 1, 2]).sortByKey();
// @ts-expect-error: the other side must be pairs too
counts.join(words);
// @ts-expect-error: keys of different types never match
counts.join(byNumber);
// @ts-expect-error: nor do they in cogroup
counts.cogroup(flags, byNumber);
// @ts-expect-error: nor in subtractByKey
counts.subtractByKey(byNumber);
// @ts-expect-error: nor in lookup
counts.lookup(1);
// @ts-expect-error: nor in a range
counts.filterByRange(1, 2);
// @ts-expect-error: records of different types never match
words.intersection(numbers);
// @ts-expect-error: the missing side of an outer join has to be handled
counts.leftOuterJoin(counts).mapValues(([a, b]) => a + b);

// @ts-expect-error: strings have no sum
words.sum();
// @ts-expect-error: pairs have no mean
counts.mean();
// @ts-expect-error: bigints have no statistics
numbers.map(BigInt).stats();
// @ts-expect-error: a number that may be missing has to be filtered first
words.map((word) => word.codePointAt(0)).histogram(2);
// @ts-expect-error: the same holds in the background
words.async.sum();
// @ts-expect-error: and for pairs
numbers.async.countByKey();
// @ts-expect-error: a transformation is not an action
words.async.map(String);

// @ts-expect-error: a reducer returns the values' type
counts.reduceByKey((a, b) => `${a}${b}`);
// @ts-expect-error: and not a promise
numbers.reduce(async (a, b) => a + b);
// @ts-expect-error: the zero has the values' type
counts.foldByKey('', (a) => a);
// @ts-expect-error: seqOp returns the zero's type
words.aggregate(0, (_, word) => word, Math.max);
// @ts-expect-error: flatMap needs an iterable
numbers.flatMap((n) => n);
// @ts-expect-error: so does mapPartitions
numbers.mapPartitions((all) => all.toArray().length);
// @ts-expect-error: a comparator returns a number
numbers.top(1, (a, b) => a > b);
// @ts-expect-error: the direction comes before the comparator
counts.sortByKey((a: string, b: string) => a.localeCompare(b));
// @ts-expect-error: an RDD of a wider type does not serve for a narrower
export const narrower: RDD<number> = words.union(numbers);

// @ts-expect-error: a broadcast is read-only
sc.broadcast(1).value = 2;
// @ts-expect-error: so is an accumulator's value
sc.longAccumulator().value = 2;
// @ts-expect-error: it adds only numbers
sc.longAccumulator().add('1');
// @ts-expect-error: other types need zero and addInPlace
sc.accumulator('');
// @ts-expect-error: a partitioner needs getPartition
export class Incomplete extends Partitioner {
  numPartitions = 2;
}

// @ts-expect-error: no such codec
words.saveAsTextFile('out', 'rar');
// @ts-expect-error: no such column type
sc.csvFile('in', { schema: { age: 'numeral' } });
// @ts-expect-error: a column without a type is a string
sc.csvFile('in')
  .map((row) => row.age)
  .sum();
// @ts-expect-error: a SequenceFile holds pairs
words.saveAsSequenceFile('out');
