// Prints the ten most frequent words of a text.
//
//   bin/spark-submit examples/word-count.ts [file, folder or glob]
import { SparkConf, SparkContext } from 'spark-ts';

const input = process.argv[2] ?? new URL('data/words.txt', import.meta.url);

const sc = new SparkContext(new SparkConf().setAppName('Word count'));

const commonest = sc
  .textFile(input)
  .flatMap((line) => line.toLowerCase().match(/\p{L}+/gu) ?? [])
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .takeOrdered(10, ([wordA, a], [wordB, b]) => b - a || wordA.localeCompare(wordB));

for (const [word, count] of commonest) console.log(`${word}: ${count}`);

sc.stop();
