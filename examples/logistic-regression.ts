// Fits a classifier by gradient descent. Each line of the input is a label, 0 or 1, and then the
// features, between spaces. It prints the intercept and a weight for each feature.
//
//   bin/spark-submit examples/logistic-regression.ts [labelled.txt] [rounds]
import { SparkConf, SparkContext } from 'spark-ts';

const input = process.argv[2] ?? new URL('data/labelled.txt', import.meta.url);
const rounds = Number(process.argv[3] ?? 200);
const learningRate = 2;

function probability(weights: number[], features: number[]) {
  const score = features.reduce((sum, x, i) => sum + x * weights[i], 0);
  return 1 / (1 + Math.exp(-score));
}

const sc = new SparkContext(new SparkConf().setAppName('Logistic regression'));

// Cached, so that only the first round reads and parses the file.
const examples = sc
  .textFile(input)
  .filter((line) => line.trim() !== '')
  .map((line) => line.trim().split(/\s+/).map(Number))
  .map(([label, ...features]) => ({ label, features: [1, ...features] }))
  .cache();
const count = examples.count();

let weights = examples.first().features.map(() => 0);
for (let round = 0; round < rounds; round++) {
  const gradient = examples
    .map(({ label, features }) => {
      const error = probability(weights, features) - label;
      return features.map((x) => x * error);
    })
    .reduce((a, b) => a.map((x, i) => x + b[i]));
  weights = weights.map((weight, i) => weight - (learningRate * gradient[i]) / count);
}

const right = examples.filter((e) => Math.round(probability(weights, e.features)) === e.label);
console.log(`weights: ${weights.map((weight) => weight.toFixed(3)).join(' ')}`);
console.log(`right: ${right.count()} of ${count}`);

sc.stop();
