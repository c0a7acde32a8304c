import { SparkContext } from 'spark-ts';

const sc = new SparkContext();
const factor = 2;
console.log(
  sc
    .range(0, 100, 1, 2)
    .map((n) => n * factor)
    .sum(),
);
sc.stop();
