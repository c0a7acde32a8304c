// Finds the centres of k clusters. Each line of the input is a point: numbers between spaces.
//
//   bin/spark-submit examples/k-means.ts [points.txt] [k]
import { SparkConf, SparkContext } from 'spark-ts';

const input = process.argv[2] ?? new URL('data/points.txt', import.meta.url);
const k = Number(process.argv[3] ?? 3);

const plus = (a: number[], b: number[]) => a.map((x, i) => x + b[i]);
const distance = (a: number[], b: number[]) => Math.hypot(...a.map((x, i) => x - b[i]));

function nearest(point: number[], centres: number[][]) {
  const distances = centres.map((centre) => distance(point, centre));
  return { index: distances.indexOf(Math.min(...distances)), distance: Math.min(...distances) };
}

const sc = new SparkContext(new SparkConf().setAppName('k-means'));

const points = sc
  .textFile(input)
  .filter((line) => line.trim() !== '')
  .map((line) => line.trim().split(/\s+/).map(Number))
  .cache();

// Start from points that are far apart: each is the farthest from those chosen before it.
let centres = [points.first()];
while (centres.length < k) {
  const [, farthest] = points.keyBy((point) => nearest(point, centres).distance).max();
  centres = [...centres, farthest];
}

for (let moved = Infinity; moved > 1e-9;) {
  const means = points
    .map((point) => [nearest(point, centres).index, { sum: point, count: 1 }])
    .reduceByKey((a, b) => ({ sum: plus(a.sum, b.sum), count: a.count + b.count }))
    .mapValues(({ sum, count }) => sum.map((x) => x / count))
    .collectAsMap();
  const next = centres.map((centre, i) => means.get(i) ?? centre);
  moved = Math.max(...next.map((centre, i) => distance(centre, centres[i])));
  centres = next;
}

for (const centre of centres) console.log(centre.map((x) => x.toFixed(2)).join(' '));

sc.stop();
